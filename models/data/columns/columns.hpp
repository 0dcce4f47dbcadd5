#pragma once

#include <quince/models/dataset.hpp>

#include "models/data/finding.hpp"

// From a table's columns to a model's inputs.
namespace quince::detail {

/// What each of a table's columns is for.
struct ColumnRoles {
  std::vector<Index> inputs;
  std::vector<Index> outputs;
  std::vector<Index> noise;
  std::vector<Index> categories;  ///< Those that the caller named.
  std::vector<Index> dates;       ///< Times that are left out, since they only date the runs.
  std::vector<Finding> findings;  ///< What was decided for the caller.
  std::vector<std::string> failure_marks;
  std::optional<Index> group;
  std::vector<Index> pass_fail;  ///< The outputs that the caller named so.
};
ColumnRoles column_roles(const Table& table, const ColumnChoice& choice);

/// A table without the rows that sum up the others, and its gradients likewise.
struct TableOfRuns {
  TableOfRuns(const Table& whole, const Table* all_gradients);
  const Table* gradients() const { return slopes ? &*slopes : nullptr; }

  Table table;
  std::optional<Table> slopes;
  std::vector<std::string> warnings;
};

/// The data in those columns.
Dataset read_data(const TableOfRuns& runs, const ColumnRoles& roles);

/// The input that marks one level of a category.
inline std::string indicator_name(const std::string& column, const std::string& level) {
  return column + '=' + level;
}

/// How many of a model's inputs it takes: one for each level of a category.
inline Index input_count(const Variable& variable) {
  return std::max<Index>(std::ssize(variable.categories), 1);
}

/// The columns of a table that a model reads, in the order of its inputs.
std::vector<Variable> input_variables(const Dataset& like);

bool has_categories(const Dataset& data);

/// The one of `data.variables` that has this name, which is added if there is none.
Variable& declare(Dataset& data, const std::string& name);

/// The table's columns behind the inputs of `like`, a category once. They are found by name, or
/// taken from the left if the table has no header and is as wide as the inputs or the whole data.
std::vector<Index> input_columns(const Table& table, const Dataset& like);

/// The inputs of `like` from those columns. A level that it does not have is refused.
Points input_values(const Table& table, const std::vector<Index>& columns, const Dataset& like);

/// The rows that miss no input, and have for each output a finite value or a word that marks no
/// failure.
std::vector<Index> finished_rows(const Table& table, const std::vector<Index>& inputs,
                                 const std::vector<Index>& outputs,
                                 const std::vector<std::string>& marks);

/// Refuses a column that is in another unit than a model's variable.
void require_unit(const Table& table, Index column, const Variable& variable);

/// Fills in the values of `data`, whose names and categories are set, and its failed and pending
/// runs.
void read_rows(const Table& table, const std::vector<Index>& inputs,
               const std::vector<Index>& outputs, const std::vector<Index>& noise,
               const Table* gradients, Dataset& data);

}  // namespace quince::detail
