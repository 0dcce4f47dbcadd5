#pragma once

#include <quince/core/types.hpp>
#include <vector>

namespace quince::detail {

/// A move of one point to one site.
struct GapMove {
  Index point;
  Index site;
};

/// While some site is more than `factor` ≥ 1 times as far from all points as the two closest are
/// from each other, moves one of those two there. The first `fixed` points stay, and their
/// distances to each other do not count. Among the sites, the mesh ratio ends at most 2 · factor.
std::vector<GapMove> fill_gaps(Points& points, Index fixed, const PointsView& sites, double factor);

}  // namespace quince::detail
