#pragma once

#include <functional>
#include <quince/core/types.hpp>

namespace quince::detail {

/// min maxᵢ fᵢ(v), subject to c(v) ≥ 0, lower ≤ v ≤ upper, and equations · v staying as it is. The
/// coordinates span about 1, and so do the values.
struct MinimaxProblem {
  /// One row for each point: the `pieces` fᵢ, and then the constraints.
  std::function<Matrix(const Points&)> values;
  Index pieces = 1;
  Vector lower;
  Vector upper;
  Matrix equations;
  /// If it is given, the same as `values` for points that lie very near the first one, at less
  /// cost, and right only to first order.
  std::function<Matrix(const Points&)> values_nearby{};
  /// Whether the search may end at this point and value, since it is known where it would lead.
  std::function<bool(const Vector&, double)> is_known;
};

/// How far below 0 a constraint may end.
inline constexpr double constraint_tolerance = 5e-7;

/// A local minimum near `start`; or if the constraints cannot be met, a point that comes closer.
Vector minimise_locally(const MinimaxProblem& problem, Vector start);

}  // namespace quince::detail
