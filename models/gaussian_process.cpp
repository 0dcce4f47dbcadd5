#include <fmt/core.h>

#include <cmath>
#include <quince/core/error.hpp>

#include "compute/cholesky.hpp"
#include "core/memory.hpp"
#include "core/parallel.hpp"
#include "core/random.hpp"
#include "models/diagnosis.hpp"
#include "models/queries.hpp"
#include "models/scores.hpp"

namespace quince {
namespace detail {
namespace {

/// A joint normal distribution, in scaled units.
struct JointNormal {
  Vector mean;
  Matrix covariance;
};

JointNormal joint_posterior(const ModelState& state, const PointsView& queries,
                            const PredictOptions& options) {
  const FittedOutput& output = state.output(options.output);
  check_queries(*state.setting, queries);
  const double m = queries.rows();
  require_memory(8 * m * (2 * m + output.posed.problem->sites.size()),
                 fmt::format("The joint distribution of {} queries", queries.rows()),
                 "Ask for fewer at a time");
  const Sites sites{state.setting->inputs.apply(queries)};
  JointNormal joint{output.posterior->predict(sites, false).mean,
                    output.posterior->covariance(sites)};
  if (options.with_noise) joint.covariance.diagonal().array() += observation_noise(output);
  return joint;
}

/// Factors a covariance that is singular wherever queries meet the data or each other. Returns the
/// jitter that it took, which starts at the rounding of the `prior` variance.
double factor_semidefinite(compute::PanelMatrix& lower, const Matrix& covariance, double prior) {
  using compute::tile;
  double jitter = 1e-15 * prior;
  const auto source = [&](Index i, Index j, double* entries) {
    Eigen::Map<Matrix> block(entries, tile, tile);
    block.topLeftCorner(lower.rows_in(i), lower.rows_in(j)) =
        covariance.block(i * tile, j * tile, lower.rows_in(i), lower.rows_in(j));
    if (i == j) block.diagonal().head(lower.rows_in(i)).array() += jitter;
  };
  while (!compute::cholesky(lower, source)) {
    jitter *= 10;
    if (jitter > prior) {
      throw Error("The covariance of the queries is not positive definite",
                  "Check that they lie near the data, and that the kernel is positive definite");
    }
  }
  return jitter;
}

}  // namespace
}  // namespace detail

GaussianProcess::GaussianProcess(const Model& model) : Model(model) {
  if (!detail::ModelState::of(model).setting->is_gp()) {
    throw Error("The model is an RBF, which has no distribution", "Fit a GP, with --model gp");
  }
}

Matrix GaussianProcess::covariance(const PointsView& queries, const PredictOptions& options) const {
  using namespace detail;
  const ModelState& state = ModelState::of(*this);
  JointNormal joint = joint_posterior(state, queries, options);
  const OutputScaling& scaling = state.output(options.output).posed.scaling;
  const Vector mean =
      unscale(*state.setting, scaling, {joint.mean, joint.covariance.diagonal()}).mean;
  joint.covariance *= scaling.scale * scaling.scale;
  if (state.setting->options.log_output) {
    joint.covariance =
        mean.asDiagonal() * joint.covariance.array().expm1().matrix() * mean.asDiagonal();
  }
  return std::move(joint.covariance);
}

Samples GaussianProcess::sample(const PointsView& queries, Index count, std::uint64_t seed,
                                const PredictOptions& options) const {
  using namespace detail;
  if (count < 1)
    throw Error(fmt::format("{} samples cannot be drawn", count), "Ask for at least 1");
  require_memory(16.0 * count * queries.rows(), fmt::format("{} samples", count), "Ask for fewer");
  const ModelState& state = ModelState::of(*this);
  const JointNormal joint = joint_posterior(state, queries, options);
  const FittedOutput& output = state.output(options.output);
  compute::PanelMatrix lower = compute::PanelMatrix::lower(queries.rows());
  const double jitter =
      factor_semidefinite(lower, joint.covariance, output.parameters.total_variance());

  Samples samples{Matrix(queries.rows(), count), diagnose_queries(*state.setting, queries)};
  parallel_for(count, [&](Index k) {
    // Streams counted from the top: a random design with the same seed counts from 0.
    Random random(seed, ~(k * std::ssize(state.outputs) + options.output));
    Vector normal(lower.columns());
    for (double& value : normal) value = random.normal();
    Vector drawn = Vector::Zero(lower.columns());
    for (Index p = 0; p < lower.panels(); ++p) {
      compute::add_strip_times(&drawn[p * compute::tile], 1, lower.at(p, 0), normal.data(),
                               lower.end(p));
    }
    samples.values.col(k) =
        unscale(*state.setting, output.posed.scaling, {joint.mean + drawn.head(queries.rows())})
            .mean;
  });
  if (output.solver->solver == Solver::local) {
    samples.warnings.emplace_back(
        "The samples' covariance is approximate: it allows only for rows near the queries. For the "
        "exact one, fit with --solver dense.");
  }
  if (std::sqrt(jitter) > 1e-5) {
    samples.warnings.push_back(
        fmt::format("The samples hold independent jitter of sd {:.2g}, which their covariance "
                    "needed to factor. "
                    "A rougher kernel would need less.",
                    std::sqrt(jitter) * output.posed.scaling.scale));
  }
  return samples;
}

}  // namespace quince
