#include "models/describe.hpp"

#include <cmath>
#include <limits>

#include "models/scores.hpp"
#include "models/trend.hpp"

namespace quince::detail {
namespace {

std::vector<double> raw_length_scales(const Setting& setting, const TermScales& term) {
  const Vector& factor = setting.inputs.factor;
  std::vector<double> lengths(factor.size(), std::numeric_limits<double>::infinity());
  for (const int input : setting.inputs.active_inputs()) {
    lengths[input] = term.length_scales[input] / factor[input];
  }
  if (setting.options.isotropic) return {*std::min_element(lengths.begin(), lengths.end())};
  return lengths;
}

/// Fixed values are shown as they were given, and not as they come back from scaled units.
void restore_fixed(double& value, const Parameter& given, Index position) {
  if (!given.fixed.empty()) value = given.fixed[position % std::ssize(given.fixed)];
}

std::vector<KernelComponent> describe_components(const Setting& setting, const FittedOutput& output,
                                                 double variance_unit) {
  const auto& terms = KernelTerm::of(output.posed.kernel);
  std::vector<KernelComponent> components;
  for (Index t = 0; t < std::ssize(terms); ++t) {
    const TermScales& term = output.parameters.terms[t];
    KernelComponent component{.kernel = terms[t]->name, .variance = term.variance * variance_unit};
    restore_fixed(component.variance, setting.options.variance, t);
    if (output.posed.problem->functions[t].has_length_scale) {
      component.length_scales = raw_length_scales(setting, term);
    }
    const Index count = std::ssize(component.length_scales);
    for (Index j = 0; j < count; ++j) {
      restore_fixed(component.length_scales[j], setting.options.length_scale, t * count + j);
    }
    components.push_back(std::move(component));
  }
  return components;
}

TrendSummary describe_trend(const Setting& setting, const FittedOutput& output) {
  const Problem& problem = *output.posed.problem;
  if (output.posterior->solution().trend.size() == 0) return {problem.trend};
  Vector coefficients =
      output.posed.scaling.scale *
      Monomials(problem.dimension(), problem.trend)
          .expand(output.posterior->solution().trend, setting.inputs.centre, setting.inputs.factor);
  coefficients[0] += output.posed.scaling.offset;
  return {problem.trend, {coefficients.begin(), coefficients.end()}};
}

/// The logarithm of the factor by which a density of the scaled values exceeds that of the data.
double log_jacobian(const Setting& setting, const PosedOutput& posed) {
  const Problem& problem = *posed.problem;
  double sum = problem.sites.size() * std::log(posed.scaling.scale);
  for (Index site = 0; site < problem.sites.size(); ++site) {
    const int input = problem.sites.derivative(site);
    if (input != Sites::value) sum += std::log(setting.inputs.factor[input]);
    if (!setting.options.log_output) continue;
    sum += std::log(setting.data.y(posed.rows[site / problem.sites_per_run], posed.index));
  }
  return sum;
}

}  // namespace

OutputSummary describe_output(const Setting& setting, const FittedOutput& output,
                              const Solved& solved) {
  const PosedOutput& posed = output.posed;
  const Problem& problem = *posed.problem;
  const double unit = setting.is_gp() ? posed.scaling.scale * posed.scaling.scale : 1;

  OutputSummary summary{.name = setting.data.outputs[posed.index], .kernel = posed.kernel.name()};
  summary.components = describe_components(setting, output, unit);
  if (summary.components.size() == 1) summary.length_scales = summary.components[0].length_scales;
  for (const KernelComponent& component : summary.components)
    summary.variance += component.variance;
  summary.noise = output.parameters.noise * unit;
  restore_fixed(summary.noise, setting.options.noise, 0);
  for (Index j = 0; problem.sites_per_run > 1 && j < problem.dimension(); ++j) {
    const double factor = setting.inputs.factor[j];
    summary.gradient_noise.push_back(output.parameters.gradient_noise * unit * factor * factor);
  }
  summary.jitter = output.parameters.jitter * unit;
  summary.trend = describe_trend(setting, output);
  summary.log_likelihood = solved.log_likelihood - log_jacobian(setting, posed);
  summary.condition_number = solved.condition_number;
  summary.approximation = solved.approximation;
  if (!setting.is_gp()) {
    summary.variance = summary.log_likelihood = std::nan("");
    if (summary.components.size() == 1) summary.components[0].variance = std::nan("");
  }

  const Vector values = problem.values(Eigen::seqN(0, problem.runs(), problem.sites_per_run));
  summary.loo = score(setting, posed.scaling, setting.data.y(posed.rows, posed.index),
                      {values - solved.loo_residuals, solved.loo_variances});
  return summary;
}

}  // namespace quince::detail
