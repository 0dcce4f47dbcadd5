#pragma once

#include "models/state.hpp"

// What all kinds of prediction share.
namespace quince::detail {

/// Refuses queries of the wrong width, or that are not finite.
void check_queries(const Setting& setting, const PointsView& queries);

/// The scaled noise variance of a new observation. Noise known row by row counts by its mean.
double observation_noise(const FittedOutput& output);

}  // namespace quince::detail
