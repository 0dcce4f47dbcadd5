#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>

// Tails of the normal distribution as logarithms, which still rank points where the values
// themselves underflow (Ament et al., "Unexpected Improvements to Expected Improvement for Bayesian
// Optimization").
namespace quince::detail {

/// log E max(G, 0) for a normal gain G.
inline double log_expected_improvement(double mean_gain, double sd) {
  const double z = mean_gain / sd;
  const double log_density = -(z * z + std::log(2 * std::numbers::pi)) / 2;
  if (z > -25) {
    return std::log(sd * (std::exp(log_density) + z * std::erfc(-z / std::numbers::sqrt2) / 2));
  }
  const double w = 1 / (z * z);
  return std::log(sd * w) + log_density + std::log1p(w * (-3 + w * (15 - 105 * w)));
}

/// log Φ(z).
inline double log_normal_probability(double z) {
  if (z > -25) return std::log(std::erfc(-z / std::numbers::sqrt2) / 2);
  const double w = 1 / (z * z);
  return -(z * z + std::log(2 * std::numbers::pi)) / 2 - std::log(-z) + std::log1p(w * (3 * w - 1));
}

/// log(eᵃ + eᵇ).
inline double log_of_sum(double a, double b) {
  const double larger = std::max(a, b);
  return larger - std::min(a, b) < 37 ? larger + std::log1p(std::exp(-std::abs(a - b))) : larger;
}

/// log(eᵃ - eᵇ), or -∞ unless a > b.
inline double log_of_difference(double a, double b) {
  if (!(a > b)) return -HUGE_VAL;
  return a - b < 37 ? a + std::log(-std::expm1(b - a)) : a;
}

}  // namespace quince::detail
