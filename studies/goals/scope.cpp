#include "studies/goals/scope.hpp"

#include <fmt/format.h>
#include <re2/re2.h>

#include <algorithm>
#include <quince/core/error.hpp>

#include <cctype>
#include "core/checks.hpp"
#include "geometry/conditions/typed_constants.hpp"
#include "geometry/domains/forms.hpp"
#include "io/text/number.hpp"
#include "models/interface/access.hpp"

namespace quince::detail {
namespace {

bool is_name_letter(unsigned char letter) {
  return letter > 127 || letter == '_' || std::isalnum(letter) != 0;
}

/// Whether a formula would take a name like "stress [MPa]" for several words.
bool needs_alias(const std::string& name) {
  return !name.empty() && !parse_cell(name, '.') &&
         (std::isdigit(static_cast<unsigned char>(name[0])) != 0 ||
          !std::ranges::all_of(name, is_name_letter));
}

std::vector<Variable> columns_of_cases(const Scope& scope) {
  std::vector<Variable> all = scope.inputs;
  all.insert(all.end(), scope.outputs.begin(), scope.outputs.end());
  return all;
}

/// Replaces each such name, with any quotes round it, by what `alias` gives for its column and its
/// length. The longest go first, since they may hold the others.
template <class Alias>
std::string with_aliases(std::string text, const std::vector<Variable>& columns,
                         const Alias& alias) {
  std::vector<Index> order;
  for (Index j = 0; j < std::ssize(columns); ++j) {
    if (needs_alias(columns[j].name) && text.find(columns[j].name) != std::string::npos)
      order.push_back(j);
  }
  std::ranges::stable_sort(order, std::greater{}, [&](Index j) { return columns[j].name.size(); });
  for (const Index j : order) {
    for (const char* quote : {"'", "\"", "`", ""}) {
      const std::string name = quote + columns[j].name + quote;
      const std::string other = alias(j, name.size());
      for (std::size_t at = text.find(name); at != std::string::npos;
           at = text.find(name, at + other.size()))
        text.replace(at, name.size(), other);
    }
  }
  return text;
}

/// Takes the quotes from names that need none. After == or !=, a level of that name keeps them.
std::string with_plain_names(std::string text, const std::vector<Variable>& columns) {
  static const RE2 quoted(R"re(([!=]=\s*)?('[^']*'|"[^"]*"|`[^`]*`))re");
  re2::StringPiece rest(text);
  for (re2::StringPiece sign, word; RE2::FindAndConsume(&rest, quoted, &sign, &word);) {
    const std::string name(word.data() + 1, word.size() - 2);
    const auto has_level = [&](const Variable& column) {
      return std::ranges::count(column.categories, name) > 0;
    };
    if (std::ranges::count(columns, name, &Variable::name) == 0 || parse_cell(name, '.') ||
        (!sign.empty() && std::ranges::any_of(columns, has_level)))
      continue;
    const std::size_t at = word.data() - text.data();
    text[at] = text[at + word.size() - 1] = ' ';
  }
  return text;
}

/// Puts 0 or 1 for the outcome in each comparison like `gel == pass`, and returns how many.
Index spell_outcomes(std::string& text, const Variable& output, const std::string& name) {
  const RE2 comparison(fmt::format(
      R"re((?:^|[^\w\pL]){}\s*[!=]=\s*('[^']*'|"[^"]*"|[^\s()&|?:,]+))re", RE2::QuoteMeta(name)));
  Index count = 0;
  for (std::size_t from = 0;; ++count) {
    re2::StringPiece word;
    if (!RE2::PartialMatch(re2::StringPiece(text.data() + from, text.size() - from), comparison,
                           &word))
      return count;
    std::string_view level(word.data(), word.size());
    from = level.data() - text.data();
    if (level.size() > 1 && (level[0] == '\'' || level[0] == '"'))
      level = level.substr(1, level.size() - 2);
    const std::optional<Index> outcome = outcome_named(output, level);
    if (!outcome) {
      throw Error(
          fmt::format("The output '{}' is never '{}'", output.name, level),
          fmt::format("Compare it with {} or {}", output.categories[1], output.categories[0]));
    }
    text.replace(from, word.size(), std::to_string(*outcome));
  }
}

bool is_function(const std::string& word) try {
  if (word == "P" || word == "mean" || word == "sd" || word == "quantile" || word == "pow" ||
      word == "hypot" || word == "atan2")
    return true;
  const Expression call(word + "(1)", {});
  return true;
} catch (const Error&) {
  return false;
}

}  // namespace

Scope Scope::of(const Model& model, const Domain& domain) {
  const Dataset& data = model.data();
  Scope scope{domain.variables()};
  const InputCoding coding(data, domain);
  for (const CodedVariable& variable : coding.variables()) {
    if (variable.coordinates.size() > 1) continue;
    Variable& input = scope.inputs[variable.coordinates[0]];
    input.name = variable.name;
    input.log = input.log || std::ranges::count(model.options().log_inputs, variable.name) > 0;
  }
  for (Index k = 0; k < data.y.cols(); ++k)
    scope.outputs.push_back(data.outcomes(k) != nullptr ? *data.outcomes(k)
                                                        : Variable{data.outputs[k]});
  return scope;
}

Scope Scope::of(std::vector<Variable> inputs, const std::vector<std::string>& outputs,
                const std::vector<std::string>& pass_fail) {
  Scope scope{std::move(inputs)};
  for (const std::string& name : outputs) {
    scope.outputs.push_back({name});
    if (std::ranges::count(pass_fail, name) > 0) scope.outputs.back().categories = {"0", "1"};
  }
  return scope;
}

std::vector<Index> Scope::outputs_among(const std::vector<Index>& columns) const {
  std::vector<Index> found;
  for (const Index column : columns) {
    if (column >= first_output() && column < size()) found.push_back(column - first_output());
  }
  return found;
}

std::string Scope::masked(std::string text) const {
  return with_aliases(std::move(text), columns_of_cases(*this),
                      [](Index, std::size_t length) { return std::string(length, '_'); });
}

Scope::Spelled Scope::spelled(std::string text) const {
  std::vector<Variable> columns = columns_of_cases(*this);
  std::vector<std::string> names = names_in(columns);
  text = with_aliases(std::move(text), columns, [&](Index j, std::size_t) {
    return names[j] = fmt::format("column_{}_", j + 1);
  });
  text = with_plain_names(std::move(text), columns);
  Index comparisons = 0;
  for (Index j = 0; j < size(); ++j) {
    if (j >= first_output() && columns[j].is_category())
      comparisons += spell_outcomes(text, columns[j], names[j]);
    columns[j].name = names[j];
  }
  columns.resize(inputs.size());
  return {with_numeric_constants(text, columns), names, comparisons > 0};
}

std::vector<FormulaWord> words_in(const std::string& formula, const Scope& known) {
  // A name, the sign after it, and the level that it may be compared with.
  static const RE2 word(
      R"re(('[^']*'|"[^"]*"|`[^`]*`|[\d.]+(?:[eE][-+]?\d+)?(?:[-:T][\d:.]+)*|[^\s\d\-+*/^()<>=!&|?:,][^\-+*/^()<>=!&|?:,]*))re"
      R"re(\s*(\(|[!=]=\s*(?:'[^']*'|"[^"]*"|[^\s()&|?:,]*))?)re");
  const std::string masked = known.masked(formula);
  std::vector<FormulaWord> words;
  re2::StringPiece rest(masked);
  for (re2::StringPiece found, after; RE2::FindAndConsume(&rest, word, &found, &after);) {
    std::string name(trimmed_formula(
        std::string_view(formula).substr(found.data() - masked.data(), found.size())));
    const bool is_number =
        std::isdigit(static_cast<unsigned char>(found[0])) != 0 || found[0] == '.';
    if (is_number || after == "(") continue;
    if (name.size() > 1 && name.find_first_of("'\"`") == 0) name = name.substr(1, name.size() - 2);
    const bool is_known = std::ranges::count(known.outputs, name, &Variable::name) > 0;
    if (!is_known && (name == "pi" || name == "e")) continue;
    auto same = std::ranges::find(words, name, &FormulaWord::name);
    if (same == words.end()) same = words.insert(same, {name, false});
    same->is_compared = same->is_compared || !after.empty();
  }
  return words;
}

bool is_formula(const std::string& text) {
  const std::size_t bracket = text.find('(');
  if (text.substr(0, bracket).find_first_of("+-*/^?") != std::string::npos) return true;
  if (bracket == std::string::npos) return false;
  const std::string word(trimmed_formula(std::string_view(text).substr(0, bracket)));
  return word.empty() || is_function(word);
}

std::string_view trimmed_formula(std::string_view text) {
  return split_trimmed(text, "\n").front();
}

}  // namespace quince::detail
