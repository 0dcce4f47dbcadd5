// Sobol indices, Sᵢ = Var E[y | xᵢ] / Var y and Tᵢ = 1 - Var E[y | all but xᵢ] / Var y (Sobol,
// "Global sensitivity indices for nonlinear mathematical models and their Monte Carlo estimates").
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <quince/designs/design.hpp>
#include <quince/geometry/box.hpp>
#include <quince/studies/sensitivity.hpp>

#include "core/memory.hpp"
#include "core/option_name.hpp"
#include "core/reporter.hpp"
#include "io/json.hpp"
#include "studies/uncertainty/main_effects.hpp"
#include "studies/uncertainty/model_doubt.hpp"
#include "studies/uncertainty/sobol_estimates.hpp"

namespace quince {
namespace {

using detail::InputDistribution;
using detail::SampledIndices;

/// By default, a mixture's are halved, since each costs a prediction of every member. Pairs, which
/// are the noisiest indices, need them all.
Index most_samples(const Model& model, const SensitivityOptions& options) {
  if (options.samples > 0) return options.samples;
  const bool is_mixture =
      std::ranges::any_of(model.summary().outputs,
                          [](const OutputSummary& output) { return output.members.size() > 1; });
  return is_mixture && !options.pairs ? 8192 : 16384;
}

/// With the variances of sampling and of the model together. If it may stop early,
/// the base points double until more would hardly lower those.
detail::IndexEstimates settled_estimates(SampledIndices& sampled, const Matrix& doubts,
                                         Index samples, bool may_stop, detail::Reporter& reporter) {
  // Of an index's variance. No number of samples could then lower its sd by more than 5%.
  constexpr double tolerated_share = 0.1;
  const Index most = samples / SampledIndices::scrambles;
  for (Index rows = may_stop ? 128 : most;; rows *= 2) {
    sampled.extend(rows, reporter);
    detail::IndexEstimates found = sampled.estimates();
    const Matrix sampling = found.variances;
    if (doubts.size() > 0) found.variances += doubts;
    // The shares are noisy, so they are averaged, with more weight on the greater indices.
    const Eigen::ArrayXXd weights = found.means.cwiseAbs();
    const Eigen::ArrayXXd excess =
        sampling.array() / (found.variances.array() + 1e-300) - tolerated_share;
    if (rows == most || (weights * excess).colwise().sum().maxCoeff() <= 0) return found;
  }
}

}  // namespace

Sensitivity sensitivity(const Model& model, const Domain& domain,
                        const SensitivityOptions& options) {
  constexpr Index least_samples = 64;
  const auto refuse_domain = [] {
    throw Error("Sobol indices need independent inputs, which only a box without conditions has",
                "Give such a box, within the runs, with " +
                    detail::in_callers_terms({"--domain", "domain=", "the argument domain"}));
  };
  if (options.vary.empty() && domain.shape() != Shape::box) refuse_domain();
  if (options.samples != 0 && options.samples < least_samples) {
    throw Error(fmt::format("{} samples are too few", options.samples),
                fmt::format("Give at least {}", least_samples));
  }
  const InputDistribution inputs(model, domain, {.vary = options.vary});
  if (!inputs.is_explicit()) refuse_domain();
  const FitSummary& summary = model.summary();
  const Index d = std::ssize(inputs.variables());
  const Index outputs = std::ssize(summary.outputs);
  const bool has_pairs = options.pairs && d > 1;
  detail::require_memory(4e3 * outputs * d * (has_pairs ? d / 2 + 2 : 2), "The indices",
                         "Leave out the pairs, or fit fewer outputs");

  Sensitivity result;
  const Points sample = inputs.at_uniform(
      design(Box::cube(inputs.dimension()), 4096, {.method = "sobol", .seed = options.seed}));
  result.warnings = inputs.warnings(sample);
  const Index samples = most_samples(model, options);
  detail::Reporter reporter(options.progress, "sampling", static_cast<double>(samples * outputs));
  const detail::ModelDoubt doubt(model, options.seed, reporter);
  const Matrix doubts =
      doubt.exists() ? detail::doubt_of_indices(doubt, inputs, options.seed, has_pairs) : Matrix();
  SampledIndices sampled(model, inputs, options.seed, has_pairs);
  const detail::IndexEstimates estimates =
      settled_estimates(sampled, doubts, samples, options.samples == 0 && doubt.exists(), reporter);
  for (Index output = 0; output < outputs + (summary.curve ? 1 : 0); ++output) {
    const bool is_whole = output == outputs;
    const OutputSummary& fitted = is_whole ? *summary.curve : summary.outputs[output];
    const bool is_judged = is_whole || !summary.curve;
    if (is_judged && sampled.is_constant(output)) {
      throw Error(fmt::format("The model of '{}' is constant in the domain", fitted.name),
                  "Give the ranges that the data covers, or fit an output that varies");
    }
    const Vector mean = estimates.means.col(output);
    const Vector sd = estimates.variances.col(output).cwiseSqrt();
    if (!summary.curve) {
      for (MainEffect& effect : detail::main_effects(model, inputs, sample, output))
        result.effects.push_back(std::move(effect));
    }
    for (Index j = 0, at = 2 * d; j < d; ++j) {
      const std::string& name = inputs.variables()[j].name;
      (is_whole ? result.curve : result.indices)
          .push_back({fitted.name, name, mean[j], sd[j], mean[d + j], sd[d + j]});
      for (Index other = j + 1; has_pairs && other < d; ++other, ++at)
        result.pairs.push_back(
            {fitted.name, name, inputs.variables()[other].name, mean[at], sd[at]});
    }
    if (!fitted.outcomes.empty()) {
      if (fitted.verdict.level >= Grade::fair) continue;
      result.warnings.push_back(fmt::format(
          "The chances of '{}' are graded {}, so their indices may not be the true ones. Add runs.",
          fitted.name, fitted.verdict.grade));
    } else if (const double q2 = fitted.validation.q2; is_judged && q2 < 0.9) {
      result.warnings.push_back(
          fmt::format("The model of '{}' has a cross-validated Q² of only {:.2g}, so its indices "
                      "may not be the "
                      "function's. Add runs.",
                      fitted.name, q2));
    }
  }
  return result;
}

Sensitivity sensitivity(const Model& model, const SensitivityOptions& options) {
  const std::shared_ptr<const Domain> domain = domain_of(model);
  if (model.options().domain || &domain->unrestricted() == domain.get())
    return sensitivity(model, *domain, options);
  Sensitivity result = sensitivity(model, domain->unrestricted(), options);
  result.warnings.emplace_back(
      "Some inputs add up to a whole in every run, and the indices let them vary independently, "
      "where the model has no runs. Fit it without one of those parts.");
  return result;
}

std::string to_json(const Sensitivity& sensitivity) {
  detail::Json all{{"indices", detail::Json::array()}};
  const auto add = [&](const char* key, const std::vector<SobolIndex>& indices) {
    for (const SobolIndex& index : indices) {
      all[key].push_back({{"output", index.output},
                          {"input", index.input},
                          {"first_order", index.first_order},
                          {"first_order_sd", index.first_order_sd},
                          {"total", index.total},
                          {"total_sd", index.total_sd}});
    }
  };
  add("indices", sensitivity.indices);
  add("curve", sensitivity.curve);
  for (const PairIndex& pair : sensitivity.pairs) {
    all["pairs"].push_back({{"output", pair.output},
                            {"input", pair.input},
                            {"other", pair.other},
                            {"second_order", pair.second_order},
                            {"second_order_sd", pair.second_order_sd}});
  }
  all["warnings"] = sensitivity.warnings;
  return detail::json_text(all);
}

}  // namespace quince
