#pragma once

#include <span>

#include "models/problem.hpp"

namespace quince::detail {

/// The prior covariances between one site and some of a problem's values: the way to meet a few
/// scattered rows, where tiles would be mostly empty.
Vector cross_covariance(const Problem& problem, const Hyperparameters& parameters,
                        const Sites& sites, Index site, std::span<const Index> rows);

/// The factors on the inputs in whose distances near points are the most alike.
Vector neighbor_metric(const Hyperparameters& parameters);

inline Points in_metric(const Points& points, const Vector& metric) {
  return points * metric.asDiagonal();
}

}  // namespace quince::detail
