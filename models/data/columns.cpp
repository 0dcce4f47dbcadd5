#include "models/data/columns.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <quince/core/error.hpp>

#include "core/memory.hpp"
#include "core/option_name.hpp"
#include "models/data/rows.hpp"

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

}  // namespace

std::vector<InputSource> input_sources(const Dataset& like) {
  std::vector<InputSource> sources;
  for (std::size_t j = 0; j < like.inputs.size();) {
    const auto category =
        std::find_if(like.categories.begin(), like.categories.end(), [&](const Category& c) {
          return !c.levels.empty() && j + c.levels.size() <= like.inputs.size() &&
                 indicator_name(c.column, c.levels[0]) == like.inputs[j];
        });
    if (category == like.categories.end()) {
      sources.push_back({like.inputs[j++], nullptr});
    } else {
      sources.push_back({category->column, &*category});
      j += category->levels.size();
    }
  }
  return sources;
}

std::vector<Index> input_columns(const Table& table, const Dataset& like) {
  const std::vector<InputSource> sources = input_sources(like);
  const Index count = std::ssize(sources);
  const bool named = std::all_of(sources.begin(), sources.end(), [&](const InputSource& source) {
    return table.find(source.name);
  });
  const bool by_position = !named && !table.has_header() &&
                           (table.cols() == count || table.cols() == count + like.y.cols());
  std::vector<Index> columns;
  for (const InputSource& source : sources) {
    const auto column = by_position ? std::ssize(columns) : table.find(source.name);
    if (!column) {
      throw Error(fmt::format("{} has no column '{}', which is an input of the model",
                              table.source(), source.name),
                  fmt::format("Add it, or rename one of: {}", fmt::join(table.names(), ", ")));
    }
    columns.push_back(*column);
  }
  return columns;
}

Points input_values(const Table& table, const std::vector<Index>& columns, const Dataset& like) {
  if (like.categories.empty()) return table.numbers(columns);
  require_memory(
      8.0 * table.rows() * like.inputs.size(), "One input for each level of a category",
      "Leave out text columns with many levels, with " + option_name("ColumnChoice::inputs"));
  Points x = Points::Zero(table.rows(), std::ssize(like.inputs));
  Index input = 0;
  auto column = columns.begin();
  for (const InputSource& source : input_sources(like)) {
    if (source.category == nullptr) {
      x.col(input++) = table.numbers({*column++});
      continue;
    }
    const std::vector<std::string>& levels = source.category->levels;
    const std::vector<std::string> cells = table.text(*column++);
    for (Index row = 0; row < table.rows(); ++row) {
      const auto level = std::find(levels.begin(), levels.end(), cells[row]);
      if (level == levels.end()) {
        throw Error(
            fmt::format("The model has not seen the level '{}' of '{}', in {}", cells[row],
                        source.name, describe_rows(table, {row})),
            fmt::format("Fit it with such rows, or use one of: {}", fmt::join(levels, ", ")));
      }
      x(row, input + (level - levels.begin())) = 1;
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
  const std::vector<Index> rows = table.complete_rows(used);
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
  if (std::ssize(rows) < table.rows()) {
    data.warnings.push_back(fmt::format("Rows with a missing value were left out: {}.",
                                        describe_rows(table, table.incomplete_rows(used))));
    shortened = table.select_rows(rows);
  }
  const Table& complete = shortened ? *shortened : table;
  data.source = table.source();
  for (const Index row : rows) data.lines.push_back(table.line(row));
  data.x = input_values(complete, inputs, data);
  data.y = complete.numbers(outputs);
  if (!noise.empty()) data.noise = complete.numbers(noise);
  if (gradients != nullptr) data.gradients = gradient_values(*gradients, table, rows, data);
}

}  // namespace quince::detail
