#pragma once

#include <quince/core/types.hpp>
#include <vector>

namespace quince::detail {

/// Sets of columns, each of which is taken from another point in turn.
using Swaps = std::vector<std::vector<int>>;

/// Blocks of rows: those of `a`, and then for each swap those of `a` with its columns from `b`.
inline Points swapped_points(const PointsView& a, const PointsView& b, const Swaps& swaps) {
  const Index n = a.rows();
  Points points = a.replicate(std::ssize(swaps) + 1, 1);
  for (Index k = 0; k < std::ssize(swaps); ++k) {
    for (const int column : swaps[k]) points.col(column).segment(n * (k + 1), n) = b.col(column);
  }
  return points;
}

}  // namespace quince::detail
