#pragma once

#include <cmath>
#include <numbers>

// The standard normal distribution.
namespace quince::detail {

inline double normal_probability(double z) { return std::erfc(-z / std::numbers::sqrt2) / 2; }

/// Its inverse. Probabilities are kept between 1e-300 and 1 - 1e-16.
double normal_quantile(double probability);

}  // namespace quince::detail
