#include <fmt/core.h>

#include <cmath>
#include <numbers>
#include <quince/core/error.hpp>

#include "compute/spectrum.hpp"
#include "core/parallel.hpp"
#include "models/cross_covariance.hpp"
#include "models/local/local.hpp"
#include "models/local/vecchia_likelihood.hpp"
#include "models/local/vecchia_posterior.hpp"

namespace quince::detail {
namespace {

double worst_condition_number(const Problem& problem, const Hyperparameters& parameters,
                              const ConditioningSets& sets, Index count) {
  const std::vector<Index> sample = sampled_runs(sets.count(), count);
  const Covariance covariance(problem.functions, parameters.terms);
  Vector numbers(sample.size());
  parallel_for(numbers.size(), [&](Index k) {
    std::vector<Index> rows(sets[sample[k]].begin(), sets[sample[k]].end());
    std::erase(rows, ConditioningSets::absent);
    const Problem block = problem.select_runs(rows);
    Matrix matrix = covariance.matrix(block.sites, block.sites);
    matrix.diagonal() += parameters.diagonal(block);
    const Vector values = compute::symmetric_eigensystem(matrix).values;
    numbers[k] = values.maxCoeff() / values.minCoeff();
  });
  return numbers.maxCoeff();
}

/// Fills in the leave-one-out residuals of a sample, and says how much more neighbours would help.
std::string leave_sample_out(const Problem& problem, const Hyperparameters& parameters,
                             const VecchiaPosterior& posterior, Solved& solved) {
  const std::vector<Index> rows = sampled_runs(problem.runs(), 4000);
  const Moments moments = posterior.leave_out(rows, 1);
  solved.loo_residuals = solved.loo_variances = Vector::Constant(problem.runs(), std::nan(""));
  solved.loo_residuals(rows) = problem.values(rows) - moments.mean;
  solved.loo_variances(rows) = moments.variance + parameters.diagonal(problem)(rows);
  solved.misfit =
      parameters.jitter *
      solved.loo_residuals(rows).cwiseQuotient(solved.loo_variances(rows)).cwiseAbs().maxCoeff();

  const std::vector<Index> fewer(rows.begin(),
                                 rows.begin() + std::min<Index>(600, std::ssize(rows)));
  const double error = solved.loo_residuals(fewer).norm();
  const double wider = (problem.values(fewer) - posterior.leave_out(fewer, 2).mean).norm();
  return fmt::format(
      "Leave-one-out scores are of {} random rows; on {} of them, twice the neighbours change the "
      "RMSE by {:+.1f}%.",
      rows.size(), fewer.size(), error > 0 ? 100 * (wider / error - 1) : 0);
}

std::vector<Index> order_for(const Problem& problem, const Hyperparameters& parameters) {
  return coarse_to_fine(in_metric(problem.sites.points, neighbor_metric(parameters)));
}

}  // namespace

Solved vecchia_solve(SharedProblem problem, const Hyperparameters& parameters,
                     const Posterior* /*earlier*/) {
  const std::vector<Index> order = order_for(*problem, parameters);
  const VecchiaLikelihood likelihood(problem, neighbor_metric(parameters), order);

  // A query's neighbours are not known yet, so the matrix must be safe wherever it falls.
  Hyperparameters used = parameters;
  const double least = least_jitter * used.total_variance();
  if (used.diagonal(*problem).minCoeff() < least) used.jitter = least;
  auto value = likelihood.evaluate(used, {}, false);
  while (!value) {
    raise_jitter(used, least);
    value = likelihood.evaluate(used, {}, false);
  }

  constexpr Index sampled_blocks = 100;
  Solved solved{
      .jitter = used.jitter,
      .log_likelihood = -value->cost.value - problem->runs() * std::log(2 * std::numbers::pi) / 2,
      .condition_number = worst_condition_number(*problem, used, likelihood.sets(), sampled_blocks),
      .dropped_terms = likelihood.dropped_terms()};
  const auto posterior = std::make_shared<VecchiaPosterior>(
      problem, used, Solution{value->trend_spread.reshaped(), value->trend}, order);
  solved.approximation = fmt::format(
      "Vecchia's approximation with {} neighbours (--neighbors) gives the likelihood, and each "
      "prediction uses three to five times as many rows. {} "
      "The condition number is the largest of {} random neighbourhoods.",
      vecchia_neighbors(*problem), leave_sample_out(*problem, used, *posterior, solved),
      std::min(sampled_blocks, problem->runs()));
  solved.posterior = posterior;
  return solved;
}

std::shared_ptr<const Posterior> vecchia_restore(SharedProblem problem,
                                                 const Hyperparameters& parameters,
                                                 Solution solution) {
  const auto terms = static_cast<Index>(Monomials::count(problem->dimension(), problem->trend));
  require_sizes(solution, terms * terms, terms);
  const std::vector<Index> order = order_for(*problem, parameters);
  return std::make_shared<VecchiaPosterior>(std::move(problem), parameters, std::move(solution),
                                            order);
}

}  // namespace quince::detail
