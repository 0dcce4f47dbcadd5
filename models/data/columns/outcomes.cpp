#include "models/data/columns/outcomes.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <quince/core/error.hpp>
#include <set>

#include "core/checks.hpp"
#include "core/option_name.hpp"
#include "geometry/domains/range.hpp"
#include "io/table/table_access.hpp"
#include "io/text/number.hpp"
#include "models/data/runs/failure_marks.hpp"
#include "models/data/runs/rows.hpp"

namespace quince::detail {
namespace {

using OutcomePair = std::array<std::string_view, 2>;
/// The first few can only be the verdict on a run. The others may as well be a setting.
constexpr std::size_t verdict_pairs = 4;
constexpr std::array<OutcomePair, 8> usual_pairs{{{"fail", "pass"},
                                                  {"failed", "passed"},
                                                  {"failure", "success"},
                                                  {"nok", "ok"},
                                                  {"bad", "good"},
                                                  {"no", "yes"},
                                                  {"false", "true"},
                                                  {"0", "1"}}};

auto pair_with(std::string_view word) {
  return std::ranges::find_if(usual_pairs, [lower = lower_case(word)](const OutcomePair& pair) {
    return pair[0] == lower || pair[1] == lower;
  });
}

/// Each as it was first spelled: numbers in rising order, and words in that of the alphabet.
std::vector<std::string> distinct_cells(const Table& table, Index column,
                                        const std::vector<std::string>& marks) {
  const std::vector<double>& numbers = TableAccess::columns(table)[column].numbers;
  const std::vector<std::string> cells = table.text(column);
  std::set<double> values;
  std::set<std::string> seen;
  std::vector<std::string> found;
  for (Index i = 0; i < table.rows(); ++i) {
    if (cells[i].empty() || is_failure_mark(marks, numbers[i], cells[i])) continue;
    if (std::isfinite(numbers[i])) {
      values.insert(numbers[i]);
    } else if (table.kind(column) != ColumnKind::numbers &&
               seen.insert(lower_case(cells[i])).second) {
      found.push_back(cells[i]);
    }
  }
  std::ranges::sort(found, {}, [](const std::string& word) { return lower_case(word); });
  for (const double value : values) found.push_back(fmt::format("{}", value));
  return found;
}

Variable outcomes_among(const std::string& name, std::vector<std::string> values) {
  if (values.size() == 1 && pair_with(values[0]) != usual_pairs.end())
    values.emplace_back((*pair_with(values[0]))[1 - usual_outcome(values[0]).value_or(0)]);
  if (values.size() == 2) {
    const auto rank = [](const std::string& word) { return usual_outcome(word).value_or(-1); };
    const bool are_numbers = parse_plain(values[0]) && parse_plain(values[1]);
    if (are_numbers ? parse_plain(values[0]) > parse_plain(values[1])
                    : rank(values[0]) == 1 || rank(values[1]) == 0)
      std::swap(values[0], values[1]);
    return {.name = name, .categories = values};
  }
  const std::size_t count = values.size();
  values.resize(std::min<std::size_t>(count, 5));
  throw Error(
      fmt::format("The output '{}' has {} value{}, and a pass-or-fail output has two: '{}'{}", name,
                  count, count == 1 ? "" : "s", fmt::join(values, "', '"),
                  count > 5 ? ", ..." : ""),
      count < 2 ? "Write pass and fail, or 1 and 0, or add a run with the other outcome"
                : fmt::format("Spell them in two ways only, and name any that marks a run without "
                              "a result in {}. Or choose an output that holds numbers",
                              option_name("ColumnChoice::failed")));
}

}  // namespace

std::optional<Index> usual_outcome(std::string_view word) {
  const auto pair = pair_with(word);
  if (pair == usual_pairs.end()) return std::nullopt;
  return (*pair)[1] == lower_case(word) ? 1 : 0;
}

std::optional<Index> find_outcome(const Variable& output, std::string_view word) {
  if (const std::optional<Index> level = find_level(output, word)) return level;
  const std::vector<std::string>& own = output.categories;
  for (Index k = 0; k < 2; ++k) {
    if (lower_case(own[k]) == lower_case(word)) return k;
  }
  return usual_outcome(own[0]) == 0 && usual_outcome(own[1]) == 1 ? usual_outcome(word)
                                                                  : std::nullopt;
}

bool holds_words(const Table& table, Index column, const std::vector<std::string>& marks) {
  if (table.kind(column) == ColumnKind::numbers || table.time_format(column)) return false;
  std::vector<std::string> cells = table.text(column);
  std::erase_if(cells, [&](const std::string& cell) {
    return cell.empty() || is_failure_mark(marks, parse_plain(cell).value_or(std::nan("")), cell);
  });
  return !cells.empty() && std::ranges::none_of(cells, [](const std::string& cell) {
    return parse_plain(cell).has_value();
  });
}

bool holds_two_words(const Table& table, Index column, const std::vector<std::string>& marks,
                     bool as_verdicts) {
  if (!holds_words(table, column, marks)) return false;
  const std::vector<std::string> words = distinct_cells(table, column, marks);
  return words.size() == 2 &&
         (!as_verdicts || (pair_with(words[0]) == pair_with(words[1]) &&
                           pair_with(words[0]) < usual_pairs.begin() + verdict_pairs));
}

Variable outcomes_in(const Table& table, Index column, const std::vector<std::string>& marks) {
  return outcomes_among(table.name(column), distinct_cells(table, column, marks));
}

Vector outcome_values(const Table& table, Index column, const Variable& output) {
  const std::vector<double>& numbers = TableAccess::columns(table)[column].numbers;
  const std::vector<std::string> cells = table.text(column);
  Vector values(table.rows());
  for (Index i = 0; i < values.size(); ++i) {
    const std::optional<Index> outcome =
        find_outcome(output, std::isfinite(numbers[i]) ? fmt::format("{}", numbers[i]) : cells[i]);
    if (!outcome) {
      throw Error(fmt::format("The output '{}' is '{:.60}' in {}", output.name, cells[i],
                              describe_rows(table, {i})),
                  fmt::format("Write {} or {}", output.categories[1], output.categories[0]));
    }
    values[i] = static_cast<double>(*outcome);
  }
  return values;
}

void check_outcomes(Dataset& data) {
  for (Variable& output : data.pass_fail) {
    const auto named = std::ranges::find(data.outputs, output.name);
    if (named == data.outputs.end()) refuse_name("output", output.name, data.outputs);
    auto y = data.y.col(named - data.outputs.begin());
    if (output.categories.empty()) {
      const Table table(y, {output.name});
      output = outcomes_in(table, 0, {});
      y = outcome_values(table, 0, output);
    }
    if (output.categories.size() == 2 && (y.array() == 0 || y.array() == 1).all()) continue;
    throw Error(
        fmt::format("The pass-or-fail output '{}' has other values than 0 and 1", output.name),
        "Give it two outcomes, as 0 for the first and 1 for the second");
  }
}

}  // namespace quince::detail
