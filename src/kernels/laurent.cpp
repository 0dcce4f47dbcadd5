#include "kernels/laurent.hpp"

#include <cmath>

#include "compute/radial.hpp"

namespace quince::detail {

Laurent Laurent::derivative(double weight, double bend) const {
  Laurent result{.lowest = lowest - 2};
  for (Index k = 0; k <= std::ssize(coefficients); ++k) {
    const double power = k + lowest;
    const double lowered = k < std::ssize(coefficients) ? power * coefficients[k] : 0;
    const double kept = k > 0 ? (weight + bend * (power - 1)) * coefficients[k - 1] : 0;
    // The low terms of a smooth kernel cancel exactly. Rounding must not leave a pole behind.
    const bool cancels = std::abs(lowered + kept) <= 1e-12 * std::abs(kept);
    if (cancels && result.coefficients.empty() && k < std::ssize(coefficients)) {
      ++result.lowest;
    } else {
      result.coefficients.push_back((lowered + kept) / 2);
    }
  }
  return result;
}

void Laurent::evaluate(double* result, const double* envelope, const double* radius,
                       Index count) const {
  compute::times_polynomial(result, envelope, coefficients, lowest, radius, count);
}

}  // namespace quince::detail
