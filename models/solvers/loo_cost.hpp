#pragma once

#include "models/solvers/solver.hpp"

// With α = P y, leaving site i out gives the residual α_i / P_ii, of variance 1 / P_ii (Dubrule,
// "Cross validation of kriging in a unique neighborhood").
namespace quince::detail {

/// P_ii, or 0 if it is only the rounding left from (K⁻¹)_ii: the trend cannot do without that site.
inline double informative_diagonal(double projected, double inverse) {
  return projected > 1e-10 * inverse ? projected : 0;
}

struct LooCost {
  double value = 0;
  double scale = 1;
  Vector by_weights;   ///< The derivatives by α,
  Vector by_diagonal;  ///< and by the diagonal of P.
};

/// Sites whose `diagonal` is 0 do not count.
LooCost loo_cost(CostSettings settings, const Vector& weights, const Vector& diagonal,
                 double jitter);

}  // namespace quince::detail
