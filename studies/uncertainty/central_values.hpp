#pragma once

#include "models/predictors/predictor.hpp"

namespace quince::detail {

/// The weighted mean of the members' medians, which needs no variance; for a pass-or-fail output,
/// its chance.
Vector central_values(const Predictor& output, const Points& points);

/// The same at swapped_points(), with a column for each block.
Matrix swapped_central_values(const Predictor& output, const Points& a, const Points& b,
                              const Swaps& swaps);

/// Whether an analytic gradient is quicker than differences along so many inputs. A model answers a
/// tile of 24 points for little more than one.
inline bool gradient_pays(const Predictor& output, Index inputs) {
  return inputs >= 12 && output.has_quick_gradient();
}

}  // namespace quince::detail
