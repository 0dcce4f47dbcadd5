#include <fmt/format.h>

#include <algorithm>
#include <quince/core/error.hpp>
#include <set>

#include "core/option_name.hpp"
#include "models/data/columns.hpp"

namespace quince {
namespace {

bool holds(const std::vector<Index>& columns, Index column) {
  return std::find(columns.begin(), columns.end(), column) != columns.end();
}

bool can_be_fitted(const Table& table, Index column) {
  return table.kind(column) != ColumnKind::row_names && table.name(column) != "boundary";
}

/// The last column that can be an output. A category after it, such as remarks, gets a warning.
Index default_output(const Table& table, const std::vector<Index>& taken,
                     std::vector<std::string>& warnings) {
  for (Index column = table.cols() - 1; column >= 0; --column) {
    if (!can_be_fitted(table, column) || holds(taken, column)) continue;
    if (table.kind(column) != ColumnKind::categories) return column;
    warnings.push_back(
        fmt::format("Column '{}' holds text, so it cannot be the output, and is left out. To make "
                    "it an input, name it in {}.",
                    table.name(column), detail::option_name("ColumnChoice::inputs")));
  }
  throw Error(fmt::format("{} has no column left to be the output", table.source()),
              "Give a table with inputs and then an output; 'quince evaluate' adds one");
}

std::vector<Index> default_inputs(const Table& table, const std::vector<Index>& outputs,
                                  const std::vector<Index>& noise) {
  const Index first_output = *std::min_element(outputs.begin(), outputs.end());
  std::vector<Index> inputs;
  for (Index column = 0; column < table.cols(); ++column) {
    if (column == first_output && !inputs.empty()) break;
    if (can_be_fitted(table, column) && !holds(outputs, column) && !holds(noise, column)) {
      inputs.push_back(column);
    }
  }
  if (inputs.empty()) {
    throw Error(fmt::format("{} has no column left to be an input", table.source()),
                "Give a table with inputs and then an output, and check its separator");
  }
  return inputs;
}

/// Names the inputs, with one for each level that a text column has in these rows.
void name_inputs(const Table& table, const std::vector<Index>& inputs,
                 const std::vector<Index>& outputs, Dataset& data) {
  std::vector<Index> used = inputs;
  used.insert(used.end(), outputs.begin(), outputs.end());
  for (const Index column : inputs) {
    const std::string& name = table.name(column);
    if (table.kind(column) != ColumnKind::categories) {
      data.inputs.push_back(name);
      continue;
    }
    const std::vector<std::string> cells = table.text(column);
    std::set<std::string> levels;
    for (const Index row : table.complete_rows(used)) levels.insert(cells[row]);
    for (const std::string& level : levels)
      data.inputs.push_back(detail::indicator_name(name, level));
    data.categories.push_back({name, {levels.begin(), levels.end()}});
    data.warnings.push_back(fmt::format(
        "Column '{}' holds text, so each of its {} levels is an input of 0 or 1. To leave it out, "
        "use {}.",
        name, levels.size(), detail::option_name("ColumnChoice::inputs")));
  }
}

}  // namespace

Dataset Dataset::select_rows(const std::vector<Index>& rows) const {
  Dataset part{.inputs = inputs,
               .outputs = outputs,
               .categories = categories,
               .source = source,
               .left_out = left_out};
  const Index count = std::min(x.rows(), y.rows());
  for (const Index row : rows) {
    if (row < 0 || row >= count) {
      throw Error(fmt::format("The data has no row {}", row),
                  fmt::format("Give rows from 0 to {}", count - 1));
    }
    part.lines.push_back(row < std::ssize(lines) ? lines[row] : row + 1);
  }
  part.x = x(rows, Eigen::all);
  part.y = y(rows, Eigen::all);
  if (noise.rows() >= count) part.noise = noise(rows, Eigen::all);
  if (gradients.rows() >= count) part.gradients = gradients(rows, Eigen::all);
  return part;
}

Dataset select_data(const Table& table, const ColumnChoice& columns, const Table* gradients) {
  const std::vector<Index> noise = table.columns(columns.noise);
  std::vector<Index> inputs = table.columns(columns.inputs);
  std::vector<Index> outputs = table.columns(columns.outputs);
  Dataset data;
  if (outputs.empty()) {
    std::vector<Index> taken = inputs;
    taken.insert(taken.end(), noise.begin(), noise.end());
    outputs = {default_output(table, taken, data.warnings)};
  }
  if (inputs.empty()) inputs = default_inputs(table, outputs, noise);

  for (Index column = 0; column < table.cols(); ++column) {
    const int roles = (holds(inputs, column) ? 1 : 0) + (holds(outputs, column) ? 1 : 0) +
                      (holds(noise, column) ? 1 : 0);
    if (roles == 0) data.left_out.push_back(table.name(column));
    if (roles <= 1) continue;
    throw Error(fmt::format("Column '{}' is chosen twice", table.name(column)),
                "Make it an input, an output or a noise, and not several of them");
  }
  name_inputs(table, inputs, outputs, data);
  for (const Index column : outputs) data.outputs.push_back(table.name(column));
  detail::read_rows(table, inputs, outputs, noise, gradients, data);
  return data;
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
  Dataset data{.inputs = like.inputs, .outputs = like.outputs, .categories = like.categories};
  detail::read_rows(table, inputs, outputs, {}, nullptr, data);
  return data;
}

Points select_inputs(const Table& table, const Dataset& like) {
  return detail::input_values(table, detail::input_columns(table, like), like);
}

ColumnChoice columns_like(const Dataset& like, ColumnChoice columns) {
  if (columns.outputs.empty()) columns.outputs = like.outputs;
  if (!columns.inputs.empty()) return columns;
  for (const detail::InputSource& source : detail::input_sources(like))
    columns.inputs.push_back(source.name);
  return columns;
}

}  // namespace quince
