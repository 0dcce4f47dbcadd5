#include <Eigen/Cholesky>
#include <cmath>
#include <numbers>

#include "compute/cholesky.hpp"

#include "compute/spectrum.hpp"
#include "core/parallel.hpp"
#include "models/solvers/dense/dense.hpp"
#include "models/solvers/dense/posterior.hpp"
#include "models/solvers/loo_cost.hpp"

namespace quince::detail {
namespace {

/// The factor of an earlier model if this problem's matrix starts with that model's, or null.
std::shared_ptr<const DenseFactor> leading_factor(const Problem& problem,
                                                  const Hyperparameters& parameters,
                                                  const Posterior* earlier) {
  const auto* dense = dynamic_cast<const DensePosterior*>(earlier);
  if (dense == nullptr) return nullptr;
  const Problem& part = dense->problem();
  const Index n = part.sites.size();
  const bool leads = n <= problem.sites.size() && part.sites_per_run == problem.sites_per_run &&
                     dense->parameters().flatten() == parameters.flatten() &&
                     part.sites.points == problem.sites.points.topRows(n) &&
                     part.diagonal(dense->parameters()) == problem.diagonal(parameters).head(n);
  return leads ? dense->factor() : nullptr;
}

Matrix inverse_blocks(const compute::PanelMatrix& lower, Index side) {
  if (side == 1) return compute::inverse_diagonal(lower);
  compute::PanelMatrix upper = compute::PanelMatrix::upper(lower.rows());
  compute::invert_factor(lower, upper);

  Matrix blocks = Matrix::Zero(lower.rows(), side);
  parallel_for(lower.rows(), [&](Index i) {
    for (Index c = 0; c < side; ++c) {
      const Index j = i - i % side + c;
      for (Index k = std::max(i, j); k < lower.rows(); ++k) {
        blocks(i, c) += upper(i, k) * upper(j, k);
      }
    }
  });
  return blocks;
}

/// K⁻¹ = U Uᵀ, and each new site adds one column to U = L⁻ᵀ.
Matrix extend_inverse_blocks(const compute::PanelMatrix& lower, const Matrix& earlier) {
  const Index n = lower.rows();
  const Index side = earlier.cols();
  const Matrix columns =
      compute::solve_upper(lower, Matrix::Identity(n, n).rightCols(n - earlier.rows()));
  return Matrix::NullaryExpr(n, side, [&](Index i, Index c) {
    return (i < earlier.rows() ? earlier(i, c) : 0) +
           columns.row(i).dot(columns.row(i - i % side + c));
  });
}

/// Factors with more and more jitter, until rounding no longer rules the inverse.
std::shared_ptr<const DenseFactor> factor_with_jitter(const SharedProblem& problem,
                                                      Hyperparameters& parameters,
                                                      const DenseFactor* earlier) {
  const double least = least_jitter * kernel_magnitude(*problem, parameters);
  auto factor = std::make_shared<DenseFactor>(problem);
  const compute::PanelMatrix& lower = factor->system.lower();
  for (;; earlier = nullptr, raise_jitter(parameters, least)) {
    if (factor->system.factor(parameters, earlier != nullptr ? &earlier->system : nullptr)) {
      const bool few_new = earlier != nullptr && !problem->is_conditional() &&
                           8 * earlier->inverse_blocks.rows() > 7 * lower.rows();
      factor->inverse_blocks = few_new ? extend_inverse_blocks(lower, earlier->inverse_blocks)
                                       : inverse_blocks(lower, problem->sites_per_run);
      if (factor->inverse_blocks.maxCoeff() * least < 10) {
        factor->condition_number = compute::condition_number(lower);
        return factor;
      }
    }
  }
}

/// Leaves out each run whole, with its derivatives.
void leave_runs_out(const DenseFactor& factor, const Vector& weights, Inference& inference) {
  const Index side = factor.inverse_blocks.cols();
  const Index runs = weights.size() / side;
  const Matrix trend = factor.system.trend_part_of_inverse();
  inference.loo_residuals = inference.loo_variances = Vector::Constant(runs, std::nan(""));
  Eigen::MatrixXd projected;
  Eigen::LLT<Eigen::MatrixXd> cholesky;
  for (Index run = 0; run < runs; ++run) {
    const auto own_trend = trend.middleRows(run * side, side);
    projected = factor.inverse_blocks.middleRows(run * side, side);
    projected -= own_trend.lazyProduct(own_trend.transpose());
    if (informative_diagonal(projected(0, 0), factor.inverse_blocks(run * side, 0)) == 0) continue;
    if (cholesky.compute(projected).info() != Eigen::Success) continue;
    const Eigen::VectorXd first_row = cholesky.solve(Eigen::VectorXd::Unit(side, 0));
    inference.loo_residuals[run] = first_row.dot(weights.segment(run * side, side));
    inference.loo_variances[run] = first_row[0];
  }
}

}  // namespace

Inference dense_solve(SharedProblem problem, const Hyperparameters& parameters,
                      const Posterior* earlier) {
  Hyperparameters used = parameters;
  std::shared_ptr<const DenseFactor> factor = leading_factor(*problem, used, earlier);
  if (!factor || factor->inverse_blocks.rows() != problem->sites.size()) {
    factor = factor_with_jitter(problem, used, factor.get());
  }
  const DenseSystem& system = factor->system;
  DenseSystem::Fit fit = system.solve(problem->values);
  const Vector& weights = fit.solution.weights;

  Inference inference{.jitter = used.jitter, .condition_number = factor->condition_number};
  leave_runs_out(*factor, weights, inference);
  inference.log_likelihood = -(weights.size() * std::log(2 * std::numbers::pi) +
                               fit.quadratic_form + compute::log_determinant(system.lower())) /
                             2;
  inference.log_likelihood += WithinSites(*problem, used).log_likelihood();
  inference.misfit =
      used.jitter *
      weights(Eigen::seqN(0, problem->runs(), problem->sites_per_run)).cwiseAbs().maxCoeff();
  inference.dropped_terms = system.trend().monomials.size() - system.trend().size();
  inference.posterior = std::make_shared<DensePosterior>(
      std::move(problem), std::move(used), std::move(fit.solution), std::move(factor));
  return inference;
}

}  // namespace quince::detail
