#include "geometry/covering/objective.hpp"

#include <numbers>

namespace quince::detail {

TieRule::TieRule(const Bounds& bounds, bool enabled)
    : upper_(bounds.upper), rates_(Vector::Zero(bounds.upper.size())) {
  double total = 0;
  for (Index j = 0; j < rates_.size(); ++j) total += 1 / (j + std::numbers::pi);
  for (Index j = 0; enabled && j < rates_.size(); ++j) {
    const double width = bounds.upper[j] - bounds.lower[j];
    if (width > 0) rates_[j] = strength / (total * (j + std::numbers::pi) * width);
  }
}

void tidy_point(const Domain& domain, Vector& point) {
  constexpr double grid = 0x1p20;
  const Bounds& bounds = domain.bounds();
  Vector tidied = point;
  for (Index j = 0; j < point.size(); ++j) {
    const double width = bounds.upper[j] - bounds.lower[j];
    if (width == 0) continue;
    const double fraction = (point[j] - bounds.lower[j]) / width;
    const double simple = std::round(fraction * grid) / grid;
    if (std::abs(fraction - simple) > 4e-15) continue;
    tidied[j] = std::lerp(bounds.lower[j], bounds.upper[j], simple);
  }
  if (tidied != point && domain.contains_metric(tidied)) point = tidied;
}

}  // namespace quince::detail
