#pragma once

#include <quince/core/types.hpp>

// The weights of a mixture, from its members' errors on rows that they did not see: one column a
// member. They sum to 1.
namespace quince::detail {

/// In proportion to the inverse squares of the mean squared errors. With few rows, that predicts
/// better than any weights that are fitted, and keeps enough members for their disagreement to
/// show.
Vector power_weights(const Matrix& errors);

/// Those of least squared error (Breiman, "Stacked regressions"), for many rows. On these rows the
/// mixture is then no worse than any member.
Vector stacking_weights(const Matrix& errors);

}  // namespace quince::detail
