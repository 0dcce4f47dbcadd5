#pragma once

#include <cmath>
#include <numbers>

namespace quince::detail {

/// log E max(G, 0) for a normal gain G. The logarithm still ranks points where the improvement
/// itself underflows (Ament et al., "Unexpected Improvements to Expected Improvement for Bayesian
/// Optimization").
inline double log_expected_improvement(double mean_gain, double sd) {
  const double z = mean_gain / sd;
  const double log_density = -(z * z + std::log(2 * std::numbers::pi)) / 2;
  if (z > -25) {
    return std::log(sd * (std::exp(log_density) + z * std::erfc(-z / std::numbers::sqrt2) / 2));
  }
  const double w = 1 / (z * z);
  return std::log(sd * w) + log_density + std::log1p(w * (-3 + w * (15 - 105 * w)));
}

}  // namespace quince::detail
