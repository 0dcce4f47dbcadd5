#pragma once

#include "studies/suggest/exploration.hpp"

namespace quince::detail {

/// As explore(), with a level of fidelity for each point, which it returns, from 1 for the
/// cheapest. There is a cost for each of the model's levels.
std::vector<Index> explore_levels(Batch& batch, Index count, const std::vector<double>& costs,
                                  const Exploration& exploration, Reporter& reporter);

}  // namespace quince::detail
