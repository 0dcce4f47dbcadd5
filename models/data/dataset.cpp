#include <fmt/format.h>

#include <algorithm>
#include <quince/core/error.hpp>
#include <quince/geometry/domain.hpp>
#include <set>

#include "core/checks.hpp"
#include "core/option_name.hpp"
#include "geometry/conditions/activity.hpp"
#include "io/table/table_access.hpp"
#include "models/data/columns/columns.hpp"
#include "models/data/columns/labels.hpp"
#include "models/data/columns/levels.hpp"
#include "models/data/columns/outcomes.hpp"

namespace quince {
namespace {

bool holds(const std::vector<Index>& columns, Index column) {
  return std::find(columns.begin(), columns.end(), column) != columns.end();
}

/// Refuses a word among an input's numbers, which may be a level, like Ti64 beside 6061.
void require_numbers(const Table& table, Index column, const std::vector<Index>& rows) try {
  if (detail::TableAccess::columns(table)[column].words.empty()) return;
  table.select_columns({column}).select_rows(rows).numbers({0});
} catch (const Error& error) {
  throw Error(error.cause(),
              fmt::format("{}. If the column is a category, give {}", error.remedy(),
                          detail::option_name("ColumnChoice::categories", table.name(column))));
}

/// Refuses a column that has too many levels, or is one input too many, before any memory is taken.
void require_room(const Dataset& data, const std::string& name, std::size_t inputs) {
  constexpr std::size_t most_levels = 1000;
  const std::string remedy =
      "Name the real inputs in " + detail::option_name("ColumnChoice::inputs");
  if (inputs > most_levels) {
    throw Error(
        fmt::format("Column '{}' has {} levels, and the limit is {}", name, inputs, most_levels),
        remedy + ", or join its levels into fewer");
  }
  if (data.inputs.size() + inputs <= Domain::max_dimension) return;
  throw Error(fmt::format("With column '{}' the model has more than the limit of {} inputs", name,
                          Domain::max_dimension),
              remedy + ". The table needs a row for each run, and may need transposing");
}

/// A column's cells on some of the table's lines.
std::vector<std::string> labels_at_lines(const Table& table, Index column,
                                         const std::vector<Index>& lines) {
  const std::vector<std::string> cells = table.text(column);
  std::vector<std::string> labels;
  for (Index row = 0; row < table.rows() && labels.size() < lines.size(); ++row) {
    if (table.line(row) == lines[labels.size()]) labels.push_back(cells[row]);
  }
  return labels;
}

/// Names the inputs, with one for each level that a category has in the rows that are fitted.
void name_inputs(const Table& table, const detail::ColumnRoles& roles, Dataset& data) {
  const std::vector<Index> rows =
      detail::finished_rows(table, roles.inputs, roles.outputs, roles.failure_marks);
  for (const Index column : roles.inputs) {
    const std::string& name = table.name(column);
    const bool is_named_category = holds(roles.categories, column);
    const Variable variable = is_named_category ? Variable{name} : table.variable(column);
    if (!is_named_category && !variable.is_category()) {
      require_room(data, name, 1);
      require_numbers(table, column, rows);
      if (variable.time || !variable.unit.empty()) data.variables.push_back(variable);
      data.inputs.push_back(name);
      continue;
    }
    const std::vector<std::string> cells = table.text(column);
    std::set<std::string> levels;
    for (const Index row : rows) levels.insert(cells[row]);
    require_room(data, name, levels.size());
    for (const std::string& level : levels)
      data.inputs.push_back(detail::indicator_name(name, level));
    data.variables.push_back({.name = name, .categories = {levels.begin(), levels.end()}});
    if (const auto alike = detail::diagnose_levels(data.variables.back()))
      data.warnings.push_back(*alike);
    if (is_named_category || levels.size() <= 5 || 3 * levels.size() <= rows.size()) continue;
    data.warnings.push_back(fmt::format(
        "Column '{}' holds text with {} levels in {} rows, and each level is an input of 0 or 1. "
        "If it only labels the runs, leave it out with {}.",
        name, levels.size(), rows.size(), detail::option_name("ColumnChoice::inputs")));
  }
}

}  // namespace

Dataset detail::read_data(const TableOfRuns& runs, const ColumnRoles& roles) {
  const Table& table = runs.table;
  const Table* gradients = runs.gradients();
  if (roles.inputs.empty()) {
    throw Error(fmt::format("{} has no column left to be an input", table.source()),
                "Give a table with inputs and then an output, and check its separator");
  }
  Dataset data{.warnings = runs.warnings, .failure_marks = roles.failure_marks};
  for (const Finding& finding : roles.findings) data.warnings.push_back(finding.sentence);
  for (Index column = 0; column < table.cols(); ++column) {
    if (holds(roles.inputs, column) || holds(roles.outputs, column) || holds(roles.noise, column) ||
        roles.group == column)
      continue;
    data.left_out.push_back(table.name(column));
    if (const auto doubt = diagnose_labels(table, column)) data.warnings.push_back(*doubt);
  }
  name_inputs(table, roles, data);
  for (const Index column : roles.outputs) {
    data.outputs.push_back(table.name(column));
    if (holds(roles.pass_fail, column) || holds_words(table, column, roles.failure_marks))
      data.pass_fail.push_back(outcomes_in(table, column, roles.failure_marks));
    if (!table.unit(column).empty()) declare(data, table.name(column)).unit = table.unit(column);
  }
  for (const Index column : roles.noise) data.noise_columns.push_back(table.name(column));
  read_rows(table, roles.inputs, roles.outputs, roles.noise, gradients, data);
  if (roles.group) {
    data.groups = labels_at_lines(table, *roles.group, data.lines);
    data.group_column = table.name(*roles.group);
  }
  return data;
}

Variable Dataset::variable(const std::string& name) const {
  const auto known = std::ranges::find(variables, name, &Variable::name);
  return known != variables.end() ? *known : Variable{name};
}

const Variable* Dataset::outcomes(Index output) const {
  if (output < 0 || output >= std::ssize(outputs)) return nullptr;
  const auto own = std::ranges::find(pass_fail, outputs[output], &Variable::name);
  return own != pass_fail.end() ? &*own : nullptr;
}

Dataset Dataset::select_rows(const std::vector<Index>& rows) const {
  Dataset part{.inputs = inputs,
               .outputs = outputs,
               .variables = variables,
               .source = source,
               .left_out = left_out,
               .noise_columns = noise_columns,
               .failure_marks = failure_marks,
               .pass_fail = pass_fail,
               .conditional = conditional,
               .group_column = group_column};
  const Index count = std::min(x.rows(), y.rows());
  for (const Index row : rows) {
    if (row < 0 || row >= count) {
      throw Error(fmt::format("The data has no row {}", row),
                  fmt::format("Give rows from 0 to {}", count - 1));
    }
    part.lines.push_back(row < std::ssize(lines) ? lines[row] : row + 1);
    if (row < std::ssize(groups)) part.groups.push_back(groups[row]);
  }
  part.x = x(rows, Eigen::indexing::all);
  part.y = y(rows, Eigen::indexing::all);
  if (noise.rows() >= count) part.noise = noise(rows, Eigen::indexing::all);
  if (gradients.rows() >= count) part.gradients = gradients(rows, Eigen::indexing::all);
  return part;
}

Dataset select_data(const Table& table, const ColumnChoice& columns, const Table* gradients) {
  const detail::TableOfRuns runs(table, gradients);
  return detail::read_data(runs, detail::column_roles(runs.table, columns));
}

Dataset select_like(const Table& table, const Dataset& like) {
  const std::vector<Index> inputs = detail::input_columns(table, like);
  const bool by_position =
      !table.has_header() && table.cols() == std::ssize(inputs) + like.y.cols();
  std::vector<Index> outputs;
  for (const std::string& name : like.outputs) {
    outputs.push_back(by_position && !table.find(name) ? std::ssize(inputs) + std::ssize(outputs)
                                                       : table.column(name));
  }
  const detail::TableOfRuns runs(detail::with_idle_cells_filled(table, like.conditional, inputs),
                                 nullptr);
  Dataset data{.inputs = like.inputs,
               .outputs = like.outputs,
               .variables = like.variables,
               .warnings = runs.warnings,
               .failure_marks = like.failure_marks,
               .pass_fail = like.pass_fail,
               .conditional = like.conditional};
  detail::read_rows(runs.table, inputs, outputs, {}, nullptr, data);
  return data;
}

Points select_inputs(const Table& table, const Dataset& like) {
  const std::vector<Index> columns = detail::input_columns(table, like);
  if (like.conditional.empty()) return detail::input_values(table, columns, like);
  return detail::input_values(detail::with_idle_cells_filled(table, like.conditional, columns),
                              columns, like);
}

ColumnChoice columns_like(const Dataset& like, ColumnChoice columns) {
  if (columns.outputs.empty()) columns.outputs = like.outputs;
  if (columns.noise.empty() && columns.outputs == like.outputs) columns.noise = like.noise_columns;
  if (columns.failed.empty()) columns.failed = like.failure_marks;
  if (columns.pass_fail.empty() && columns.outputs == like.outputs)
    columns.pass_fail = detail::names_in(like.pass_fail);
  const bool takes_inputs = columns.inputs.empty();
  const bool takes_categories = columns.categories.empty();
  for (const Variable& source : detail::input_variables(like)) {
    if (takes_inputs) columns.inputs.push_back(source.name);
    const bool is_input = std::ranges::count(columns.inputs, source.name) > 0;
    if (takes_categories && is_input && source.is_category())
      columns.categories.push_back(source.name);
  }
  if (columns.group.empty() && std::ranges::count(columns.inputs, like.group_column) == 0)
    columns.group = like.group_column;
  return columns;
}

}  // namespace quince
