#pragma once

#include "models/solvers/solver.hpp"
#include "models/solvers/trend.hpp"

namespace quince::detail {

/// The equations K α + F β = y and Fᵀ α = 0 of a kernel model with a trend, factored.
///
/// A kernel that is positive definite only on the null space of Fᵀ is first changed to
/// K - F Zᵀ - Z Fᵀ, which is the same there, and on the range of F a multiple of the identity that
/// lies within that spectrum. So it has a Cholesky factor, the same α, and the condition number of
/// the restricted matrix.
class DenseSystem {
 public:
  explicit DenseSystem(SharedProblem problem);

  /// False if the matrix is singular. `earlier` is a system of this problem's first sites, with the
  /// same parameters, whose part of the factor is copied.
  bool factor(const Hyperparameters& parameters, const DenseSystem* earlier = nullptr);

  /// The same before a gradient, which may then read the kernel's tiles from `room`.
  bool factor_keeping(const Hyperparameters& parameters, std::vector<compute::Tile>& room);

  /// As in DenseCost.
  void replace(SharedProblem problem) { problem_ = std::move(problem); }

  struct Fit {
    Solution solution;
    double quadratic_form;  ///< (y - F β)ᵀ K⁻¹ (y - F β).
  };
  Fit solve(const Vector& values) const;

  /// B, with P = K⁻¹ - B Bᵀ the matrix that takes y to α.
  Matrix trend_part_of_inverse() const;

  /// log det Fᵀ K⁻¹ F.
  double trend_log_determinant() const;

  /// A posterior covariance is the prior's, less kernel · kernelᵀ, plus trend · trendᵀ.
  struct Whitened {
    compute::PanelMatrix kernel;
    Matrix trend;
  };
  /// From the rows of prior covariances between `sites` and the problem's sites.
  Whitened whiten(compute::PanelMatrix cross, const Sites& sites) const;

  /// What the data takes off the prior variance of one site, from its row of prior covariances.
  double explained_variance(Vector cross, const Sites& site) const;

  /// The sum of kernels and monomials that, added to a prior covariance with some site, gives the
  /// posterior one. `cross` and `basis` are that site's prior covariances and its trend's basis.
  Solution correction(Vector cross, const Vector& basis) const;

  const Problem& problem() const { return *problem_; }
  const TrendBasis& trend() const { return trend_; }
  const Covariance& covariance() const { return *covariance_; }
  const PreparedSites& scaled_sites() const { return scaled_; }
  const Vector& diagonal() const { return diagonal_; }
  const compute::PanelMatrix& lower() const { return lower_; }
  const Matrix& q() const { return q_; }
  const Matrix& r_inverse() const { return r_inverse_; }

 private:
  void prepare(const Hyperparameters& parameters);
  Matrix definite_shift() const;
  bool factor_prepared(const DenseSystem* earlier);

  SharedProblem problem_;
  TrendBasis trend_;
  std::shared_ptr<const Covariance> covariance_;
  PreparedSites scaled_;
  Vector diagonal_;
  Matrix shift_;  ///< Z; no columns for a positive definite kernel.
  compute::PanelMatrix lower_;
  Matrix q_;  ///< L⁻¹ F = q r.
  Matrix r_inverse_;
};

}  // namespace quince::detail
