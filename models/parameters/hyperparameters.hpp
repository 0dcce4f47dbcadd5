#pragma once

#include <quince/core/types.hpp>
#include <vector>

namespace quince::detail {

/// The size and reach of one term of a covariance.
struct TermScales {
  double variance = 1;
  Vector length_scales;  ///< One for each feature.
};

/// The hyperparameters of one process, in scaled units.
struct Hyperparameters {
  std::vector<TermScales> terms;
  Vector shape;  ///< Whatever else the covariance has, such as weights. Any real numbers.
  double noise = 0;
  double gradient_noise = 0;
  double jitter = 0;

  double total_variance() const;
  /// The factors on the features in whose distances near points are the most alike.
  Vector metric() const;

  /// As one vector: each term's variance and length scales, the shape, the noise, the gradient
  /// noise.
  Vector flatten() const;
  /// The inverse, for hyperparameters that are as many as these.
  Hyperparameters with_values(const Vector& flat) const;
};

inline Points in_metric(const Points& points, const Vector& metric) {
  return points * metric.asDiagonal();
}

}  // namespace quince::detail
