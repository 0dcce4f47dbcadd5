#include "models/solvers/vecchia/likelihood.hpp"

#include <Eigen/Cholesky>
#include <cmath>

#include "core/parallel.hpp"
#include "models/solvers/vecchia/block_batch.hpp"
#include "models/solvers/vecchia/vecchia.hpp"

namespace quince::detail {

/// With Q the approximate K⁻¹ and C the columns: log det K and Cᵀ Q C, and their derivatives. The
/// trend and the scale follow from these, so one pass over the rows is enough.
struct VecchiaLikelihood::Sums {
  double log_determinant = 0;
  Matrix products;
  Vector determinant_slopes;
  Matrix product_slopes;  ///< A square block for each parameter, to be negated and made symmetric.

  Sums(Index columns, Index derivatives)
      : products(Matrix::Zero(columns, columns)),
        determinant_slopes(Vector::Zero(derivatives)),
        product_slopes(Matrix::Zero(columns, columns * derivatives)) {}

  void operator+=(const Sums& other) {
    log_determinant += other.log_determinant;
    products += other.products;
    determinant_slopes += other.determinant_slopes;
    product_slopes += other.product_slopes;
  }
};

VecchiaLikelihood::VecchiaLikelihood(SharedProblem problem, const Vector& metric,
                                     const std::vector<Index>& order)
    : problem_(std::move(problem)),
      sets_(in_metric(problem_->sites.points, metric), order, vecchia_neighbors(*problem_)) {
  const TrendBasis basis(problem_->sites, problem_->trend);
  columns_.resize(problem_->runs(), basis.size() + 1);
  columns_.leftCols(basis.size()) = basis.at_sites;
  columns_.col(basis.size()) = problem_->values;
  to_monomials_ = basis.to_monomials;
}

// In one block, w is the last row of L⁻¹, so z = wᵀc is column c's standardised residual, and a is
// c solved against the neighbours alone. With t = dK w, the log variance changes by wᵀt, and z by
// -(z wᵀt / 2 + aᵀt).
std::optional<VecchiaLikelihood::Sums> VecchiaLikelihood::sum_over(
    Index begin, Index end, const Hyperparameters& parameters, Index derivatives) const {
  const Index last = sets_.size() - 1;
  const Index columns = columns_.cols();
  Sums sums(columns, derivatives);
  BlockBatch blocks(*problem_, parameters, sets_.size(), derivatives > 0);
  std::vector<LaneVector> solved(columns);
  LaneVector z(compute::batch, columns);
  LaneVector w;
  LaneVector t;

  for (Index first = begin; first < end; first += compute::batch) {
    const Index count = std::min(compute::batch, end - first);
    BlockBatch::Sets sets;
    for (Index lane = 0; lane < count; ++lane) sets[lane] = sets_[first + lane];
    if (!blocks.factor(sets)) return std::nullopt;
    w.setZero(compute::batch, sets_.size());
    w.col(last).head(count).setOnes();
    blocks.solve_upper(w);
    sums.log_determinant -= 2 * std::log(w.col(last).head(count).prod());

    for (Index c = 0; c < columns; ++c) {
      blocks.gather(solved[c], columns_.col(c).data());
      z.col(c) = lane_dot(w, solved[c]);
      if (derivatives == 0) continue;
      blocks.solve_lower(solved[c]);
      solved[c].col(last).setZero();
      blocks.solve_upper(solved[c]);
    }
    sums.products += z.matrix().transpose().lazyProduct(z.matrix());
    for (Index k = 0; k < derivatives; ++k) {
      blocks.multiply_derivative(t, k, w);
      const Lanes own = lane_dot(w, t);
      sums.determinant_slopes[k] += own.sum();
      for (Index c = 0; c < columns; ++c) {
        const Lanes change = z.col(c) * own + 2 * lane_dot(solved[c], t);
        sums.product_slopes.col(k * columns + c) +=
            z.matrix().transpose().lazyProduct(change.matrix());
      }
    }
  }
  return sums;
}

std::optional<VecchiaLikelihood::Value> VecchiaLikelihood::evaluate(
    const Hyperparameters& parameters, CostSettings settings, bool with_gradient) const {
  const Index terms = columns_.cols() - 1;
  // All but the gradient noise.
  const Index derivatives = with_gradient ? parameters.flatten().size() - 1 : 0;
  const Index chunk = compute::batch * std::max<Index>(16, sets_.count() / 2048);
  std::vector<std::optional<Sums>> parts((sets_.count() + chunk - 1) / chunk);
  parallel_chunks(sets_.count(), chunk, [&](Index begin, Index end) {
    parts[begin / chunk] = sum_over(begin, end, parameters, derivatives);
  });
  Sums sums(terms + 1, derivatives);
  for (const std::optional<Sums>& part : parts) {
    if (!part) return std::nullopt;
    sums += *part;
  }

  const Eigen::LLT<Eigen::MatrixXd> normal(
      Eigen::MatrixXd(sums.products.topLeftCorner(terms, terms)));
  if (normal.info() != Eigen::Success) return std::nullopt;
  const Matrix spread = normal.matrixU().solve(Eigen::MatrixXd::Identity(terms, terms));
  const Matrix covariance = spread.lazyProduct(spread.transpose());
  Vector residual = Vector::Ones(terms + 1);
  residual.head(terms) = -covariance * sums.products.col(terms).head(terms);
  const WithinSites within(*problem_, parameters);
  const double quadratic_form = residual.dot(sums.products * residual) + within.quadratic_form;

  const bool restricted = settings.criterion == Criterion::restricted_likelihood;
  const double freedom = sets_.count() - (restricted ? terms : 0) + within.freedom;
  Cost cost{.gradient = Vector::Zero(derivatives + 1),
            .scale = settings.profiled ? quadratic_form / freedom : 1};
  cost.value = (freedom * std::log(cost.scale) + quadratic_form / cost.scale +
                sums.log_determinant + within.log_determinant) /
                   2 -
               (restricted ? spread.diagonal().array().log().sum() : 0);
  for (Index k = 0; k < derivatives; ++k) {
    const Matrix slopes = sums.product_slopes.middleCols(k * (terms + 1), terms + 1);
    cost.gradient[k] =
        (sums.determinant_slopes[k] - residual.dot(slopes * residual) / cost.scale -
         (restricted ? covariance.cwiseProduct(slopes.topLeftCorner(terms, terms)).sum() : 0)) /
        2;
  }
  if (with_gradient) cost.gradient[derivatives - 1] += within.by_noise(cost.scale);
  Value value{std::move(cost), -to_monomials_ * residual.head(terms),
              Matrix::Zero(to_monomials_.rows(), to_monomials_.rows())};
  value.trend_spread.leftCols(terms) = to_monomials_.lazyProduct(spread);
  return value;
}

double vecchia_bytes(const Problem& problem, Criterion /*criterion*/) {
  const double neighbors = vecchia_neighbors(problem);
  const double terms = monomial_count(problem.dimension(), problem.trend);
  const double largest_block = std::min<double>(7 * neighbors, problem.runs());
  return problem.runs() * (4 * neighbors + 40 * problem.dimension() + 24 * terms + 150) +
         250 * largest_block * largest_block;
}

CostFunction vecchia_cost(SharedProblem problem, CostSettings settings,
                          const Hyperparameters& near) {
  const Vector metric = near.metric();
  const std::vector<Index> order = coarse_to_fine(in_metric(problem->sites.points, metric));
  return [likelihood = std::make_shared<VecchiaLikelihood>(std::move(problem), metric, order),
          settings](const Hyperparameters& parameters) {
    const auto value = likelihood->evaluate(parameters, settings, true);
    return value ? std::optional(value->cost) : std::nullopt;
  };
}

}  // namespace quince::detail
