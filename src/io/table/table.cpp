#include <fmt/ranges.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <quince/core/error.hpp>
#include <quince/io/table.hpp>
#include <set>
#include <unordered_set>

#include "core/checks.hpp"
#include "core/option_name.hpp"
#include "io/table/node_columns.hpp"
#include "io/table/spelling.hpp"
#include "io/text/number.hpp"
#include "io/text/time_format.hpp"
#include "io/text/units.hpp"

namespace quince {
namespace {

using TableColumn = detail::TableAccess::Column;

bool has_word(const TableColumn& column, Index row) {
  return !column.words.empty() && !column.words[row].empty();
}

bool is_missing(const TableColumn& column, Index row) {
  return std::isnan(column.numbers[row]) && !has_word(column, row);
}

void require_position(Index position, Index count, const char* kind, const std::string& source) {
  if (position >= 0 && position < count) return;
  throw Error(fmt::format("There is no {} {} in {}", kind, position + 1, source),
              fmt::format("Count from 1 to {}", count));
}

/// Adds rows to a column: those of `source`, or missing values if there is none.
void lengthen(TableColumn& column, const TableColumn* source, Index rows) {
  if (source != nullptr && !source->unit.empty()) {
    if (!column.unit.empty() && column.unit != source->unit) {
      throw Error(fmt::format("The column '{}' is in {} in one table, and in {} in the other",
                              column.name, column.unit, source->unit),
                  "Write both in one unit");
    }
    column.unit = source->unit;
  }
  const Index start = std::ssize(column.numbers);
  column.numbers.resize(start + rows, std::nan(""));
  const bool brings_words = source != nullptr && !source->words.empty();
  if (brings_words || !column.words.empty()) column.words.resize(start + rows);
  if (source != nullptr) std::ranges::copy(source->numbers, column.numbers.begin() + start);
  if (brings_words) std::ranges::copy(source->words, column.words.begin() + start);
  column.kind = detail::TableAccess::kind_of(column);
}

}  // namespace

std::string detail::lower_case(std::string_view text) {
  std::string result(text);
  for (char& letter : result) {
    if (letter >= 'A' && letter <= 'Z') letter += 'a' - 'A';
  }
  return result;
}

bool detail::are_default_names(const std::vector<std::string>& names) {
  const std::vector<std::string> spatial{"x", "y", "z"};
  return names == numbered_names(std::ssize(names)) ||
         (names.size() <= spatial.size() &&
          std::equal(names.begin(), names.end(), spatial.begin()));
}

ColumnKind detail::TableAccess::kind_of(const Column& column) {
  Index numbers = 0;
  Index words = 0;
  for (Index i = 0; i < std::ssize(column.words); ++i) {
    if (!is_missing(column, i)) ++(std::isnan(column.numbers[i]) ? words : numbers);
  }
  if (numbers >= words || !column.unit.empty()) return ColumnKind::numbers;
  std::unordered_set<std::string_view> seen;
  for (const std::string& word : column.words) {
    if (!word.empty() && !seen.insert(word).second) return ColumnKind::categories;
  }
  return ColumnKind::row_names;
}

Table detail::TableAccess::make(std::string source, std::vector<Column> columns,
                                std::vector<Index> lines, bool has_header,
                                std::vector<std::string> warnings) {
  Table table;
  table.source_ = std::move(source);
  table.has_header_ = has_header;
  table.rows_ = columns.empty() ? 0 : std::ssize(columns[0].numbers);
  table.columns_ = std::move(columns);
  table.lines_ = std::move(lines);
  table.warnings_ = std::move(warnings);
  for (Column& column : table.columns_) {
    if (!column.words.empty()) column.kind = kind_of(column);
  }
  return table;
}

Table::Table(const PointsView& values, const std::vector<std::string>& names)
    : has_header_(!names.empty()), rows_(values.rows()) {
  if (has_header_ && std::ssize(names) != values.cols()) {
    throw Error(fmt::format("There are {} names for {} columns", names.size(), values.cols()),
                "Give one name for each column");
  }
  const auto all_names = has_header_ ? names : detail::numbered_names(values.cols());
  for (Index j = 0; j < values.cols(); ++j) append(all_names[j], values.col(j));
}

const Table::Column& Table::at(Index column) const {
  require_position(column, cols(), "column", source_);
  return columns_[column];
}

std::vector<std::string> Table::names() const { return detail::names_in(columns_); }
const std::string& Table::name(Index column) const { return at(column).name; }
ColumnKind Table::kind(Index column) const { return at(column).kind; }

const std::string& Table::unit(Index column) const { return at(column).unit; }

std::optional<TimeFormat> Table::time_format(Index column) const {
  const Column& cells = at(column);
  std::optional<TimeFormat> format;
  for (Index i = 0; i < std::ssize(cells.words); ++i) {
    if (is_missing(cells, i)) continue;
    const std::optional<Time> time = parse_time(cells.words[i]);
    if (!time) return std::nullopt;
    format = detail::finer_format(format.value_or(time->format), time->format);
  }
  return format;
}

Variable Table::variable(Index column) const {
  Variable variable = static_cast<const Variable&>(at(column));
  variable.time = time_format(column);
  if (variable.time || kind(column) != ColumnKind::categories) return variable;
  const std::vector<std::string> cells = text(column);
  std::set<std::string> levels(cells.begin(), cells.end());
  levels.erase("");
  variable.categories.assign(levels.begin(), levels.end());
  return variable;
}

Index Table::line(Index row) const {
  require_position(row, rows_, "row", source_);
  return lines_.empty() ? row + 1 : lines_[row];
}

std::optional<Index> Table::find(std::string_view name) const {
  for (Index j = 0; j < cols(); ++j) {
    if (columns_[j].name == name) return j;
  }
  const std::string lower = detail::lower_case(name);
  std::optional<Index> found;
  for (Index j = 0; j < cols(); ++j) {
    if (detail::lower_case(columns_[j].name) != lower) continue;
    if (found) return std::nullopt;
    found = j;
  }
  // Saved models may know a first column "%Cr" as "Cr", if its header was read as a comment.
  if (!found && cols() > 0 && !name.empty() && columns_[0].name.find_first_of("%#") == 0) {
    const std::string& first = columns_[0].name;
    if (first.substr(std::min(first.find_first_not_of("%# "), first.size())) == name) return 0;
  }
  return found;
}

Index Table::column(std::string_view name_or_position) const {
  if (const auto found = find(name_or_position)) return *found;
  int position = 0;
  const char* end = name_or_position.data() + name_or_position.size();
  const auto parsed = std::from_chars(name_or_position.data(), end, position);
  if (parsed.ec != std::errc() || parsed.ptr != end) {
    detail::refuse_name(fmt::format("column in {} named", source_), name_or_position, names());
  }
  require_position(Index{position} - 1, cols(), "column", source_);
  return position - 1;
}

std::vector<Index> Table::columns(const std::vector<std::string>& names_or_positions) const {
  std::vector<Index> found;
  for (const std::string& each : names_or_positions) {
    const Index j = column(each);
    if (std::ranges::find(found, j) != found.end()) {
      throw Error(fmt::format("The column '{}' is asked for twice", name(j)), "Name it once");
    }
    found.push_back(j);
  }
  return found;
}

std::vector<Index> Table::coordinate_columns(const std::vector<std::string>& wanted) const {
  const auto is_here = [&](const std::string& each) { return find(each).has_value(); };
  if (!wanted.empty() && std::ranges::all_of(wanted, is_here)) return columns(wanted);

  const std::vector<Index> of_nodes = detail::node_columns(*this);
  std::vector<Index> found;
  for (Index j = 0; j < cols(); ++j) {
    if (kind(j) != ColumnKind::row_names && !time_format(j) && std::ranges::count(of_nodes, j) == 0)
      found.push_back(j);
  }
  if (found.empty()) {
    throw Error(fmt::format("There is no column of numbers in {}", source_),
                fmt::format("Check the file, and give {} and {}",
                            detail::option_name("TableOptions::separator"),
                            detail::option_name("TableOptions::decimal")));
  }
  // Taking columns in order must not give one name's values to another.
  std::vector<std::string> own(found.size());
  std::ranges::transform(found, own.begin(), [&](Index j) { return name(j); });
  const bool lacks_names = !has_header_ || own == detail::numbered_names(std::ssize(own)) ||
                           detail::are_default_names(wanted);
  bool in_order = wanted.empty() || (wanted.size() == found.size() && lacks_names);
  for (std::size_t j = 0; in_order && j < wanted.size(); ++j) {
    in_order = find(wanted[j]).value_or(found[j]) == found[j];
  }
  if (in_order) return found;
  throw Error(fmt::format("The {} columns {} are needed, and {} has {}", wanted.size(),
                          fmt::join(wanted, ", "), source_, fmt::join(names(), ", ")),
              "Give the columns those names");
}

void Table::refuse_cell(Index row, Index column) const {
  const Column& cells = at(column);
  const std::string place = fmt::format("{} {}, column '{}' of {}", lines_.empty() ? "Row" : "Line",
                                        line(row), cells.name, source_);
  if (is_missing(cells, row)) throw Error(place + " has no value", "Fill it in, or remove the row");
  if (std::isinf(cells.numbers[row])) {
    throw Error(place + " is infinite", "Give a finite number, or remove the row");
  }
  const std::optional<detail::Quantity> quantity = detail::split_quantity(cells.words[row]);
  if (!cells.unit.empty() && !(quantity && quantity->unit == cells.unit)) {
    throw Error(fmt::format("{} holds '{:.60}', and its other values are in {}", place,
                            cells.words[row], cells.unit),
                "Write them all in one unit, or NA where one is missing");
  }
  throw Error(fmt::format("{} holds '{:.60}', which is not a number", place, cells.words[row]),
              cells.kind == ColumnKind::numbers
                  ? "Correct it, or write NA if it is missing"
                  : "Choose columns that hold numbers, or dates like 2024-03-09" +
                        detail::in_callers_terms({", with --inputs or --outputs", "", ""}));
}

Points Table::numbers(const std::vector<Index>& columns) const {
  std::vector<const double*> sources;
  sources.reserve(columns.size());
  for (const Index j : columns) sources.push_back(at(j).numbers.data());
  Points values(rows_, std::ssize(columns));
  for (Index i = 0; i < rows_; ++i) {
    for (Index j = 0; j < values.cols(); ++j) {
      values(i, j) = sources[j][i];
      if (std::isfinite(values(i, j))) continue;
      const Column& cells = columns_[columns[j]];
      const bool is_text = cells.kind != ColumnKind::numbers && has_word(cells, i);
      if (!is_text) refuse_cell(i, columns[j]);
      const std::optional<Time> time = parse_time(cells.words[i]);
      values(i, j) = time ? time->days : detail::parse_plain(cells.words[i]).value_or(HUGE_VAL);
      if (!std::isfinite(values(i, j))) refuse_cell(i, columns[j]);
    }
  }
  return values;
}

Vector Table::numbers_with_gaps(Index column) const {
  const std::vector<Index> rows = complete_rows({column});
  const Points known = select_columns({column}).select_rows(rows).numbers({0});
  Vector values = Vector::Constant(rows_, std::nan(""));
  for (Index i = 0; i < known.rows(); ++i) values[rows[i]] = known(i, 0);
  return values;
}

std::vector<std::string> Table::text(Index column) const {
  const Column& cells = at(column);
  std::vector<std::string> result(rows_);
  detail::Spelling spelling(*this);
  for (Index i = 0; i < rows_; ++i) {
    if (is_missing(cells, i)) continue;
    result[i] = spelling(i, column);
    if (result[i].empty()) result[i] = fmt::format("{}", cells.numbers[i]);
  }
  return result;
}

std::vector<Index> Table::incomplete_rows(const std::vector<Index>& columns) const {
  std::vector<Index> found;
  for (Index i = 0; i < rows_; ++i) {
    const auto misses = [&](Index j) { return is_missing(at(j), i); };
    if (std::ranges::any_of(columns, misses)) found.push_back(i);
  }
  return found;
}

std::vector<Index> Table::complete_rows(const std::vector<Index>& columns) const {
  const std::vector<Index> incomplete = incomplete_rows(columns);
  std::vector<Index> found;
  for (Index i = 0; i < rows_; ++i) {
    if (!std::ranges::binary_search(incomplete, i)) found.push_back(i);
  }
  return found;
}

Table Table::select_rows(const std::vector<Index>& rows) const {
  Table result = detail::TableAccess::make(source_, {}, {}, has_header_, warnings_);
  result.rows_ = std::ssize(rows);
  result.text_ = text_;
  for (const Index i : rows) {
    result.lines_.push_back(line(i));
    if (text_) result.starts_.push_back(starts_[i]);
  }
  for (const Column& from : columns_) {
    Column& to =
        result.columns_.emplace_back(Column{Variable(from), from.kind, {}, {}, from.field});
    for (const Index i : rows) {
      to.numbers.push_back(from.numbers[i]);
      if (!from.words.empty()) to.words.push_back(from.words[i]);
    }
  }
  return result;
}

Table Table::select_columns(const std::vector<Index>& columns) const {
  Table result = detail::TableAccess::make(source_, {}, lines_, has_header_, warnings_);
  result.rows_ = rows_;
  result.text_ = text_;
  result.starts_ = starts_;
  for (const Index j : columns) result.append(at(j));
  return result;
}

void Table::append(Column column) {
  if (columns_.empty() && lines_.empty()) rows_ = std::ssize(column.numbers);
  if (std::ssize(column.numbers) != rows_) {
    throw Error(fmt::format("The column '{}' has {} values, and {} has {} rows", column.name,
                            column.numbers.size(), source_, rows_),
                "Give one value for each row");
  }
  if (std::ranges::find(columns_, column.name, &Column::name) != columns_.end()) {
    throw Error(fmt::format("There is already a column '{}' in {}", column.name, source_),
                "Rename or remove that column");
  }
  columns_.push_back(std::move(column));
}

void Table::append(const std::string& name, const VectorView& values) {
  append(Column{{name}, ColumnKind::numbers, {values.begin(), values.end()}});
}

void Table::append(const std::string& name, std::vector<std::string> text) {
  Column column{{name}, ColumnKind::numbers, std::vector<double>(text.size(), std::nan(""))};
  const bool is_blank =
      std::ranges::all_of(text, [](const std::string& cell) { return cell.empty(); });
  column.words = std::move(text);
  column.kind = is_blank ? ColumnKind::row_names : detail::TableAccess::kind_of(column);
  append(std::move(column));
}

void Table::append(const std::string& name, const VectorView& days, const TimeFormat& format) {
  std::vector<std::string> text;
  text.reserve(days.size());
  for (const double day : days) text.push_back(std::isnan(day) ? "" : format_time(day, format));
  append(name, std::move(text));
}

void Table::append_rows(const Table& other) {
  if (other.text_) return append_rows(detail::TableAccess::spelled(other));
  if (text_) *this = detail::TableAccess::spelled(*this);
  std::vector<Column> longer = columns_;
  std::vector<const Column*> sources(columns_.size(), nullptr);
  for (const Column& column : other.columns_) {
    const auto j = find(column.name);
    if (j && sources[*j] == nullptr) {
      sources[*j] = &column;
    } else {
      lengthen(longer.emplace_back(Column{{column.name}}), nullptr, rows_);
      sources.push_back(&column);
    }
  }
  for (std::size_t j = 0; j < longer.size(); ++j) lengthen(longer[j], sources[j], other.rows_);
  rows_ += other.rows_;
  columns_ = std::move(longer);
  lines_.clear();
}

}  // namespace quince
