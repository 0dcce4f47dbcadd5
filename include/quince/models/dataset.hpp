#pragma once

#include <quince/core/export.hpp>
#include <quince/core/types.hpp>
#include <quince/io/table.hpp>
#include <string>
#include <vector>

namespace quince {

/// What a model is fitted to, in raw units. Only `x` and `y` are needed.
struct Dataset {
  Points x{};                          ///< One row a run, one column an input.
  Matrix y{};                          ///< One column an output.
  std::vector<std::string> inputs{};   ///< Their names; by default x1, x2, ...
  std::vector<std::string> outputs{};  ///< By default y, or y1, y2, ...
  /// Each row's known noise variance: one column for all outputs, or one for each.
  Matrix noise{};
  /// Observed derivatives: those of the first output by each input, then of the second, ...
  Points gradients{};
  /// The columns that are more than plain numbers: the categories that some of the inputs stand
  /// for, the times, and those with a unit. Their ranges are not read.
  std::vector<Variable> variables{};

  // For reports.
  std::string source{};                 ///< The file that the rows came from.
  std::vector<Index> lines{};           ///< Each row's line in it. By default rows count from 1.
  std::vector<std::string> left_out{};  ///< Its columns that are not used.
  std::vector<std::string> warnings{};  ///< What happened on the way here.

  /// The inputs of runs that failed, in the columns of `x`. A fit adds to them any row whose output
  /// is not finite.
  Points failed{};
  /// How the table had its columns, by name, so that other tables are read alike.
  std::vector<std::string> noise_columns{};

  /// Cheaper runs with the same columns, at any points: one set a level, the cheapest first. A
  /// model predicts the level of `y`.
  std::vector<Dataset> low_fidelity{};

  /// The inputs of runs that have no result yet, in the columns of `x`. suggest() allows for them.
  Points pending{};
  /// What marked failed runs in the table, so that other tables are read alike.
  std::vector<std::string> failure_marks{};
  /// A label for each row, or none. Validation holds rows with the same label out together, and
  /// one with an empty label by itself.
  std::vector<std::string> groups{};
  /// The outputs that have only two values, whose chances are fitted. The `categories` of each name
  /// the outcomes that are 0 and 1 in `y`. If it has none, a fit takes them from its two values.
  std::vector<Variable> pass_fail{};
  /// A fit keeps its domain's variables here if some are active only under a condition, so that
  /// the empty cells of other tables are read alike.
  std::vector<Variable> conditional{};
  /// The table's column that `groups` came from, so that other tables are read alike.
  std::string group_column{};

  /// The one of `variables` that has this name, or else a plain number.
  QUINCE_API Variable variable(const std::string& name) const;

  /// The one of `pass_fail` for an output, from 0, or null if that output is a number.
  QUINCE_API const Variable* outcomes(Index output) const;
  /// The same data, cut down to these rows in this order, without failed runs and cheaper levels.
  QUINCE_API Dataset select_rows(const std::vector<Index>& rows) const;
};

/// Columns by name, or by position from 1. Outputs may also be a pattern, "T_*", or "first..last".
struct ColumnChoice {
  /// By default the columns before the first output, or all the others if none is before it.
  std::vector<std::string> inputs{};
  std::vector<std::string> outputs{};  ///< By default the last column.
  std::vector<std::string> noise{};  ///< Known noise variances: none, one, or one for each output.
  /// Inputs whose values are levels, even where they look like numbers or times.
  std::vector<std::string> categories{};
  /// Values of an output that mark a failed run, like "-1". Unless "none" is among them, any other
  /// that repeats far from the rest is refused.
  std::vector<std::string> failed{};
  std::string group{};  ///< The column of Dataset::groups, which is then no input.
  /// Outputs that have only two values. One that holds two words need not be named here.
  std::vector<std::string> pass_fail{};
};

/// Takes a table's columns as data. Rows that miss an input or sum up the others are left out,
/// those with an empty output are pending, and others without a finite output are failed runs; all
/// get a warning. `gradients` holds the columns "<output>_d_<input>", row for row with the table.
QUINCE_API Dataset select_data(const Table& table, const ColumnChoice& columns = {},
                               const Table* gradients = nullptr);

/// The same, checked by small trial fits, as `quince fit` reads a table. It is refused if times
/// that were left out seem to matter, and an input that looks like an output gets a warning.
QUINCE_API Dataset choose_data(const Table& table, const ColumnChoice& columns = {},
                               const Table* gradients = nullptr);

/// A table's columns as other data has them, such as a model's: test data, or rows to add.
QUINCE_API Dataset select_like(const Table& table, const Dataset& like);

/// The same for the inputs alone: queries. A missing value is refused.
QUINCE_API Points select_inputs(const Table& table, const Dataset& like);

/// Appends a level to `data.low_fidelity`. Where a category has levels in only some of the sets,
/// all get an input for each.
QUINCE_API void add_low_fidelity(Dataset& data, Dataset cheap);

/// `columns`, with the choices of `like` where it makes none.
QUINCE_API ColumnChoice columns_like(const Dataset& like, ColumnChoice columns = {});

}  // namespace quince
