#include "core/checks.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <numeric>
#include <quince/core/error.hpp>

namespace quince::detail {
namespace {

std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      const std::size_t replace = diagonal + (letter == b[j - 1] ? 0 : 1);
      diagonal = row[j];
      row[j] = std::min({replace, row[j] + 1, row[j - 1] + 1});
    }
  }
  return row.back();
}

}  // namespace

void require_finite(const PointsView& values, std::string_view what) {
  for (Index i = 0; i < values.rows(); ++i) {
    for (Index j = 0; j < values.cols(); ++j) {
      if (std::isfinite(values(i, j))) continue;
      throw Error(fmt::format("Row {}, column {} of {} is {}", i + 1, j + 1, what,
                              std::isnan(values(i, j)) ? "NaN" : "infinite"),
                  "Give a finite number, or remove the row");
    }
  }
}

void refuse_name(std::string_view kind, std::string_view name,
                 const std::vector<std::string>& known) {
  std::string hint;
  std::size_t closest = std::min<std::size_t>(3, name.size());
  for (const std::string& candidate : known) {
    if (const std::size_t distance = edit_distance(name, candidate); distance < closest) {
      closest = distance;
      hint = fmt::format("Did you mean '{}'? ", candidate);
    }
  }
  throw Error(fmt::format("There is no {} '{}'", kind, name),
              fmt::format("{}Choose from: {}", hint, fmt::join(known, ", ")));
}

std::vector<std::string> numbered_names(Index count) {
  std::vector<std::string> names;
  for (Index j = 1; j <= count; ++j) names.push_back(fmt::format("x{}", j));
  return names;
}

}  // namespace quince::detail
