// The marginal likelihood and the leave-one-out costs, with their gradients (Rasmussen and
// Williams, "Gaussian Processes for Machine Learning", section 5.4; for the restricted likelihood,
// Harville, "Bayesian inference for variance components using only error contrasts").
#include "models/solvers/dense/cost.hpp"

#include <cmath>
#include <mutex>

#include "compute/cholesky.hpp"
#include "compute/products.hpp"
#include "models/solvers/dense/dense.hpp"
#include "models/solvers/loo_cost.hpp"

namespace quince::detail {
namespace {

using compute::PanelMatrix;
using compute::tile;

bool leaves_one_out(Criterion criterion) {
  return criterion == Criterion::loo_probability || criterion == Criterion::loo_error;
}

}  // namespace

DenseCost::DenseCost(SharedProblem problem, CostSettings settings)
    : system_(std::move(problem)),
      settings_(settings),
      upper_(PanelMatrix::upper(system_.lower().rows())) {
  if (!leaves_one_out(settings.criterion)) return;
  projected_ = PanelMatrix::full(upper_.rows(), upper_.columns());
  weighted_ = PanelMatrix::full(upper_.rows(), upper_.columns());
}

std::optional<Cost> DenseCost::operator()(const Hyperparameters& parameters) {
  thread_local std::vector<compute::Tile> room;
  if (!system_.factor_keeping(parameters, room)) return std::nullopt;
  const DenseSystem::Fit fit = system_.solve(system_.problem().values);
  compute::invert_factor(system_.lower(), upper_);
  return leaves_one_out(settings_.criterion) ? loo(fit.solution.weights, parameters.jitter)
                                             : likelihood(fit, {system_.problem(), parameters});
}

Vector DenseCost::projected_diagonal() const {
  return compute::squared_row_norms(upper_) -
         system_.trend_part_of_inverse().rowwise().squaredNorm();
}

/// 2W = K⁻¹ - α αᵀ / scale, with P in place of K⁻¹ if the likelihood is restricted.
Cost DenseCost::likelihood(const DenseSystem::Fit& fit, const WithinSites& within) const {
  const bool restricted = settings_.criterion == Criterion::restricted_likelihood;
  const Index terms = restricted ? system_.trend().size() : 0;
  const double freedom = upper_.rows() - terms + within.freedom;
  const double quadratic_form = fit.quadratic_form + within.quadratic_form;
  Cost cost{.scale = settings_.profiled ? quadratic_form / freedom : 1};
  cost.value = (freedom * std::log(cost.scale) + quadratic_form / cost.scale +
                within.log_determinant + compute::log_determinant(system_.lower()) +
                (restricted ? system_.trend_log_determinant() : 0)) /
               2;

  Matrix columns(upper_.rows(), 1 + terms);
  columns.col(0) = fit.solution.weights / std::sqrt(cost.scale);
  if (restricted) columns.rightCols(terms) = system_.trend_part_of_inverse();
  const PanelMatrix low_rank = PanelMatrix::from(columns);
  cost.gradient = gradient(upper_, upper_, low_rank, low_rank) / 2;
  cost.gradient[cost.gradient.size() - 2] += within.by_noise(cost.scale);
  cost.by_values = fit.solution.weights / cost.scale;
  return cost;
}

/// With u and D the cost's derivatives by α and by P's diagonal, W = -P D P - P u αᵀ.
Cost DenseCost::loo(const Vector& weights, double jitter) {
  const Index n = upper_.rows();
  const Vector diagonal = form_projected();
  const LooCost terms = loo_cost(settings_, weights, diagonal, jitter);
  for (Index p = 0; p < upper_.panels(); ++p) {
    weighted_.strip(p).leftCols(n) =
        projected_.strip(p).leftCols(n) * (-terms.by_diagonal).asDiagonal();
    weighted_.strip(p).rightCols(upper_.columns() - n).setZero();
  }
  Matrix columns(n, 2);
  columns << weights, system_.solve(terms.by_weights).solution.weights / 2;
  Cost cost{.value = terms.value, .scale = terms.scale};
  cost.gradient = gradient(weighted_, projected_, PanelMatrix::from(columns),
                           PanelMatrix::from(columns.rowwise().reverse()));
  return cost;
}

/// Stores P, and returns its diagonal as informative_diagonal gives it.
Vector DenseCost::form_projected() {
  using TileMap = Eigen::Map<Eigen::Matrix<double, tile, tile>>;
  const PanelMatrix trend = PanelMatrix::from(system_.trend_part_of_inverse());
  compute::visit_product(upper_, upper_, 0, [&](Index i, Index j, double* entries, double*) {
    compute::subtract_product(entries, trend.at(i, 0), trend.at(j, 0), trend.columns());
    TileMap(projected_.at(i, j * tile)) = TileMap(entries);
    TileMap(projected_.at(j, i * tile)) = TileMap(entries).transpose();
  });
  const Vector from_trend = compute::squared_row_norms(trend);
  return Vector::NullaryExpr(upper_.rows(), [&](Index i) {
    return informative_diagonal(projected_(i, i), projected_(i, i) + from_trend[i]);
  });
}

/// The gradient for W = A Bᵀ - left · rightᵀ.
Vector DenseCost::gradient(const PanelMatrix& a, const PanelMatrix& b, const PanelMatrix& left,
                           const PanelMatrix& right) const {
  const Covariance& covariance = system_.covariance();
  const Sites& sites = system_.problem().sites;
  const Index noise = covariance.gradient_size() + sites.velocities.cols();
  return compute::visit_product(a, b, noise + 2, [&](Index i, Index j, double* w, double* sums) {
    compute::subtract_product(w, left.at(i, 0), right.at(j, 0), left.columns(),
                              {a.rows_in(i), a.rows_in(j)});
    covariance.add_lower_gradient(sums, w, system_.scaled_sites(), i, j);
    for (Index k = 0; i == j && k < a.rows_in(i); ++k) {
      sums[noise + (sites.derivative(i * tile + k) == Sites::value ? 0 : 1)] +=
          w[k * tile + k] * system_.problem().noise_share(i * tile + k);
    }
  });
}

double dense_bytes(const Problem& problem, Criterion criterion) {
  const double n = compute::padded(problem.sites.size());
  const double terms = monomial_count(problem.dimension(), problem.trend);
  return 8 * (n * n * (leaves_one_out(criterion) ? 3 : 1) + 5 * terms * (n + terms));
}

CostFunction dense_cost(SharedProblem problem, CostSettings settings,
                        const Hyperparameters& /*near*/) {
  // Work spaces are kept between calls, one for each call that runs at the same time.
  struct Idle {
    std::mutex lock;
    std::vector<std::unique_ptr<DenseCost>> costs;
  };
  return [problem = std::move(problem), settings,
          idle = std::make_shared<Idle>()](const Hyperparameters& parameters) {
    std::unique_ptr<DenseCost> cost;
    if (const std::lock_guard lock(idle->lock); !idle->costs.empty()) {
      cost = std::move(idle->costs.back());
      idle->costs.pop_back();
    }
    if (!cost) cost = std::make_unique<DenseCost>(problem, settings);
    std::optional<Cost> result = (*cost)(parameters);
    const std::lock_guard lock(idle->lock);
    idle->costs.push_back(std::move(cost));
    return result;
  };
}

}  // namespace quince::detail
