#pragma once

#include "core/random.hpp"
#include "studies/suggest/batch.hpp"

namespace quince::detail {

struct ImprovementSearch {
  /// Uniform points, the best of which start the ascent.
  Index samples = 2000;
  /// A trust region: a part of the domain's bounds, in metric coordinates.
  std::optional<Bounds> region;
  /// Keeps away from the finished runs too, and not only from the running ones.
  bool leaves_runs = false;
};

/// Adds the point of greatest expected improvement. Returns false, and adds nothing, if none
/// promises enough beside the points that are running.
bool improve(Batch& batch, const OutputGoals& goals, const ImprovementSearch& search,
             Random& random);

}  // namespace quince::detail
