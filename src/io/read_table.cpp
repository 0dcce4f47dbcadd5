#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <quince/core/error.hpp>
#include <quince/io/file.hpp>
#include <quince/io/table.hpp>
#include <set>

#include "core/memory.hpp"
#include "io/encoding.hpp"
#include "io/heading.hpp"
#include "io/npy.hpp"
#include "io/number.hpp"
#include "io/table_access.hpp"

namespace quince {
namespace detail {
namespace {

void check_table_options(const TableOptions& options) {
  if (options.decimal && options.decimal != '.' && options.decimal != ',') {
    throw Error(fmt::format("'{}' cannot be a decimal mark", *options.decimal), "Use '.' or ','");
  }
  if (options.separator &&
      std::string_view(",;\t| ").find(*options.separator) == std::string::npos) {
    throw Error(fmt::format("'{}' cannot be a separator", *options.separator),
                "Use a comma, a semicolon, a tab, a bar or a space");
  }
}

/// Follows the line "sep=;" by which Excel is told the separator, and takes it off the text.
void take_separator_line(std::string_view& text, TableOptions& options) {
  if (!text.starts_with("sep=") || text.find_first_of("\r\n") != 5) return;
  if (!options.separator) options.separator = text[4];
  text.remove_prefix(5);
}

/// Serial numbers like 007, or of more digits than a double holds, must be written back unchanged.
bool is_serial_number(std::string_view cell) {
  const bool would_change = cell.size() > 15 || (cell.size() > 1 && cell[0] == '0');
  return would_change && std::ranges::all_of(cell, [](char c) { return c >= '0' && c <= '9'; });
}

/// Gathers the records below the heading into columns.
class BodyReader {
 public:
  BodyReader(const std::string& source, const Heading& heading, Index width, char decimal_mark)
      : columns(std::max(width, heading.least_width)),
        source_(source),
        least_width_(heading.least_width),
        decimal_mark_(decimal_mark) {}

  void read(std::string_view body, char separator, Index first_line) {
    reserve(body);
    RecordReader reader(body, separator, first_line);
    for (Record record; reader.next(record);) {
      if (!record.is_comment) {
        add(record);
      } else if (record.width() >= least_width_ && is_number(record.fields[least_width_ - 1])) {
        commented_rows.push_back(record.line);
      }
    }
    for (auto& column : columns) {
      if (!column.words.empty()) column.words.resize(lines.size());
    }
  }

  std::vector<TableAccess::Column> columns;
  std::vector<Index> lines;
  std::vector<Index> commented_rows;

 private:
  void reserve(std::string_view body) {
    const Index most_rows = std::ssize(body) / std::max<Index>(least_width_, 1);
    const Index rows = std::min(std::ranges::count(body, '\n'), most_rows) + 1;
    require_memory(8.0 * rows * (std::ssize(columns) + 1), "Reading " + source_,
                   "Use fewer rows or columns");
    lines.reserve(rows);
    for (auto& column : columns) column.numbers.reserve(rows);
  }

  void check_shape(const Record& record) const {
    if (record.has_open_quote) {
      throw Error(fmt::format("A quote on line {} of {} is never closed", record.line, source_),
                  "Close it, or remove it");
    }
    if (record.width() >= least_width_ && record.filled_width() <= std::ssize(columns)) return;
    throw Error(fmt::format("Line {} of {} has {} values, and the table has {} columns",
                            record.line, source_, record.width(), least_width_),
                "Give one value for each column, NA if it is missing, or put # before the line");
  }

  void add(const Record& record) {
    check_shape(record);
    for (Index j = 0; j < std::ssize(columns); ++j) {
      const Field field = j < record.width() ? record.fields[j] : Field{};
      const std::optional<double> value = parse_cell(field.text, decimal_mark_);
      columns[j].numbers.push_back(value ? *value : std::nan(""));
      if (value && !is_serial_number(field.text)) continue;
      columns[j].words.resize(lines.size());
      columns[j].words.push_back(field.word());
    }
    lines.push_back(record.line);
  }

  const std::string& source_;
  Index least_width_;
  char decimal_mark_;
};

/// pandas and R write their row numbers as a first column without a name.
void make_row_names(TableAccess::Column& column) {
  column.words.resize(column.numbers.size());
  for (std::size_t i = 0; i < column.numbers.size(); ++i) {
    if (std::isnan(column.numbers[i])) continue;
    if (column.words[i].empty()) column.words[i] = fmt::format("{}", column.numbers[i]);
    column.numbers[i] = std::nan("");
  }
}

/// Names the columns, and drops those with neither a name nor a value.
void name_columns(std::vector<TableAccess::Column>& columns, const std::vector<std::string>& names,
                  const std::string& source) {
  for (std::size_t j = 0; j < names.size(); ++j) columns[j].name = names[j];
  const auto is_nan = [](double value) { return std::isnan(value); };
  const auto is_whole = [](double value) {
    return std::isnan(value) || value == std::floor(value);
  };
  const auto is_margin = [&](const auto& column) {
    return column.name.empty() && column.words.empty() &&
           std::ranges::all_of(column.numbers, is_nan);
  };
  if (columns.size() > 1) std::erase_if(columns, is_margin);

  std::set<std::string> taken;
  for (std::size_t j = 0; j < columns.size(); ++j) {
    auto& column = columns[j];
    if (j == 0 && !names.empty() && column.name.empty() &&
        std::ranges::all_of(column.numbers, is_whole)) {
      make_row_names(column);
    } else if (column.name.empty()) {
      column.name = fmt::format("x{}", j + 1);
    }
    if (taken.insert(column.name).second) continue;
    throw Error(fmt::format("Two columns of {} are named '{}'", source, column.name),
                "Rename one of them");
  }
}

Table parse_text_table(std::string_view bytes, const std::string& source, TableOptions options) {
  std::vector<std::string> warnings;
  std::string storage;
  std::string_view text = decode_text(bytes, options.encoding, source, storage, warnings);
  take_separator_line(text, options);
  check_table_options(options);

  const char separator = find_separator(text, options, source);
  const Sample sample(text, separator);
  const Heading heading = find_heading(sample, separator, options.header, source, warnings);
  if (heading.data == nullptr) {
    throw Error(fmt::format("There are no rows of data in {}", source),
                "Give a table with a row for each point");
  }
  const std::string_view body = text.substr(heading.data->start - text.data());
  const Index first_line = heading.data->line;
  const char decimal_mark = options.decimal
                                ? *options.decimal
                                : find_decimal_mark(body, separator, first_line, source, warnings);

  BodyReader reader(source, heading, sample.width, decimal_mark);
  reader.read(body, separator, first_line);
  name_columns(reader.columns, heading.names, source);
  if (!reader.commented_rows.empty()) {
    warnings.push_back(fmt::format("Left out of {} as comments: {} rows, the first on line {}.",
                                   source, reader.commented_rows.size(), reader.commented_rows[0]));
  }
  return TableAccess::make(source, std::move(reader.columns), std::move(reader.lines),
                           !heading.names.empty(), std::move(warnings));
}

}  // namespace
}  // namespace detail

Table parse_table(std::string_view bytes, const std::string& source, const TableOptions& options) {
  return bytes.starts_with(detail::npy_signature)
             ? detail::parse_npy(bytes, source)
             : detail::parse_text_table(bytes, source, options);
}

Table read_table(const std::string& path, const TableOptions& options) {
  return parse_table(read_file(path), path == "-" ? "standard input" : path, options);
}

}  // namespace quince
