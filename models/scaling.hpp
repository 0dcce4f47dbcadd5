#pragma once

#include <quince/models/dataset.hpp>
#include <quince/models/options.hpp>

// The maps from a user's units to those in which models are fitted.
namespace quince::detail {

/// x ↦ (x - centre) · factor. An input that is ignored has a factor of 0.
struct InputScaling {
  Vector centre;
  Vector factor;

  /// Maps the data into [-1/2, 1/2]: each input by itself, or if isotropic all alike.
  static InputScaling of(const Points& x, const FitOptions& options);

  Points apply(const PointsView& x) const;
  std::vector<int> active_inputs() const;
};

/// y ↦ (y - offset) / scale, after any logarithm.
struct OutputScaling {
  double offset = 0;
  double scale = 1;

  /// Only a trend can take an offset back.
  static OutputScaling of(const Vector& y, int trend);
};

}  // namespace quince::detail
