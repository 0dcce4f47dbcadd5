#include <fmt/ranges.h>

#include <algorithm>
#include <quince/models/summary.hpp>

namespace quince {

std::vector<std::string> verdicts(const FitSummary& summary) {
  if (const auto& curve = summary.curve) {
    return {fmt::format("Verdict on {}: {}. {}", curve->name, curve->verdict.grade,
                        curve->verdict.text)};
  }
  constexpr std::size_t most_names = 4;
  std::vector<std::pair<const Verdict*, std::vector<std::string>>> groups;
  for (const OutputSummary& output : summary.outputs) {
    auto group =
        std::ranges::find(groups, output.verdict.text, [](const auto& g) { return g.first->text; });
    if (group == groups.end()) group = groups.insert(group, {&output.verdict, {}});
    group->second.push_back(output.name);
  }
  std::vector<std::string> paragraphs;
  for (auto& [verdict, names] : groups) {
    const std::string more =
        names.size() > most_names ? fmt::format(" and {} more", names.size() - most_names) : "";
    names.resize(std::min(names.size(), most_names));
    paragraphs.push_back(fmt::format("Verdict on {}{}: {}. {}", fmt::join(names, ", "), more,
                                     verdict->grade, verdict->text));
  }
  return paragraphs;
}

}  // namespace quince
