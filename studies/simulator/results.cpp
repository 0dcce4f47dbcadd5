// A result has one reading, of which the last mention counts. If that is no number, the run has
// failed: an earlier one would be that of an iteration which had not converged.
#include "studies/simulator/results.hpp"

#include <fmt/ranges.h>
#include <re2/re2.h>

#include <algorithm>
#include <cmath>
#include <quince/io/limits.hpp>

#include "core/option_name.hpp"
#include "io/json.hpp"
#include "studies/simulator/printed_table.hpp"
#include "studies/simulator/result_text.hpp"

namespace quince::detail {
namespace {

std::string_view last_line_of(std::string_view text) {
  text = without_blanks(text);
  return without_blanks(text.substr(text.find_last_of('\n') + 1));
}

/// Without colours, and with lines that end in '\n'. `copy` holds it if it had to change.
std::string_view plain_text(std::string_view text, std::string& copy) {
  if (text.starts_with("\xEF\xBB\xBF")) text.remove_prefix(3);
  if (text.find('\x1b') == text.npos && text.find('\r') == text.npos) return text;
  static const RE2 colour(R"(\x1b\[[0-9;]*[mK])", RE2::Latin1);
  static const RE2 line_end("\r\n?", RE2::Latin1);
  RE2::GlobalReplace(&(copy = text), colour, "");
  RE2::GlobalReplace(&copy, line_end, "\n");
  return copy;
}

std::optional<std::string> last_match(std::string_view text, const RE2& pattern) {
  std::optional<std::string_view> last;
  std::array<re2::StringPiece, 2> groups;
  const int group = std::min(pattern.NumberOfCapturingGroups(), 1);
  for (std::size_t at = 0;
       at <= text.size() && pattern.Match({text.data(), text.size()}, at, text.size(),
                                          RE2::UNANCHORED, groups.data(), group + 1);) {
    last.emplace(groups[group].data(), groups[group].size());
    at = std::max<std::size_t>(at + 1, groups[0].data() + groups[0].size() - text.data());
  }
  return last ? std::optional(std::string(last->substr(0, 400))) : std::nullopt;
}

/// Python and JavaScript write NaN and Infinity, which JSON lacks. Here they become strings.
std::string with_quoted_non_numbers(std::string_view text) {
  static const RE2 token(R"re(("(?:[^"\\]|\\.)*")|(NaN|-?Infinity))re", RE2::Latin1);
  std::string quoted;
  std::array<re2::StringPiece, 3> groups;
  while (token.Match({text.data(), text.size()}, 0, text.size(), RE2::UNANCHORED, groups.data(),
                     groups.size())) {
    const std::size_t start = groups[0].data() - text.data();
    const char* quote = groups[2].empty() ? "" : "\"";
    quoted += fmt::format("{0}{1}{2}{1}", text.substr(0, start), quote,
                          text.substr(start, groups[0].size()));
    text.remove_prefix(start + groups[0].size());
  }
  return quoted += text;
}

/// Each value that is no object, with its keys between dots as its reading.
void add_members(const Json& object, const std::string& path, std::vector<Mention>& members) {
  for (const auto& item : object.items()) {
    const Json& value = item.value();
    if (value.is_object()) {
      add_members(value, path + item.key() + '.', members);
    } else {
      members.push_back({path + item.key(), value.is_array()    ? "[...]"
                                            : value.is_string() ? value.get<std::string>()
                                                                : value.dump()});
    }
  }
}

/// Of the JSON object that is all of the text, or its last line.
std::vector<Mention> json_members(std::string_view text) {
  std::vector<Mention> members;
  for (const std::string_view part : {without_blanks(text), last_line_of(text)}) {
    if (!part.starts_with('{') || std::ssize(part) > max_line_bytes) continue;
    const Json document = Json::parse(
        with_quoted_non_numbers(part),
        [](int depth, Json::parse_event_t, Json&) { return depth < max_nesting; }, false);
    if (document.is_object()) return add_members(document, "", members), members;
  }
  return members;
}

/// Its remedy says what to give.
struct AmbiguousTable : Error {
  using Error::Error;
};

/// A file that is no plain text, like a workbook, is one table as a whole.
std::optional<Table> table_with(std::string_view bytes, std::string_view text,
                                const std::string& column, bool is_axis,
                                const std::vector<std::string>& columns,
                                const std::string& source) {
  if (bytes.substr(0, 200).find('\0') != bytes.npos) {
    Table whole = parse_table(bytes, source);
    return whole.find(column) && whole.rows() > 0 ? std::optional(whole) : std::nullopt;
  }
  const std::optional<PrintedTable> printed = printed_table(text, column, is_axis, columns);
  if (!printed) return std::nullopt;
  if (printed->is_ambiguous) {
    throw AmbiguousTable(printed->fault,
                         fmt::format("{}a {} that holds it alone", is_axis ? "" : "a pattern, or ",
                                     option_name("SimulatorCommand::result_file")));
  }
  if (!printed->fault.empty()) throw Error(printed->fault, "");
  return parse_table(printed->text, source, {.separator = printed->separator, .header = true});
}

/// NaN where a cell is missing or not finite.
Vector column_of(const Table& table, Index column) {
  if (!table.incomplete_rows({column}).empty()) return Vector::Constant(table.rows(), std::nan(""));
  return table.numbers({column});
}

RunResult unnamed_results(std::string_view text, const std::string& source) {
  RunResult result;
  for (const Mention& member : json_members(text)) {
    const std::optional<double> number = result_number(member.value);
    if (!number) continue;
    result.names.push_back(member.reading);
    result.values.push_back(*number);
  }
  if (!result.values.empty()) return result;
  std::string_view line = last_line_of(text);
  static const RE2 own_name(R"(y\s*[=:]\s*\S+)", RE2::Latin1);
  static const RE2 decimal_comma(R"([-+]?\d+,\d+)", RE2::Latin1);
  const re2::StringPiece whole(line.data(), line.size());
  if (RE2::FullMatch(whole, own_name)) line.remove_prefix(line.find_first_of("=:") + 1);
  const std::vector<std::string_view> words = words_between(line, " \t,;[]()");
  if (words.empty() || !std::ranges::all_of(words, is_result_number) ||
      RE2::FullMatch(std::string(without_blanks(line)), decimal_comma)) {
    return {.cause = fmt::format("no result is named, and the last line of {} is not plainly "
                                 "numbers or a JSON object: '{:.80}'",
                                 source, last_line_of(text))};
  }
  for (const std::string_view word : words)
    result.values.push_back(result_number(word).value_or(0));
  return result;
}

/// The ways in which the text gives a name, of those that name it most exactly.
std::vector<Mention> mentions_of(const std::string& name, std::string_view bytes,
                                 std::string_view text, std::vector<Mention> members,
                                 const std::vector<std::string>& columns,
                                 const std::string& source) {
  std::erase_if(members, [&](const Mention& member) {
    return !('.' + member.reading).ends_with('.' + name);
  });
  for (Mention& member : members) member.is_whole = member.reading == name;
  std::vector<Mention> found = members.empty() ? labelled_mentions(text, name) : members;
  if (std::ranges::any_of(found, &Mention::is_whole)) {
    std::erase_if(found, [](const Mention& mention) { return !mention.is_whole; });
  } else if (const auto table = members.empty()
                                    ? table_with(bytes, text, name, false, columns, source)
                                    : std::nullopt) {
    const Index column = table->column(name);
    return {
        {"the column " + name + (table->unit(column).empty() ? "" : " in " + table->unit(column)),
         fmt::format("{}", column_of(table->select_rows({table->rows() - 1}), column)[0])}};
  }
  return found;
}

}  // namespace

ResultReader::ResultReader(const std::vector<std::string>& results, std::string along)
    : along_(std::move(along)) {
  RE2::Options options(RE2::Latin1);  // Whatever the bytes are.
  options.set_log_errors(false);
  for (const std::string_view result : results) {
    const std::size_t equals = result.find('=');
    const std::string name(without_blanks(result.substr(0, equals)));
    if (name.empty() || std::ranges::count(names_, name) > 0) {
      throw Error(fmt::format("The result '{}' has no name of its own", result),
                  "Write it like y, or y=PATTERN, with another name for each");
    }
    names_.push_back(name);
    patterns_.emplace_back();
    if (equals == std::string_view::npos) continue;
    if (!along_.empty()) {
      throw Error(fmt::format("The result '{}' is a pattern, and a curve is a column", name),
                  "Give the column's name alone");
    }
    const std::string pattern(result.substr(equals + 1));
    patterns_.back() = std::make_shared<const RE2>("(?m)" + pattern, options);
    if (!patterns_.back()->ok() || pattern.empty()) {
      throw Error(
          fmt::format("The pattern of the result '{}' cannot be read: {}", name,
                      pattern.empty() ? "it is empty" : RE2(pattern, options).error()),
          R"(Write a regular expression whose first group is the number, like f\s*=\s*(\S+))");
    }
  }
}

RunResult ResultReader::read_curves(std::string_view bytes, std::string_view text,
                                    const std::string& source) const {
  const std::optional<Table> table = table_with(bytes, text, along_, true, {}, source);
  if (!table) return {.cause = fmt::format("no table with a column '{}' in {}", along_, source)};
  RunResult result{.names = names_};
  const Index along = table->column(along_);
  for (Index j = 0; names_.empty() && j < table->cols(); ++j) {
    if (j != along && table->kind(j) == ColumnKind::numbers) result.names.push_back(table->name(j));
  }
  result.names.push_back(along_);
  for (const std::string& name : result.names) {
    const std::optional<Index> column = table->find(name);
    if (!column) return {.cause = fmt::format("no column '{}' in {}", name, source)};
    const Vector values = column_of(*table, *column);
    result.values.insert(result.values.end(), values.begin(), values.end());
  }
  return result;
}

RunResult ResultReader::read(std::string_view bytes, const std::string& source) const {
  std::string copy;
  const std::string_view text = plain_text(bytes, copy);
  const std::string_view whole = without_blanks(text);
  if (whole.starts_with('{') && without_blanks(whole.substr(1)).starts_with('"') &&
      std::ranges::count(whole, '{') > std::ranges::count(whole, '}')) {
    return {.cause = fmt::format("the JSON in {} is cut off", source)};
  }
  if (names_.empty() && along_.empty()) return unnamed_results(text, source);
  const std::vector<Mention> members = json_members(text);
  RunResult result{.names = names_};
  std::string name = along_;
  try {
    if (!along_.empty()) return read_curves(bytes, text, source);
    std::vector<std::string> columns;
    for (std::size_t k = 0; names_.size() > 1 && k < names_.size(); ++k) {
      if (!patterns_[k] && labelled_mentions(text, names_[k]).empty()) columns.push_back(names_[k]);
    }
    for (std::size_t k = 0; k < names_.size(); ++k) {
      name = names_[k];
      std::vector<Mention> found;
      if (!patterns_[k]) {
        found = mentions_of(name, bytes, text, members, columns, source);
      } else if (const std::optional<std::string> word = last_match(text, *patterns_[k])) {
        found = {{"", *word}};
      }
      if (found.empty()) return {.cause = fmt::format("no '{}' in {}", name, source)};
      if (found.size() > 1) {
        std::vector<std::string> readings(found.size());
        std::ranges::transform(found, readings.begin(), &Mention::reading);
        return {.cause = fmt::format("'{}' has several readings: '{}'. Name one in full, or give a "
                                     "pattern",
                                     name, fmt::join(readings, "', '"))};
      }
      const std::optional<double> number = result_number(found[0].value);
      if (!number) return {.cause = fmt::format("'{}' is no number: {:.40}", name, found[0].value)};
      result.values.push_back(*number);
      result.readings.push_back(found[0].reading);
    }
  } catch (const AmbiguousTable& fault) {
    // A summary of failures shows what comes before the colon.
    return {.cause = fmt::format("the table of '{}' has two readings, so give {}: {}", name,
                                 fault.remedy(), fault.cause())};
  } catch (const Error& fault) {
    return {.cause = fmt::format("the table of '{}' has no number: {}", name, fault.cause())};
  }
  return result;
}

}  // namespace quince::detail
