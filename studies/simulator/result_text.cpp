#include "studies/simulator/result_text.hpp"

#include <re2/re2.h>

#include <algorithm>
#include <cctype>

#include "io/text/number.hpp"

namespace quince::detail {
namespace {

constexpr std::string_view result_blanks = " \t\r\n";

/// A label, the word after its sign, and the word after that unless it is the next label.
struct Pair {
  std::string_view label;
  std::string_view value;
  std::string_view unit;
};

/// Each label runs from the line's start, or from the value before it. A colon is a sign only
/// before a number or after the `name`, since it also ends words like "Warning:".
std::vector<Pair> pairs_in(std::string_view line, std::string_view name) {
  // A number that goes on after a blank, like 1 234.5 or 1.5 x 10^3, is taken whole, and so is
  // none.
  static const RE2 value(
      R"re([ \t]*"?([-+]?[1-9]\d?\d? \d\d\d\b\S*|[-+]?[\d.]+ +(?:[eEdD][-+]?\d+\b|(?:[xX*]|\xC3\x97) *10\S*))re"
      R"re(|(?:[^\s,;")\]}|=]|,\d)*)"?)re",
      RE2::Latin1);
  std::vector<Pair> pairs;
  std::size_t start = 0;
  for (std::size_t sign = 0; (sign = line.find_first_of("=:", sign)) != line.npos;) {
    std::string_view label = line.substr(start, sign - start);
    re2::StringPiece rest(line.data() + sign + 1, line.size() - sign - 1);
    re2::StringPiece word;
    RE2::Consume(&rest, value, &word);
    const std::string_view bare = label.substr(0, label.find_last_not_of(" \t\"'") + 1);
    const bool is_clock = !bare.empty() &&
                          std::isdigit(static_cast<unsigned char>(bare.back())) != 0 &&
                          result_number(bare.substr(bare.find_last_of(" \t[:") + 1));
    if (line[sign++] == ':' && !bare.ends_with(name) &&
        (is_clock || !result_number({word.data(), word.size()})))
      continue;
    // Before a separator, or as one word before the label's own, stands the last value's unit.
    if (!pairs.empty()) {
      const std::size_t mark = bare.find_last_of(",;|");
      const std::string_view first = without_blanks(bare);
      const bool has_unit = mark != bare.npos || (first != name && first.find(' ') != first.npos);
      if (has_unit) pairs.back().unit = bare;
      label = mark != bare.npos ? bare.substr(mark + 1) : bare;
    }
    pairs.push_back({label, {word.data(), word.size()}});
    sign = start = rest.data() - line.data();
  }
  if (!pairs.empty()) pairs.back().unit = line.substr(start);
  for (Pair& pair : pairs) {
    pair.unit = without_blanks(pair.unit.substr(0, pair.unit.find_first_of(",;|")));
    pair.unit = pair.unit.substr(0, pair.unit.find_first_of(" \t"));
    if (pair.unit.find_first_not_of("\"')]}.") == line.npos || result_number(pair.unit))
      pair.unit = {};
  }
  return pairs;
}

/// Without the marks that decorate it, and with the unit that follows it in brackets apart.
std::pair<std::string_view, std::string_view> bare_label(std::string_view label,
                                                         std::string_view name) {
  label = without_blanks(label);
  label = label.substr(0, label.find_last_not_of("\"'") + 1);
  std::string_view unit;
  if (const std::size_t open = label.find_last_of("[(");
      !label.ends_with(name) && open != label.npos && open > 0 && label[open - 1] == ' ') {
    unit = label.substr(open);
    label = without_blanks(label.substr(0, open));
  }
  const std::size_t decoration = label.find_first_not_of(" \t\"'#*>-+=|{[(!%");
  return {label == name || decoration == label.npos ? label : label.substr(decoration), unit};
}

/// Letters of any script go on with a word.
bool ends_with_word(std::string_view label, std::string_view name) {
  if (!label.ends_with(name)) return false;
  if (label.size() == name.size()) return true;
  const auto before = static_cast<unsigned char>(label[label.size() - name.size() - 1]);
  return before < 0x80 && std::isalnum(before) == 0 &&
         std::string_view("_./-").find(static_cast<char>(before)) == label.npos;
}

}  // namespace

std::string_view without_blanks(std::string_view text) {
  text.remove_prefix(std::min(text.find_first_not_of(result_blanks), text.size()));
  return text.substr(0, text.find_last_not_of(result_blanks) + 1);
}

std::vector<std::string_view> words_between(std::string_view line, std::string_view marks) {
  std::vector<std::string_view> words;
  for (std::size_t at = 0; std::ssize(words) < max_columns &&
                           (at = line.find_first_not_of(marks, at)) != std::string_view::npos;) {
    words.push_back(line.substr(at, line.find_first_of(marks, at) - at));
    at += words.back().size();
  }
  return words;
}

std::optional<double> result_number(std::string_view word) {
  word = without_blanks(word);
  if (word.empty() || word.find_first_of(", '%") != std::string_view::npos) return std::nullopt;
  return parse_cell(word, '.');
}

std::vector<Mention> labelled_mentions(std::string_view text, const std::string& name) {
  constexpr Index most_readings = 6;
  static const RE2 digits(R"([-+]?\d[\d.]*(?:[eEdD][-+]?\d+)?)", RE2::Latin1);
  static const RE2 blanks(R"([ \t]+)", RE2::Latin1);
  std::vector<Mention> mentions;
  const auto add = [&](const Mention& mention) {
    // A line that leaves out the unit is the same figure as one that has it.
    const auto same = std::ranges::find_if(mentions, [&](const Mention& earlier) {
      return earlier.reading == mention.reading ||
             mention.reading.starts_with(earlier.reading + ' ') ||
             earlier.reading.starts_with(mention.reading + ' ');
    });
    if (same != mentions.end()) {
      *same = {std::max(same->reading, mention.reading), mention.value, mention.is_whole};
    } else if (std::ranges::count(mentions, mention.is_whole, &Mention::is_whole) < most_readings) {
      mentions.push_back(mention);
    }
  };
  for_each_line(text, [&](std::string_view line) {
    if (line.find(name) == std::string_view::npos) return;
    line = without_blanks(line);
    const std::string_view first = line.substr(0, line.find_first_of(" \t"));
    if (without_blanks(line.substr(first.size())) == name && result_number(first))
      return add({"# " + name, std::string(first)});
    for (const Pair& pair : pairs_in(line, name)) {
      const auto [label, bracketed] = bare_label(pair.label, name);
      if (!ends_with_word(label, name)) continue;
      std::string start(label.substr(0, std::min<std::size_t>(label.size() - name.size(), 200)));
      RE2::GlobalReplace(&start, digits, "#");
      RE2::GlobalReplace(&start, blanks, " ");
      std::string reading = start + name + " = #";
      const std::string_view unit = bracketed.empty() ? pair.unit : bracketed;
      if (!unit.empty()) (reading += ' ') += unit.substr(0, 40);
      add({reading, std::string(pair.value.substr(0, 400)), start.empty()});
    }
  });
  return mentions;
}

}  // namespace quince::detail
