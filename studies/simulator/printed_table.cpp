// A line of words between two rows is a message, or the header of another table. The numbers cannot
// tell which, since a solver may jump ahead or start again. So the words must: by their layout, or
// by holding a name that is known to be a column's. Otherwise the text has two readings.
#include "studies/simulator/printed_table.hpp"

#include <fmt/format.h>
#include <re2/re2.h>

#include <algorithm>
#include <cctype>
#include <cmath>
#include <vector>

#include "geometry/domains/forms.hpp"
#include "io/text/number.hpp"
#include "studies/simulator/result_text.hpp"

namespace quince::detail {
namespace {

std::vector<std::string_view> row_cells(std::string_view line, char separator) {
  std::vector<std::string_view> cells =
      separator == ' ' ? words_between(line, " \t") : split_trimmed(line, {&separator, 1});
  if (separator == '\t') std::erase(cells, "");
  for (std::string_view& cell : cells) {
    if (cell.size() > 1 && cell.front() == '"' && cell.back() == '"')
      cell = cell.substr(1, cell.size() - 2);
  }
  return cells;
}

/// Between tabs a name may hold blanks.
char separator_of(std::string_view header, const std::string& name) {
  if (const std::size_t mark = header.find_first_of(",;"); mark != std::string_view::npos)
    return header[mark];
  const std::vector<std::string_view> cells = row_cells(header, '\t');
  return cells.size() > 1 && cells.size() < row_cells(header, ' ').size() &&
                 std::ranges::count(cells, name) > 0
             ? '\t'
             : ' ';
}

struct PrintedLine {
  PrintedLine() = default;
  PrintedLine(std::string_view line, std::string_view part, char mark)
      : whole(line), text(without_blanks(part)), separator(mark), cells(row_cells(text, mark)) {}

  double number(std::size_t cell) const { return value(cell).value_or(std::nan("")); }
  std::optional<double> value(std::size_t cell) const {
    const std::optional<double> plain = result_number(cells[cell]);
    return plain || separator == ',' ? plain : parse_cell(cells[cell], ',');
  }
  bool has_value(std::size_t cell) const {
    static const RE2 date(R"(\d{1,4}[-/.]\d\d?[-/.]\d{1,4}[T \d:.Z+-]*)", RE2::Latin1);
    return value(cell) ||
           RE2::FullMatch(re2::StringPiece(cells[cell].data(), cells[cell].size()), date);
  }
  bool has_values_after_label() const {
    for (std::size_t cell = 1; cell < cells.size(); ++cell) {
      if (!has_value(cell)) return false;
    }
    return true;
  }
  bool has_only_names() const {
    return std::ranges::all_of(cells, [](std::string_view cell) {
      return std::ranges::any_of(cell, [](unsigned char c) { return std::isalpha(c) != 0; }) &&
             !result_number(cell);
    });
  }
  /// Whether the row is padded to columns, and each of these cells is above one of its own.
  bool stands_over(const PrintedLine& row) const {
    const auto overlap = [&](std::string_view name, std::string_view cell) {
      const auto shift = (name.data() - whole.data()) - (cell.data() - row.whole.data());
      return shift < std::ssize(cell) && -shift < std::ssize(name);
    };
    return separator == ' ' && row.text.find("  ") != text.npos &&
           std::ranges::equal(cells, row.cells, overlap);
  }
  /// Whether the words are set out as the row's cells are. A sentence has one blank before each.
  bool is_set_out_like(const PrintedLine& row) const {
    if (separator != ' ') return text.find(std::string{separator, ' '}) == text.npos;
    return text.find('\t') != text.npos || (text.find("  ") != text.npos && stands_over(row));
  }

  std::string_view whole;
  std::string_view text;
  char separator = ' ';
  std::vector<std::string_view> cells;
};

/// How a column has moved from row to row, as an iteration or a time does.
class ColumnCourse {
 public:
  void add(double value) {
    if (count_++ == 0) {
      first_ = value;
    } else {
      step_ = value - last_;
      is_steady_ = is_steady_ && step_ * (value - first_) > 0 && step_ * (last_ - first_) >= 0;
    }
    last_ = value;
  }
  /// Whether it moves one way, and the value lies farther on.
  bool leads_to(double value) const { return is_steady_ && (value - last_) / step_ > 0; }
  /// Whether it moves one way, and the value lies at its start or before. One row is taken to rise.
  bool starts_anew_at(double value) const { return is_steady_ && (value - first_) / step_ <= 0; }

 private:
  Index count_ = 0;
  double first_ = 0;
  double last_ = 0;
  double step_ = 1;
  bool is_steady_ = true;
};

class TableFinder {
 public:
  TableFinder(const std::string& name, bool is_axis, const std::vector<std::string>& columns)
      : name_(name), is_axis_(is_axis), columns_(columns) {}

  void read(std::string_view line) {
    if (without_blanks(line).empty()) {
      since_.has_gap = true;
      since_.follows_gap = true;
    } else if (!read_header(line) && !read_first_row(line) && is_open_) {
      read_row({line, line, header_.separator});
    }
  }

  std::optional<PrintedTable> result() && {
    // The last mention of a result counts, also if no row follows it.
    const auto is_last_mention = [&](const PrintedLine& header) {
      return !is_axis_ || header.cells == header_.cells;
    };
    if (rows_ == 0 || std::ranges::any_of(since_.headers, is_last_mention)) return std::nullopt;
    if (since_.has_row_of_words && header_.separator != ' ') table_.fault = "a row without numbers";
    return std::move(table_);
  }

 private:
  enum class Owner { this_table, other_table, either };

  std::size_t column_in(const PrintedLine& header) const {
    return std::ranges::find(header.cells, name_) - header.cells.begin();
  }

  /// Notes a line that is a header if a row of its width follows.
  bool read_header(std::string_view line) {
    constexpr std::size_t most_headers = 16;
    if (line.find(name_) == std::string_view::npos) return false;
    std::string_view text = without_blanks(line);
    if (text.starts_with('#')) text.remove_prefix(1);
    PrintedLine header(line, text, separator_of(text, name_));
    if (std::ranges::count(header.cells, name_) != 1 ||
        std::ranges::any_of(header.cells, is_result_number))
      return false;
    if (since_.headers.size() == most_headers) since_.headers.erase(since_.headers.begin());
    since_.headers.push_back(std::move(header));
    since_.follows_gap = false;
    return true;
  }

  /// Takes a line that is a row under one of the headers since the last row.
  bool read_first_row(std::string_view line) {
    const PrintedLine* header = nullptr;
    PrintedLine row;
    for (const PrintedLine& each : since_.headers) {
      PrintedLine own(line, line, each.separator);
      if (own.cells.size() != each.cells.size()) continue;
      if (!own.value(0) && !own.has_value(column_in(each))) continue;
      // Two messages in a row must not pass for a table, and displace one.
      if (is_open_ && !own.value(0) && !own.has_values_after_label() && !each.stands_over(own))
        continue;
      if (header != nullptr && header->stands_over(row) && !each.stands_over(own)) continue;
      header = &each;
      row = std::move(own);
    }
    if (header == nullptr) return false;
    const Owner owner = owner_under_header(*header, row);
    if (owner == Owner::either) {
      close_in_doubt(header->text);
      return true;
    }
    if (owner == Owner::other_table) start(*header);
    add(row);
    return true;
  }

  Owner owner_under_header(const PrintedLine& header, const PrintedLine& row) const {
    if (!is_open_ || header.separator != header_.separator ||
        header.cells.size() != header_.cells.size())
      return Owner::other_table;
    // A long table may repeat its header on each page.
    if (header.cells == header_.cells)
      return own_.leads_to(row.number(column_)) ? Owner::this_table : Owner::other_table;
    const Owner owner = owner_under_words(header, row);
    // Where the name keeps its column, both readings give the same last value.
    const bool matters = is_axis_ || column_in(header) != column_;
    return owner == Owner::either && !matters ? Owner::other_table : owner;
  }

  /// In columns of a fixed width, a row belongs to the names that stand over it.
  Owner owner_under_words(const PrintedLine& words, const PrintedLine& row) const {
    const bool starts_anew = first_.starts_anew_at(row.number(0));
    if (is_aligned_ && words.stands_over(row) != header_.stands_over(row)) {
      if (words.stands_over(row)) return Owner::other_table;
      return starts_anew ? Owner::either : Owner::this_table;
    }
    const auto is_another_result = [&](std::string_view word) {
      return std::ranges::count(columns_, word) > 0 && std::ranges::count(header_.cells, word) == 0;
    };
    if (std::ranges::any_of(words.cells, is_another_result)) return Owner::other_table;
    if (starts_anew && words.cells[0] == header_.cells[0]) return Owner::other_table;
    const bool is_header = words.is_set_out_like(row) || (starts_anew && words.stands_over(row));
    return since_.has_gap && is_header ? Owner::other_table : Owner::either;
  }

  /// For a row of its width that follows a table of another, with no header of its own.
  Owner owner_after_interruption(const PrintedLine& row) const {
    if (!row.has_value(column_) || (is_aligned_ && !header_.stands_over(row)))
      return Owner::other_table;
    return is_aligned_ && first_.leads_to(row.number(0)) ? Owner::this_table : Owner::either;
  }

  void read_row(const PrintedLine& row) {
    const std::size_t width = header_.cells.size();
    if (row.has_only_names()) {
      // Under a header these may be its units, but not after a blank line.
      if (since_.follows_gap) {
        std::erase_if(since_.headers, [&](const PrintedLine& header) {
          return header.cells.size() == row.cells.size();
        });
      }
      since_.words = row;
      since_.follows_gap = false;
      since_.has_row_of_words = since_.has_row_of_words || row.cells.size() == width;
      return;
    }
    // Rows start alike, with a number or with a label. Any other line is a message.
    if (!row.value(0) && (row.cells.size() != width || !has_labels_ || !row.has_value(column_)))
      return;
    const bool has_words = row.cells.size() == since_.words.cells.size();
    if (row.cells.size() != width) {
      if (has_words && !since_.has_gap && !is_interrupted_)
        return close_in_doubt(since_.words.text);
      is_interrupted_ = is_interrupted_ || has_words;
      if (!is_interrupted_) table_.fault = "a row that is cut off";
      since_ = {.headers = std::move(since_.headers)};
      return;
    }
    Owner owner = has_words ? owner_under_words(since_.words, row) : Owner::this_table;
    if (is_interrupted_ && owner == Owner::this_table) owner = owner_after_interruption(row);
    if (owner == Owner::this_table) return add(row);
    if (owner == Owner::either) return close_in_doubt(has_words ? since_.words.text : row.text);
    is_open_ = false;
    since_ = {.headers = std::move(since_.headers)};
  }

  void start(const PrintedLine& header) {
    header_ = header;
    table_ = {std::string(header.text) + '\n', header.separator};
    column_ = column_in(header);
    rows_ = 0;
    first_ = own_ = {};
    is_open_ = true;
  }

  void add(const PrintedLine& row) {
    ++rows_;
    first_.add(row.number(0));
    own_.add(row.number(column_));
    has_labels_ = !row.value(0);
    is_aligned_ = header_.stands_over(row);
    is_interrupted_ = false;
    table_.fault.clear();
    (table_.text += row.text) += '\n';
    since_ = {};
  }

  void close_in_doubt(std::string_view line) {
    table_.fault =
        fmt::format("the rows from '{:.60}' on may be its own, or of another table", line);
    table_.is_ambiguous = true;
    is_open_ = false;
    since_ = {};
  }

  const std::string& name_;
  bool is_axis_;
  const std::vector<std::string>& columns_;
  PrintedTable table_;
  PrintedLine header_;
  std::size_t column_ = 0;
  std::size_t rows_ = 0;
  ColumnCourse first_;
  ColumnCourse own_;  ///< Of the column that has the name.
  bool is_open_ = false;
  bool is_interrupted_ = false;  ///< By a table of another width.
  // Of the last row:
  bool has_labels_ = false;
  bool is_aligned_ = false;

  struct SinceLastRow {
    std::vector<PrintedLine> headers{};  ///< The lines that hold the name.
    PrintedLine words{};                 ///< The last other one that holds only names.
    bool has_gap = false;
    bool follows_gap = false;       ///< Whether none of these lines has come since a blank one.
    bool has_row_of_words = false;  ///< Whether any line of names is as wide as a row.
  };
  SinceLastRow since_;
};

}  // namespace

std::optional<PrintedTable> printed_table(std::string_view text, const std::string& name,
                                          bool is_axis, const std::vector<std::string>& columns) {
  TableFinder finder(name, is_axis, columns);
  for_each_line(text, [&](std::string_view line) { finder.read(line); });
  return std::move(finder).result();
}

}  // namespace quince::detail
