#pragma once

#include "models/solvers/solver.hpp"
#include "models/solvers/trend.hpp"
#include "models/solvers/vecchia/ordering.hpp"

namespace quince::detail {

/// The product of each value's density given its conditioning set, with the trend by generalised
/// least squares. Several threads may evaluate it at once.
class VecchiaLikelihood {
 public:
  /// The sets are found in `metric`, and then stay, so that the likelihood is smooth.
  VecchiaLikelihood(SharedProblem problem, const Vector& metric, const std::vector<Index>& order);

  struct Value {
    Cost cost;
    Vector trend;         ///< The coefficients of all monomials,
    Matrix trend_spread;  ///< and a square matrix S for which S Sᵀ is their covariance.
  };
  /// Nothing if a block is singular.
  std::optional<Value> evaluate(const Hyperparameters& parameters, CostSettings settings,
                                bool with_gradient) const;

  const ConditioningSets& sets() const { return sets_; }
  Index dropped_terms() const { return to_monomials_.rows() - to_monomials_.cols(); }

 private:
  struct Sums;
  std::optional<Sums> sum_over(Index begin, Index end, const Hyperparameters& parameters,
                               Index derivatives) const;

  SharedProblem problem_;
  ConditioningSets sets_;
  Matrix columns_;  ///< The trend's basis, and last the values.
  Matrix to_monomials_;
};

}  // namespace quince::detail
