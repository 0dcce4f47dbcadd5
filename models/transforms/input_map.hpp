#pragma once

#include <quince/models/options.hpp>

namespace quince::detail {

/// x ↦ (x - centre) · factor. An input that is ignored has a factor of 0.
struct InputMap {
  Vector centre;
  Vector factor;

  /// Maps the data into [-1/2, 1/2]: each input by itself, or if isotropic all alike.
  static InputMap of(const Points& x, const FitOptions& options);

  Points apply(const PointsView& x) const;
  std::vector<int> active_inputs() const;
};

}  // namespace quince::detail
