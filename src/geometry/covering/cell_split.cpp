#include "geometry/covering/cell_split.hpp"

namespace quince::detail {

bool split_at(Cell& cell, Index axis, double position) {
  if (!(position > cell.low(axis) && position < cell.high(axis))) return false;
  cell.axis = static_cast<std::int32_t>(axis);
  cell.split_below = cell.split_above = position;
  return true;
}

void split_widest_side(Cell& cell) {
  Index axis = 0;
  for (Index j = 1; j < cell.dimension(); ++j) {
    if (cell.high(j) - cell.low(j) > cell.high(axis) - cell.low(axis)) axis = j;
  }
  if (!split_at(cell, axis, (cell.low(axis) + cell.high(axis)) / 2)) cell.axis = -1;
}

bool split_at_kink(Cell& cell, const double* site, const double* point) {
  Index axis = -1;
  double largest = 0;
  for (Index j = 0; j < cell.dimension(); ++j) {
    const double before = std::min(site[j], point[j]) - cell.low(j);
    const double after = cell.high(j) - std::max(site[j], point[j]);
    if (before <= 0 || after <= 0) continue;
    const double excess = before * after / (cell.high(j) - cell.low(j));
    if (excess > largest) axis = j;
    largest = std::max(largest, excess);
  }
  return axis >= 0 && split_at(cell, axis, site[axis]);
}

bool split_at_cube_face(Cell& cell, const double* sites, double radius, double margin) {
  double most_covered = 0;
  for (const std::int32_t index : cell.sites) {
    const double* site = sites + index * cell.dimension();
    double covered = 1;
    double most_left = 0;
    Index axis = -1;
    double side = 0;
    for (Index j = 0; j < cell.dimension() && covered > most_covered; ++j) {
      const double width = std::max(cell.high(j) - cell.low(j), 1e-200);
      const double below = std::max(site[j] - (radius + margin) - cell.low(j), 0.0) / width;
      const double above = std::max(cell.high(j) - (site[j] + (radius + margin)), 0.0) / width;
      covered *= std::max(1 - below - above, 0.0);
      if (std::max(below, above) <= most_left) continue;
      most_left = std::max(below, above);
      axis = j;
      side = below > above ? -1 : 1;
    }
    if (covered <= most_covered || axis < 0) continue;
    if (split_at(cell, axis, site[axis] + side * radius) ||
        split_at(cell, axis, site[axis] + side * (radius + margin))) {
      most_covered = covered;
    }
  }
  return most_covered > 0;
}

}  // namespace quince::detail
