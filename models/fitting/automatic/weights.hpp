#pragma once

#include <quince/core/types.hpp>

// The weights of a mixture, from its members' errors on rows that they did not see. They sum to 1.
namespace quince::detail {

/// In proportion to the inverse fourth powers of the members' RMS errors, or all 0 if none is
/// finite. With few rows, that predicts better than any weights that are fitted, and keeps enough
/// members for their disagreement to show.
Vector power_weights(const Vector& errors);

/// Those of least squared error (Breiman, "Stacked regressions"), for many rows, from a column for
/// each member. On these rows the mixture is then no worse than any member.
Vector stacking_weights(const Matrix& errors);

}  // namespace quince::detail
