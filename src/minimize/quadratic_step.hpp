#pragma once

#include <optional>
#include <quince/core/types.hpp>

namespace quince::detail {

/// min t + pᵀ B p / 2, subject to vᵢ + gᵢᵀ p ≤ max v + t for the first `pieces` values,
/// vᵢ + gᵢᵀ p ≥ 0 for the others, least ≤ p ≤ most, and equations · p = 0.
struct StepProblem {
  const Matrix& hessian;  ///< B.
  const Matrix& slopes;   ///< One row g for each value.
  const Matrix& equations;
  Index pieces;
  Vector least;
  Vector most;
  /// Roughly, the gradient of the Lagrangian. It only speeds the solution.
  Vector pull;
};

struct QuadraticStep {
  Vector direction;
  double gain;         ///< -t.
  Vector multipliers;  ///< Of the values, signed so that the Lagrangian is their dot product.
};

/// Nothing if the constraints cannot be met, or if B is not positive definite.
std::optional<QuadraticStep> quadratic_step(const StepProblem& problem, const Vector& values);

}  // namespace quince::detail
