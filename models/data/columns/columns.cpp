#include "models/data/columns/columns.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <iterator>
#include <numeric>
#include <quince/core/error.hpp>

#include "core/memory.hpp"
#include "core/option_name.hpp"
#include "geometry/domains/range.hpp"
#include "io/table/table_access.hpp"
#include "io/text/number.hpp"
#include "models/data/columns/exports.hpp"
#include "models/data/columns/outcomes.hpp"
#include "models/data/runs/failed_runs.hpp"
#include "models/data/runs/failure_marks.hpp"
#include "models/data/runs/rows.hpp"
#include "models/data/runs/summary_rows.hpp"

namespace quince::detail {
namespace {

Points gradient_values(const Table& gradients, const Table& table, const std::vector<Index>& rows,
                       const Dataset& data) {
  if (gradients.rows() != table.rows()) {
    throw Error(fmt::format("{} has {} rows of gradients for the {} rows of {}", gradients.source(),
                            gradients.rows(), table.rows(), table.source()),
                "Give the gradients row for row with the data");
  }
  const Table kept = gradients.select_rows(rows);
  std::vector<std::string> names;
  for (const std::string& output : data.outputs) {
    for (const std::string& input : data.inputs)
      names.push_back(fmt::format("{}_d_{}", output, input));
  }
  for (Index j = 0; j < data.x.cols(); ++j) {
    const auto column = kept.find(data.inputs[j]);
    if (!column) continue;
    Index row = 0;
    const double gap = (kept.numbers({*column}) - data.x.col(j)).cwiseAbs().col(0).maxCoeff(&row);
    if (gap <= 1e-5 * data.x.col(j).cwiseAbs().maxCoeff()) continue;
    throw Error(fmt::format("'{}' in {} is not that in {}", data.inputs[j],
                            describe_rows(kept, {row}), describe_rows(data, {row})),
                "Put the gradients in the order of the data");
  }
  return kept.numbers(kept.columns(names));
}

/// The places of runs without a result. One that the model cannot express, such as a level that has
/// never run, is passed over.
Points places_of_rows(const Table& table, const std::vector<Index>& rows,
                      const std::vector<Index>& inputs, const Dataset& data) {
  Points places(std::ssize(rows), data.x.cols());
  Index count = 0;
  for (const Index row : rows) {
    try {
      places.row(count) = input_values(table.select_rows({row}), inputs, data);
      ++count;
    } catch (const Error&) {
      continue;
    }
  }
  return places.topRows(count);
}

/// What people write in place of a result.
bool means_failure(std::string_view cell) {
  constexpr std::array words{"fail",  "failed",  "failure",  "error",
                             "crash", "crashed", "diverged", "timeout"};
  return std::ranges::find(words, lower_case(cell)) != words.end();
}

bool has_failed(const TableAccess::Column& output, Index row,
                const std::vector<std::string>& marks) {
  const double value = output.numbers[row];
  const std::string_view word = output.words.empty() ? std::string_view() : output.words[row];
  if (is_failure_mark(marks, value, word)) return true;
  if (word.empty()) return !std::isfinite(value) && !is_empty_cell(value);
  return output.kind == ColumnKind::numbers && means_failure(word);
}

/// The rows in which any of the outputs has failed.
std::vector<Index> failed_rows(const Table& table, const std::vector<Index>& outputs,
                               const std::vector<std::string>& marks) {
  const std::vector<Index> abandoned = abandoned_trials(table);
  std::vector<Index> rows;
  for (Index row = 0; row < table.rows(); ++row) {
    const auto fails = [&](Index j) {
      return has_failed(TableAccess::columns(table)[j], row, marks);
    };
    if (std::ranges::any_of(outputs, fails) || std::ranges::binary_search(abandoned, row))
      rows.push_back(row);
  }
  return rows;
}

/// 1 and 0 for a column of text that says only True or False.
std::optional<Vector> switch_values(const Table& table, Index column) {
  if (table.kind(column) == ColumnKind::numbers || table.time_format(column)) return std::nullopt;
  Vector values(table.rows());
  Index row = 0;
  for (const std::string& cell : table.text(column)) {
    const double value = parse_level(cell).value_or(-1);
    if (value != 0 && value != 1) return std::nullopt;
    values[row++] = value;
  }
  return values;
}

std::vector<Index> rows_without(const std::vector<Index>& rows, const std::vector<Index>& others) {
  std::vector<Index> rest;
  std::ranges::set_difference(rows, others, std::back_inserter(rest));
  return rest;
}

}  // namespace

TableOfRuns::TableOfRuns(const Table& whole, const Table* all_gradients) : table(whole) {
  if (all_gradients != nullptr) slopes = *all_gradients;
  const std::vector<Index> summaries = summary_rows(whole);
  if (summaries.empty()) return;
  warnings.push_back(fmt::format("Rows that sum up the others are no runs, and were left out: {}.",
                                 describe_rows(whole, summaries)));
  std::vector<Index> rows(whole.rows());
  std::iota(rows.begin(), rows.end(), 0);
  rows = rows_without(rows, summaries);
  table = whole.select_rows(rows);
  if (slopes && slopes->rows() == whole.rows()) slopes = slopes->select_rows(rows);
  for (Index j = 0; j < table.cols(); ++j) {
    TableAccess::Column& column = TableAccess::column(table, j);
    if (!table.complete_rows({j}).empty()) column.kind = TableAccess::kind_of(column);
  }
}

std::vector<Index> finished_rows(const Table& table, const std::vector<Index>& inputs,
                                 const std::vector<Index>& outputs,
                                 const std::vector<std::string>& marks) {
  std::vector<Index> used = inputs;
  used.insert(used.end(), outputs.begin(), outputs.end());
  return rows_without(table.complete_rows(used), failed_rows(table, outputs, marks));
}

std::vector<Variable> input_variables(const Dataset& like) {
  std::vector<Variable> variables;
  for (Index j = 0; j < std::ssize(like.inputs); j += input_count(variables.back())) {
    const auto category = std::ranges::find_if(like.variables, [&](const Variable& own) {
      return own.is_category() && j + input_count(own) <= std::ssize(like.inputs) &&
             indicator_name(own.name, own.categories[0]) == like.inputs[j];
    });
    if (category != like.variables.end()) {
      variables.push_back(*category);
    } else {
      variables.emplace_back(like.variable(like.inputs[j])).categories.clear();
    }
  }
  return variables;
}

bool has_categories(const Dataset& data) {
  return std::ranges::any_of(data.variables, &Variable::is_category);
}

Variable& declare(Dataset& data, const std::string& name) {
  const auto known = std::ranges::find(data.variables, name, &Variable::name);
  return known != data.variables.end() ? *known : data.variables.emplace_back(Variable{name});
}

std::vector<Index> input_columns(const Table& table, const Dataset& like) {
  const std::vector<Variable> sources = input_variables(like);
  const Index count = std::ssize(sources);
  const bool named = std::all_of(sources.begin(), sources.end(),
                                 [&](const Variable& source) { return table.find(source.name); });
  const bool by_position = !named && !table.has_header() &&
                           (table.cols() == count || table.cols() == count + like.y.cols());
  std::vector<Index> columns;
  for (const Variable& source : sources) {
    const auto column = by_position ? std::ssize(columns) : table.find(source.name);
    if (!column && source.name == "x1") {
      throw Error(
          fmt::format("{} has no column 'x1', which is an input of the model", table.source()),
          "A model of an array calls its inputs x1, x2, ... Use those names or none, or "
          "fit it again with named inputs or a domain");
    }
    if (!column) {
      std::vector<std::string> spare = table.names();
      for (const Variable& other : sources) std::erase(spare, other.name);
      throw Error(fmt::format("{} has no column '{}', which is an input of the model",
                              table.source(), source.name),
                  fmt::format("Add it, or fit again with {} that leave it out{}{}",
                              option_name("ColumnChoice::inputs"),
                              spare.empty() ? "" : ", or rename one of: ", fmt::join(spare, ", ")));
    }
    columns.push_back(*column);
  }
  return columns;
}

void require_unit(const Table& table, Index column, const Variable& variable) {
  const std::string& known = variable.unit;
  const std::string& unit = table.unit(column);
  if (known.empty() || unit.empty() || unit == known) return;
  throw Error(fmt::format("Column '{}' of {} is in {}, and the model has it in {}", variable.name,
                          table.source(), unit, known),
              "Convert it to " + known + ", and write the unit in that way");
}

Points input_values(const Table& table, const std::vector<Index>& columns, const Dataset& like) {
  const std::vector<Variable> sources = input_variables(like);
  for (std::size_t v = 0; v < sources.size(); ++v) require_unit(table, columns[v], sources[v]);
  const auto is_switch = [&](Index column) { return switch_values(table, column).has_value(); };
  if (!has_categories(like) && std::ranges::none_of(columns, is_switch))
    return table.numbers(columns);
  require_memory(
      8.0 * table.rows() * like.inputs.size(), "One input for each level of a category",
      "Leave out text columns with many levels, with " + option_name("ColumnChoice::inputs"));
  Points x = Points::Zero(table.rows(), std::ssize(like.inputs));
  Index input = 0;
  auto column = columns.begin();
  for (const Variable& source : sources) {
    if (!source.is_category()) {
      const std::optional<Vector> switches = switch_values(table, *column);
      x.col(input++) = switches ? *switches : Vector(table.numbers({*column}));
      ++column;
      continue;
    }
    const std::vector<std::string>& levels = source.categories;
    const std::vector<std::string> cells = table.text(*column++);
    for (Index row = 0; row < table.rows(); ++row) {
      const std::optional<Index> level = find_level(source, cells[row]);
      if (!level) {
        throw Error(
            fmt::format("The model has not seen the level '{}' of '{}', in {}", cells[row],
                        source.name, describe_rows(table, {row})),
            fmt::format("Fit it with such rows, or use one of: {}", fmt::join(levels, ", ")));
      }
      x(row, input + *level) = 1;
    }
    input += std::ssize(levels);
  }
  return x;
}

void read_rows(const Table& table, const std::vector<Index>& inputs,
               const std::vector<Index>& outputs, const std::vector<Index>& noise,
               const Table* gradients, Dataset& data) {
  std::vector<Index> used = inputs;
  used.insert(used.end(), outputs.begin(), outputs.end());
  used.insert(used.end(), noise.begin(), noise.end());
  const std::vector<Index> finished = finished_rows(table, inputs, outputs, data.failure_marks);
  const std::vector<Index> unfinished = rows_without(table.complete_rows(inputs), finished);
  const std::vector<Index> pending =
      rows_without(unfinished, failed_rows(table, outputs, data.failure_marks));
  const std::vector<Index> failed = rows_without(unfinished, pending);
  const std::vector<Index> rows = rows_without(finished, table.incomplete_rows(noise));
  if (rows.empty()) {
    for (const Index column : used) {
      if (!table.complete_rows({column}).empty()) continue;
      throw Error(
          fmt::format("Column '{}' of {} has no values", table.name(column), table.source()),
          fmt::format("Fill it in, or choose other columns with {} and {}",
                      option_name("ColumnChoice::inputs"), option_name("ColumnChoice::outputs")));
    }
    throw Error(
        fmt::format("{} has no row with all the inputs and outputs", table.source()),
        fmt::format("Fill them in, or choose other columns with {} and {}",
                    option_name("ColumnChoice::inputs"), option_name("ColumnChoice::outputs")));
  }
  std::optional<Table> shortened;
  if (std::ssize(rows) < table.rows()) shortened = table.select_rows(rows);
  if (std::ssize(rows) + std::ssize(unfinished) < table.rows()) {
    data.warnings.push_back(
        fmt::format("Rows with a missing value were left out: {}.",
                    describe_rows(table, rows_without(table.incomplete_rows(used), unfinished))));
  }
  const Table& complete = shortened ? *shortened : table;
  data.source = table.source();
  for (const Index row : rows) data.lines.push_back(table.line(row));
  for (std::size_t k = 0; k < outputs.size(); ++k)
    require_unit(table, outputs[k], data.variable(data.outputs[k]));
  data.x = input_values(complete, inputs, data);
  if (!failed.empty()) {
    const auto is_missing = [&](Index k) {
      return !failed_rows(table, {outputs[k]}, data.failure_marks).empty();
    };
    data.warnings.push_back(
        failed_runs_warning(data, std::ssize(failed), describe_rows(table, failed), is_missing));
    add_failed(data, places_of_rows(table, failed, inputs, data));
  }
  if (!pending.empty()) {
    data.warnings.push_back(
        fmt::format("Runs with an empty output are pending, and are not fitted: {}. If they "
                    "failed, write NaN there.",
                    describe_rows(table, pending)));
    data.pending = places_of_rows(table, pending, inputs, data);
  }
  for (const Index column : unfinished.empty() ? std::vector<Index>() : outputs) {
    const Index usable = std::ssize(finished_rows(table, inputs, {column}, data.failure_marks));
    if (usable == std::ssize(finished)) continue;
    data.warnings.push_back(fmt::format(
        "'{}' has {} results, of which {} are fitted, since the other rows lack another output. To "
        "use them all, fit it alone with {}.",
        table.name(column), usable, finished.size(), option_name("ColumnChoice::outputs")));
    break;
  }
  data.y.resize(complete.rows(), std::ssize(outputs));
  for (Index k = 0; k < data.y.cols(); ++k) {
    const Variable* outcomes = data.outcomes(k);
    data.y.col(k) = outcomes != nullptr ? outcome_values(complete, outputs[k], *outcomes)
                                        : Vector(complete.numbers({outputs[k]}));
  }
  refuse_likely_marks(data);
  if (!noise.empty()) data.noise = complete.numbers(noise);
  if (gradients != nullptr) data.gradients = gradient_values(*gradients, table, rows, data);
}

}  // namespace quince::detail
