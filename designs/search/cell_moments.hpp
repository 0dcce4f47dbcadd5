#pragma once

#include "designs/search/descent.hpp"

namespace quince::detail {

/// (∫ r^p)^(2/p) over a convex polygon, where r is the distance to the nearest point and
/// p = 2^(doublings + 1), from exact Voronoi cells. As p grows it tends to the covering radius
/// squared. The polygon's vertices run anticlockwise.
PointObjective voronoi_moment(Points polygon, int doublings);

/// The same for any domain, with a sum over `samples` for the integral. They are not copied.
PointObjective sampled_moment(const Points& samples, int doublings);

}  // namespace quince::detail
