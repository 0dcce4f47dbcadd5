#pragma once

#include "core/swaps.hpp"
#include "models/covariance/covariance.hpp"

namespace quince::detail {

/// Sums Σᵢ wᵢ k(u, cᵢ) over fixed centres, near one point u. All of a sum's derivatives, or all its
/// values with one input changed, cost a few times what its value does, however many the inputs
/// are. It must not outlive the covariance. Safe to share between threads.
class KernelExpansion {
 public:
  KernelExpansion(const Covariance& covariance, const PointsView& centres);

  /// By each feature.
  Vector gradient(const VectorView& point, const VectorView& weights) const;

  /// The values at swapped_points(), with a column for each block.
  Matrix swapped(const PointsView& a, const PointsView& b, const Swaps& swaps,
                 const VectorView& weights) const;

 private:
  class Rows;
  struct Touch;

  /// The features, and then their projections.
  Vector coordinates_of(const VectorView& point) const;
  /// For each product, the swaps that change it.
  std::vector<std::vector<Touch>> touches(const Swaps& swaps) const;

  const Covariance& covariance_;
  std::vector<CovarianceProduct> products_;
  Matrix projections_;
  std::vector<Vector> scales_;   ///< Of the coordinates, for each term.
  std::vector<Matrix> centres_;  ///< Scaled by those, and padded for the vector loops.
};

}  // namespace quince::detail
