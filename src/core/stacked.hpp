#pragma once

#include <quince/core/types.hpp>

namespace quince::detail {

/// The rows of `top`, which may have none, and then those of `bottom`.
inline Points stacked(const PointsView& top, const PointsView& bottom) {
  Points all(top.rows() + bottom.rows(), bottom.cols());
  if (top.rows() > 0) all.topRows(top.rows()) = top;
  all.bottomRows(bottom.rows()) = bottom;
  return all;
}

}  // namespace quince::detail
