#pragma once

#include <quince/models/dataset.hpp>

// From a table's columns to a model's inputs.
namespace quince::detail {

/// The input that marks one level of a category.
inline std::string indicator_name(const std::string& column, const std::string& level) {
  return column + '=' + level;
}

/// One column of a table that a model reads.
struct InputSource {
  std::string name;
  const Category* category;
};
std::vector<InputSource> input_sources(const Dataset& like);

/// The table's columns behind the inputs of `like`, a category once. They are found by name, or
/// taken from the left if the table has no header and is as wide as the inputs or the whole data.
std::vector<Index> input_columns(const Table& table, const Dataset& like);

/// The inputs of `like` from those columns. A level that it does not have is refused.
Points input_values(const Table& table, const std::vector<Index>& columns, const Dataset& like);

/// Fills in the values of `data`, whose names and categories are set, from complete rows.
void read_rows(const Table& table, const std::vector<Index>& inputs,
               const std::vector<Index>& outputs, const std::vector<Index>& noise,
               const Table* gradients, Dataset& data);

}  // namespace quince::detail
