#include "geometry/domains/range.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <quince/core/error.hpp>

#include "geometry/domains/forms.hpp"

namespace quince::detail {
namespace {

[[noreturn]] void refuse_range(const Range& range, std::string_view fault, const char* remedy) {
  throw Error(
      fmt::format("The range of '{}', {}..{}, {}", range.name, range.low, range.high, fault),
      remedy);
}

void read_values(std::string_view text, Range& range) {
  const std::string what = fmt::format("the range of '{}'", range.name);
  if (text.find('|') != std::string_view::npos) {
    for (const std::string_view level : split_trimmed(text, "|")) {
      range.levels.push_back(domain_number(level, what));
    }
    return;
  }
  const std::vector<std::string_view> ends = split_trimmed(text, "..");
  if (ends.size() != 2 || text.find("...") != std::string_view::npos) {
    throw Error(fmt::format("The range of '{}' reads '{}'", range.name, text),
                "Write ranges like t=300..400, rate=1e-4..1:log, blades=2..9:int or d=0.1|0.2|0.5, "
                "with commas between them");
  }
  range.low = domain_number(ends[0], what);
  range.high = domain_number(ends[1], what);
}

}  // namespace

Range parse_range(std::string_view text, Index position) {
  Range range{.name = fmt::format("x{}", position + 1)};
  if (const std::size_t equals = text.find('='); equals != std::string_view::npos) {
    range.name = split_trimmed(text, "=").front();
    text.remove_prefix(equals + 1);
  }
  const std::vector<std::string_view> parts = split_trimmed(text, ":");
  read_values(parts.front(), range);
  for (std::size_t i = 1; i < parts.size(); ++i) {
    if (parts[i] != "log" && parts[i] != "int") {
      throw Error(fmt::format("The range of '{}' ends in ':{}'", range.name, parts[i]),
                  "Use :log, :int, both or neither");
    }
    (parts[i] == "log" ? range.log : range.whole) = true;
  }
  return range;
}

Range checked_range(Range range) {
  if (range.name.empty()) throw Error("A range of the box has no name", "Name it, as in t=0..1");
  std::vector<double>& levels = range.levels;
  if (!std::ranges::all_of(levels, [](double level) { return std::isfinite(level); })) {
    throw Error(fmt::format("A level of '{}' is not finite", range.name), "List finite numbers");
  }
  if (!levels.empty()) {
    std::ranges::sort(levels);
    levels.erase(std::unique(levels.begin(), levels.end()), levels.end());
    range.low = levels.front();
    range.high = levels.back();
  }
  if (!std::isfinite(range.high - range.low)) {
    refuse_range(range, "is not finite", "Give finite ends");
  }
  if (range.low > range.high) refuse_range(range, "is inverted", "Put the lower end first");
  if (range.low == range.high) {
    refuse_range(range, "is empty", "Widen it, or leave out an input that does not vary");
  }
  if (range.log && range.low <= 0) {
    refuse_range(range, "is logarithmic but not positive", "Start it above 0, or drop :log");
  }
  if (range.whole && (range.low != std::round(range.low) || range.high != std::round(range.high))) {
    refuse_range(range, "is of whole numbers but its ends are not", "Round them, or drop :int");
  }
  return range;
}

double fraction_of(const Range& range, double value) {
  if (range.low == range.high) return value - range.low;
  if (!range.log) return (value - range.low) / (range.high - range.low);
  const double start = std::log10(range.low);
  return (std::log10(value) - start) / (std::log10(range.high) - start);
}

double value_at(const Range& range, double fraction) {
  if (range.low == range.high) return range.low + fraction;
  if (fraction == 0) return range.low;
  if (fraction == 1) return range.high;
  const double value =
      range.log ? std::pow(10.0, std::lerp(std::log10(range.low), std::log10(range.high), fraction))
                : range.low + fraction * (range.high - range.low);
  return fraction > 0 && fraction < 1 ? std::clamp(value, range.low, range.high) : value;
}

double nearest_allowed(const Range& range, double value) {
  if (range.levels.empty() && !range.whole) return value;
  value = std::clamp(value, range.low, range.high);
  double below = std::floor(value);
  double above = std::ceil(value);
  if (!range.levels.empty()) {
    const auto next = std::lower_bound(range.levels.begin() + 1, range.levels.end() - 1, value);
    below = *(next - 1);
    above = *next;
  }
  const bool down = range.log ? value / below <= above / value : value - below <= above - value;
  return (down ? below : above) + 0.0;  // The sum turns -0 into 0.
}

double allowed_value_at(const Range& range, double fraction) {
  if (!range.levels.empty()) {
    const auto count = static_cast<double>(range.levels.size());
    return range.levels[static_cast<std::size_t>(std::clamp(fraction * count, 0.0, count - 1))];
  }
  if (!range.whole) return range.low == range.high ? range.low : value_at(range, fraction);
  const Range padded{.low = range.low - 0.5, .high = range.high + 0.5, .log = range.log};
  return std::clamp(std::floor(value_at(padded, fraction) + 0.5), range.low, range.high);
}

}  // namespace quince::detail
