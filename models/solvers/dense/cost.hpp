#pragma once

#include "models/solvers/dense/system.hpp"

namespace quince::detail {

/// The exact cost of one problem, with its work space. Every cost changes by Σ W_ij dK_ij for some
/// symmetric W, which is made tile by tile and at once summed against the derivatives of the
/// kernel.
class DenseCost {
 public:
  DenseCost(SharedProblem problem, CostSettings settings);

  /// If the sites have velocities, the gradient has one entry for each before the two noises.
  std::optional<Cost> operator()(const Hyperparameters& parameters);

  /// Goes on with a problem of the same size, whose trend has the same values at its sites.
  void replace(SharedProblem problem) { system_.replace(std::move(problem)); }

  /// The diagonal of the matrix P that takes y to α, at the parameters of the last call.
  Vector projected_diagonal() const;

 private:
  Cost likelihood(const DenseSystem::Fit& fit, const WithinSites& within) const;
  Cost loo(const Vector& weights, double jitter);
  Vector form_projected();
  Vector gradient(const compute::PanelMatrix& a, const compute::PanelMatrix& b,
                  const compute::PanelMatrix& left, const compute::PanelMatrix& right) const;

  DenseSystem system_;
  CostSettings settings_;
  compute::PanelMatrix upper_;
  compute::PanelMatrix projected_;
  compute::PanelMatrix weighted_;
};

}  // namespace quince::detail
