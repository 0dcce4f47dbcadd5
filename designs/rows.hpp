#pragma once

#include <quince/core/types.hpp>
#include <vector>

#include "core/stacked.hpp"

namespace quince::detail {

Points rows_at(const PointsView& points, const std::vector<Index>& rows);

/// The rows, in rising order, that repeat neither an earlier row nor one of `taken`.
std::vector<Index> fresh_rows(const PointsView& points, const PointsView& taken);

/// For each target in turn the nearest of the fresh candidates that is still free, while any is.
std::vector<Index> nearest_free_rows(const PointsView& targets, const PointsView& candidates,
                                     const PointsView& taken);

}  // namespace quince::detail
