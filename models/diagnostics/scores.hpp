#pragma once

#include "models/predictors/predictor.hpp"

namespace quince::detail {

/// Scores predictions of some rows of `truth`.
Scores score(const Vector& truth, const HeldOut& predicted, bool has_error_bars);

}  // namespace quince::detail
