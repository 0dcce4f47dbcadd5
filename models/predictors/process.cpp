#include "models/predictors/process.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/memory.hpp"
#include "models/predictors/varying_noise.hpp"
#include "models/transforms/normal.hpp"

namespace quince::detail {

std::shared_ptr<const Process> Process::infer(SharedSpec spec, Estimate estimate,
                                              const Process* earlier, const Progress& progress) {
  if (estimate.solver->solve_together != nullptr)
    return infer_together(spec, {std::move(estimate)}, progress)[0];
  const bool related = earlier != nullptr &&
                       earlier->scaled().kernel.name() == estimate.scaled.kernel.name() &&
                       earlier->problem().family.form == estimate.scaled.problem->family.form;
  Inference inference = estimate.solver->solve(estimate.scaled.problem, estimate.parameters,
                                               related ? &earlier->posterior() : nullptr);
  estimate.parameters.jitter = inference.jitter;
  return std::make_shared<const Process>(std::move(spec), std::move(estimate),
                                         std::move(inference));
}

Process::Several Process::infer_together(const SharedSpec& spec, std::vector<Estimate> estimates,
                                         const Progress& progress) {
  std::vector<SharedProblem> problems(estimates.size());
  for (std::size_t k = 0; k < problems.size(); ++k) problems[k] = estimates[k].scaled.problem;
  std::vector<Inference> solved =
      estimates[0].solver->solve_together(problems, estimates[0].parameters, progress);
  Several all;
  for (std::size_t k = 0; k < solved.size(); ++k) {
    estimates[k].parameters.jitter = solved[k].jitter;
    all.push_back(
        std::make_shared<const Process>(spec, std::move(estimates[k]), std::move(solved[k])));
  }
  return all;
}

Estimate Process::kept_for(const ModelSpec& more, std::vector<Finding>& warnings) const {
  Estimate estimate{scale_output(more, scaled().index, scaled().kernel,
                                 {scaled().map, problem().family.form}, warnings),
                    parameters(),
                    estimate_.solver,
                    {"kept from before rows were added"}};
  estimate.widening = estimate_.widening;
  choose_solver(estimate.solver->solver, *estimate.scaled.problem);
  return estimate;
}

SharedPredictor Process::condition(const SharedSpec& more, std::vector<Finding>& warnings) const {
  const SharedSpec own = spec_->noise_shape ? with_noise_shape(*more, spec_->noise_shape) : more;
  return infer(own, kept_for(*own, warnings), this, more->fold_progress.value_or(Progress{}));
}

Process::Several Process::condition_together(const Several& all, const SharedSpec& more) {
  std::vector<Finding> unused;
  std::vector<Estimate> estimates;
  for (const auto& process : all) estimates.push_back(process->kept_for(*more, unused));
  return infer_together(more, std::move(estimates), more->fold_progress.value_or(Progress{}));
}

Matrix Process::means_beside(const std::vector<const Process*>& all, const PointsView& x) const {
  std::vector<const Posterior*> posteriors(all.size());
  for (std::size_t k = 0; k < all.size(); ++k) posteriors[k] = &all[k]->posterior();
  Matrix means = posterior().means_beside(posteriors, sites_at(x));
  for (Index k = 0; k < means.cols(); ++k)
    means.col(k) = all[k]->scaled().map.inverse(means.col(k));
  return means;
}

std::shared_ptr<const Process> Process::widened(double factor) const {
  Estimate estimate = estimate_;
  estimate.widening = factor;
  return std::make_shared<const Process>(spec_, std::move(estimate), inference_);
}

Moments Process::latent_at(const Sites& sites, bool with_variance) const {
  Moments latent = posterior().predict(sites, with_variance);
  latent.variance *= estimate_.widening;
  return latent;
}

Moments Process::latent_moments(const PointsView& x, Spread spread) const {
  Moments latent = latent_at(sites_at(x), spread != Spread::none || mean_needs_variance());
  if (spread == Spread::observation) latent.variance += latent_noise_at(x);
  return latent;
}

Moments Process::moments(const PointsView& x, Spread spread) const {
  Moments latent = latent_moments(x, spread);
  if (!spec_->is_gp()) return {scaled().map.inverse(latent.mean), std::move(latent.variance)};
  return scaled().map.moments(std::move(latent));
}

Matrix Process::quantiles(const PointsView& x, const Vector& probabilities, Spread spread) const {
  return scaled().map.quantiles(latent_moments(x, spread), probabilities);
}

Vector Process::latent_mean(const PointsView& x) const {
  return posterior().predict(sites_at(x), false).mean;
}

Matrix Process::latent_covariance(const PointsView& x) const {
  return estimate_.widening * posterior().covariance(sites_at(x));
}

double Process::latent_noise() const {
  return own_noise() + problem().known_noise.sum() / problem().runs();
}

Vector Process::latent_noise_at(const PointsView& x) const {
  if (!spec_->noise_shape) return Predictor::latent_noise_at(x);
  return own_noise() * (*spec_->noise_shape)(x);
}

Matrix Process::joint_covariance(const PointsView& x, Spread spread) const {
  const double m = x.rows();
  require_memory(8 * m * (2 * m + problem().sites.size()),
                 fmt::format("The joint distribution of {} queries", x.rows()),
                 "Ask for fewer at a time");
  Matrix joint = latent_covariance(x);
  if (spread == Spread::observation) joint.diagonal() += latent_noise_at(x);
  return joint;
}

Matrix Process::covariance(const PointsView& x, Spread spread) const {
  Matrix joint = joint_covariance(x, spread);
  return scaled().map.covariance(latent_mean(x), std::move(joint));
}

HeldOut Process::held_out(std::vector<Index> rows, const Vector& truth, Moments latent) const {
  const OutputMap& map = scaled().map;
  if (latent.variance.size() == 0) return {std::move(rows), map.inverse(latent.mean)};
  const Vector errors = map.forward(truth) - latent.mean;
  const Vector scores = Vector::NullaryExpr(errors.size(), [&](Index i) {
    return errors[i] == 0 ? 0 : errors[i] / std::sqrt(latent.variance[i]);
  });
  if (!spec_->is_gp())
    return {std::move(rows), map.inverse(latent.mean), scores, std::move(latent.variance)};
  Moments moments = map.moments(std::move(latent));
  return {std::move(rows), std::move(moments.mean), scores, std::move(moments.variance)};
}

HeldOut Process::leave_out(bool with_replicates) const {
  const Inference solved =
      inference_.loo_residuals.size() > 0
          ? inference_
          : estimate_.solver->solve(scaled().problem, parameters(), &posterior());
  std::vector<Index> runs;
  for (Index run = 0; run < problem().runs(); ++run) {
    if (!std::isnan(solved.loo_residuals[run])) runs.push_back(run);
  }
  std::vector<Index> rows = scaled().rows_of(runs);
  const Vector truth = spec_->data->y(rows, scaled().index);
  const Vector values = scaled().map.forward(truth);
  const Vector diagonal = problem().diagonal(parameters());
  Moments latent{Vector(truth.size()), Vector(truth.size())};
  Index row = 0;
  for (const Index run : runs) {
    const Index count = problem().replicates_of(run);
    const double value = problem().values[run * problem().sites_per_run];
    const double mean = value - solved.loo_residuals[run];
    latent.mean.segment(row, count).setConstant(mean);
    latent.variance[row] = solved.loo_variances[run];
    if (count > 1) {
      // What the other sites say, and then what the mean of the other replicates adds.
      const double noise = count * diagonal[run];
      const double doubt = std::max(0.0, solved.loo_variances[run] - diagonal[run]);
      const double gain = with_replicates || doubt == 0 ? 0 : doubt / (doubt + noise / (count - 1));
      latent.mean.segment(row, count).array() +=
          gain * ((count * value - values.segment(row, count).array()) / (count - 1) - mean);
      latent.variance.segment(row, count).setConstant((1 - gain) * doubt + noise);
    }
    const double given = spec_->fits_noise() ? 0 : count * diagonal[run];
    latent.variance.segment(row, count).array() +=
        (estimate_.widening - 1) * std::max(0.0, latent.variance[row] - given);
    row += count;
  }
  return held_out(std::move(rows), truth, std::move(latent));
}

HeldOut Process::test(const Dataset& data) const {
  Moments latent = latent_at(sites_at(data.x), spec_->is_gp());
  if (spec_->is_gp() && data.noise.size() > 0) {
    latent.variance += scaled_noise(*spec_, data, scaled().index, scaled().map);
    latent.variance.array() += own_noise();
  } else if (spec_->is_gp()) {
    latent.variance += latent_noise_at(data.x);
  }
  std::vector<Index> rows(data.x.rows());
  std::iota(rows.begin(), rows.end(), 0);
  return held_out(std::move(rows), data.y.col(scaled().index), std::move(latent));
}

}  // namespace quince::detail
