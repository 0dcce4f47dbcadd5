#pragma once

#include <quince/studies/sensitivity.hpp>

#include "studies/uncertainty/input_distribution.hpp"

namespace quince::detail {

/// For each variable: at each level of a category, or at some order statistics of it in `sample`.
std::vector<MainEffect> main_effects(const Model& model, const InputDistribution& inputs,
                                     const Points& sample, Index output);

}  // namespace quince::detail
