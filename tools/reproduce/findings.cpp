#include "findings.hpp"

#include <fmt/ranges.h>

#include <cmath>

#include "console.hpp"

namespace quince::reproduce {
namespace {

/// All text is the program's own and has no control characters, so C's escapes are JSON's.
std::string json_string(const std::string& text) { return fmt::format("{:?}", text); }

template <class Item, class Write>
std::string json_list(const std::vector<Item>& items, Write write, const char* separator = ", ") {
  std::string list;
  for (const Item& item : items) list += (list.empty() ? "" : separator) + write(item);
  return '[' + list + ']';
}

std::string claim_json(const Claim& claim) {
  return fmt::format(R"({{"what": {}, "paper": {}, "ours": {}, "agrees": {}, "reason": {}}})",
                     json_string(claim.what), claim.paper.json, claim.ours.json, claim.agrees,
                     claim.agrees || claim.reason.empty() ? "null" : json_string(claim.reason));
}

/// Prints words in lines of at most 100 bytes, those after the first indented as far as `lead`.
void print_wrapped(const std::string& lead, std::string_view words) {
  const std::size_t width = 100 - lead.size();
  std::string text = lead;
  while (words.size() > width && words.rfind(' ', width) != std::string_view::npos) {
    const std::size_t end = words.rfind(' ', width);
    text += fmt::format("{}\n{:{}}", words.substr(0, end), "", lead.size());
    words.remove_prefix(end + 1);
  }
  tool::print(fmt::format("{}{}\n", text, words));
}

}  // namespace

Cell::Cell(double value)
    : text(tool::rounded(value, 5)),
      json(std::isfinite(value) ? fmt::format("{}", value) : "null") {}

Cell::Cell(std::string words) : text(std::move(words)), json(json_string(text)) {}

void Findings::begin(const std::string& name, const std::string& citation) {
  paper_ = name;
  if (!json_) print_wrapped("# ", citation);
}

void Findings::add(const Section& section) {
  for (const Claim& claim : section.claims) {
    ++(claim.agrees ? agreeing_ : claim.reason.empty() ? unexplained_ : explained_);
  }
  if (!json_) return print_section(section);
  sections_.push_back(section_json(section));
}

void Findings::print_section(const Section& section) const {
  tool::print("\n## " + section.title + "\n\n");
  std::vector<std::vector<std::string>> table{section.columns};
  for (const Row& row : section.rows) {
    table.emplace_back();
    for (const Cell& cell : row) table.back().push_back(cell.text);
  }
  tool::print_aligned(table);
  tool::print("\n");
  for (const std::string& note : section.notes) print_wrapped("note     ", note);
  for (const Claim& claim : section.claims) {
    const std::string why = claim.reason.empty() ? "No reason is known." : claim.reason;
    print_wrapped(claim.agrees ? "agrees   " : "DIFFERS  ",
                  fmt::format("{}. Paper: {}. Ours: {}.{}", claim.what, claim.paper.text,
                              claim.ours.text, claim.agrees ? "" : ' ' + why));
  }
}

std::string Findings::section_json(const Section& section) const {
  const auto row_json = [](const Row& row) {
    return json_list(row, [](const Cell& cell) { return cell.json; });
  };
  return fmt::format(
      "  {{\"paper\": {}, \"title\": {},\n   \"columns\": {},\n   \"rows\": {},\n"
      "   \"notes\": {},\n   \"claims\": {}}}",
      json_string(paper_), json_string(section.title), json_list(section.columns, json_string),
      json_list(section.rows, row_json, ",\n    "), json_list(section.notes, json_string),
      json_list(section.claims, claim_json, ",\n    "));
}

void Findings::finish() const {
  if (json_) {
    tool::print(
        fmt::format("{{\"full\": {}, \"agreeing\": {}, \"explained\": {}, \"unexplained\": {},\n"
                    " \"sections\": [\n{}]}}\n",
                    full_, agreeing_, explained_, unexplained_, fmt::join(sections_, ",\n")));
  } else {
    tool::print(fmt::format(
        "\nClaims that agree: {}. That differ for a reason: {}. For none: {}.\n{}", agreeing_,
        explained_, unexplained_,
        full_ ? "" : "This was the quick mode; --full takes the papers' sizes and repeats.\n"));
  }
}

}  // namespace quince::reproduce
