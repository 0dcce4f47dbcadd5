#pragma once

#include <mutex>

#include "models/solvers/dense/system.hpp"

namespace quince::detail {

/// A factored system, with what is known of its inverse. Outputs that have the same matrix share
/// it.
struct DenseFactor {
  explicit DenseFactor(SharedProblem problem) : system(std::move(problem)) {}

  DenseSystem system;
  /// Row i holds the entries of K⁻¹ between site i and each site of its run.
  Matrix inverse_blocks;
  double condition_number = 0;
};

class DensePosterior : public Posterior {
 public:
  /// Without a `factor`, one is made when a variance is first needed.
  DensePosterior(SharedProblem problem, Hyperparameters parameters, Solution solution,
                 std::shared_ptr<const DenseFactor> factor);

  const Solution& solution() const override { return solution_; }
  Moments predict(const Sites& sites, bool with_variance) const override;
  Matrix means_beside(std::span<const Posterior* const> all, const Sites& sites) const override;
  Matrix covariance(const Sites& sites) const override;
  const PointwisePosterior* pointwise() const override;

  const Problem& problem() const { return *problem_; }
  const Hyperparameters& parameters() const { return parameters_; }
  const Covariance& prior() const { return *covariance_; }
  const Monomials& monomials() const { return monomials_; }
  const std::shared_ptr<const DenseFactor>& factor() const;

 private:
  /// The mean at some sites. Their covariances with the data go to `cross`, unless it is null.
  Vector mean_at(const Sites& sites, compute::PanelMatrix* cross) const;
  Matrix means_at(std::span<const Posterior* const> all, const Sites& sites,
                  compute::PanelMatrix* cross) const;

  /// One value, without the empty rows of a tile. `system` is null if no variance is wanted.
  Moments predict_one(const Sites& site, const DenseSystem* system) const;

  SharedProblem problem_;
  Hyperparameters parameters_;
  Solution solution_;
  std::shared_ptr<const Covariance> covariance_;
  PreparedSites scaled_;
  Monomials monomials_;
  mutable std::mutex factor_lock_;
  mutable std::shared_ptr<const DenseFactor> factor_;
  mutable std::once_flag pointwise_made_;
  mutable std::unique_ptr<const PointwisePosterior> pointwise_;
};

}  // namespace quince::detail
