#pragma once

#include <memory>
#include <optional>
#include <quince/core/export.hpp>
#include <quince/core/types.hpp>
#include <quince/io/variable.hpp>
#include <string>
#include <string_view>
#include <vector>

namespace quince {
namespace detail {
struct TableAccess;
struct SourceText;
}  // namespace detail

/// What a column holds.
enum class ColumnKind {
  numbers,     ///< At least half of its values are numbers; any word among them is a mistake.
  row_names,   ///< Text whose values all differ: to be carried along, not fitted.
  categories,  ///< Text whose values repeat.
};

/// Named columns of numbers or text. Rows and columns count from 0 here, and from 1 in messages.
class QUINCE_API Table {
 public:
  Table() = default;
  /// Without `names` the columns are x1, x2, ...
  explicit Table(const PointsView& values, const std::vector<std::string>& names = {});

  /// The number of rows, without the header.
  Index rows() const { return rows_; }
  /// The number of columns.
  Index cols() const { return static_cast<Index>(columns_.size()); }
  /// The columns' names, in order.
  std::vector<std::string> names() const;
  /// One column's name.
  const std::string& name(Index column) const;
  /// Whether a column holds numbers, row names or categories.
  ColumnKind kind(Index column) const;
  /// If all of a column's values are dates or times: the finest of their formats. Such a column
  /// is text by its kind(), and numbers() gives its days.
  std::optional<TimeFormat> time_format(Index column) const;
  /// The unit in a column's cells or under its name, like "MPa"; mostly empty.
  const std::string& unit(Index column) const;

  /// A column's name, unit and format of times, or its levels in order if it holds categories.
  Variable variable(Index column) const;

  /// For messages: the file's path, "standard input" or "the table".
  const std::string& source() const { return source_; }
  /// The line of the file, from 1, on which a row starts; without a file, its place from 1.
  Index line(Index row) const;
  /// False if the source had no names, so that the columns were given x1, x2, ...
  bool has_header() const { return has_header_; }
  /// What the reader passed over or assumed, like a title or a row of units.
  const std::vector<std::string>& warnings() const { return warnings_; }

  /// The column of this name or, failing that, the only one that has it in another letter case.
  std::optional<Index> find(std::string_view name) const;
  /// The column of this name, or at this position from 1 ("3"). Anything else is refused.
  Index column(std::string_view name_or_position) const;
  /// The same for several, none of which may come twice.
  std::vector<Index> columns(const std::vector<std::string>& names_or_positions) const;
  /// The columns that hold points: those with the `wanted` names. If none are wanted, or either
  /// side has only default names (x1, x2, ... or x, y, z), they are all but row names, times and
  /// what `nodes` appends, in order.
  std::vector<Index> coordinate_columns(const std::vector<std::string>& wanted = {}) const;

  /// These columns' values. A missing or infinite value or a word is refused with its place.
  Points numbers(const std::vector<Index>& columns) const;
  /// One column's values, with NaN where one is missing.
  Vector numbers_with_gaps(Index column) const;
  /// One column's cells as they were spelled; a missing value is empty.
  std::vector<std::string> text(Index column) const;
  /// The rows that miss no value (empty, NA, NaN, `#DIV/0!`) in these columns.
  std::vector<Index> complete_rows(const std::vector<Index>& columns) const;
  /// The rows that miss a value in any of these columns.
  std::vector<Index> incomplete_rows(const std::vector<Index>& columns) const;

  /// These rows, in this order. They keep their lines.
  Table select_rows(const std::vector<Index>& rows) const;
  /// These columns, in this order.
  Table select_columns(const std::vector<Index>& columns) const;

  /// Adds a last column, in which NaN is a missing value. A name that is taken is refused.
  void append(const std::string& name, const VectorView& values);
  /// The same for text, in which "" is a missing value.
  void append(const std::string& name, std::vector<std::string> text);
  /// The same for times, in days, which become text in this format.
  void append(const std::string& name, const VectorView& days, const TimeFormat& format);
  /// Adds another table's rows, matching columns by name. Cells that either lacks are missing.
  void append_rows(const Table& other);

 private:
  friend struct detail::TableAccess;

  struct Column : Variable {
    ColumnKind kind = ColumnKind::numbers;
    std::vector<double> numbers{};     ///< NaN where a cell is missing or a word.
    std::vector<std::string> words{};  ///< The cells that are kept as text; no entries if none is.
    Index field = -1;  ///< Its place in the records of `text_`, which spell its other cells.
  };

  const Column& at(Index column) const;
  void append(Column column);
  [[noreturn]] void refuse_cell(Index row, Index column) const;

  std::string source_ = "the table";
  bool has_header_ = true;
  Index rows_ = 0;
  std::vector<Column> columns_;
  std::vector<Index> lines_;
  std::shared_ptr<const detail::SourceText> text_;  ///< What the table was read from, if text.
  std::vector<Index> starts_;                       ///< Where each row starts in that.
  std::vector<std::string> warnings_;
};

/// Settles what a file leaves open. Whatever is not set is found from the file. See docs/files.md.
struct TableOptions {
  /// A comma, semicolon, tab or bar, or a space for runs of blanks.
  std::optional<char> separator{};
  std::optional<char> decimal{};  ///< '.' or ','. The other one may then group thousands.
  std::optional<bool> header{};   ///< Whether the first row holds the columns' names.
  std::string encoding{};         ///< A name that ICU knows, like "windows-1250".
  std::string sheet{};            ///< Of a workbook: its name, or its position from 1.
};

/// Reads delimited text, a workbook (.xlsx) or a NumPy .npy file, gzipped or not. The path "-" is
/// standard input.
QUINCE_API Table read_table(const std::string& path, const TableOptions& options = {});

/// The same from a file's bytes. Messages call them `source`.
QUINCE_API Table parse_table(std::string_view bytes, const std::string& source,
                             const TableOptions& options = {});

/// For each coordinate, the column that holds a normal's part along it. nx, ny and nz belong to x,
/// y and z wherever those stand, and to other coordinates in order; more than three have nx1, nx2,
/// ... If the `columns` of a table have "n" before each coordinate's name, it gives those.
QUINCE_API std::vector<std::string> normal_names(const std::vector<std::string>& coordinates,
                                                 const std::vector<std::string>& columns = {});

/// CSV with a header, and a row of units if the cells lack them. Cells keep their spelling, numbers
/// read back exactly, and no text is a formula to a spreadsheet.
QUINCE_API std::string to_csv(const Table& table);

/// Writes CSV, or by the path's ending .tsv, .csv.gz, .xlsx, .npy or .vtu, as write_file does. The
/// ending of another known format is refused.
QUINCE_API void write_table(const std::string& path, const Table& table);

/// Adds rows to the table in a file of delimited text or a workbook, under the columns of their
/// names, and leaves the other columns empty. All else stays as it is, such as formulas, formats
/// and other sheets. If the rows would not read back as they are, it refuses, and changes nothing.
QUINCE_API void append_to_table(const std::string& path, const Table& rows,
                                const TableOptions& options = {});

}  // namespace quince
