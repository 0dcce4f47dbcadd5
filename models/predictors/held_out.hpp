#pragma once

#include "models/predictors/predictor.hpp"

namespace quince::detail {

/// The predictions of a mixture from those of its members, in the rows that all of them have.
HeldOut mix_held_out(const std::vector<HeldOut>& parts, const std::vector<double>& weights);

/// The mean of -log N(truth; mean, variance) over its rows, but for a constant.
double mean_log_loss(const HeldOut& predicted, const Vector& truth);

}  // namespace quince::detail
