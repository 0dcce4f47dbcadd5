#pragma once

#include <functional>
#include <quince/core/types.hpp>
#include <vector>

namespace quince::detail {

/// A function to maximise, asked for many points at once, since a model answers a block of them for
/// little more than one.
struct AscentProblem {
  /// Smooth, and defined throughout the bounds. The rows come in stencils: a point, and then that
  /// point moved very little along each moving coordinate. First order is enough for those.
  std::function<Vector(const Points&)> height;
  /// Moves each row to a place that is allowed, and gives its height, or less if it is unfit.
  std::function<Vector(Points&)> settle;
  Vector lower;
  Vector upper;
  std::vector<Index> moving;  ///< The coordinates that may change.
};

/// Takes each row of `points`, whose settled `heights` are given, up to a local maximum.
void ascend(const AscentProblem& problem, Points& points, Vector& heights, int most_steps);

}  // namespace quince::detail
