#pragma once

#include <quince/geometry/domain.hpp>

// Whole numbers and levels together with conditions. All points are in raw units.
namespace quince::detail {

/// Every point that a box of only discrete ranges allows, the first coordinate running fastest.
/// Nothing for any other domain, or if there are more than `most` or they are too hard to count.
std::optional<Points> list_allowed_points(const Domain& domain, Index most);

/// A point of the domain near `raw` whose discrete coordinates have allowed values, if a short
/// search finds one. Continuous coordinates move only as far as the linear conditions need.
std::optional<Vector> allowed_point_near(const Domain& domain, const VectorView& raw);

}  // namespace quince::detail
