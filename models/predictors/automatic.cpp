#include "models/predictors/automatic.hpp"

#include <algorithm>
#include <cmath>

#include "core/parallel.hpp"
#include "models/predictors/held_out.hpp"
#include "models/predictors/many_rows.hpp"
#include "models/predictors/varying_noise.hpp"

namespace quince::detail {
namespace {

struct AutomaticFit {
  std::shared_ptr<const Mixture> mixture;
  std::vector<Finding> warnings;
  std::optional<HeldOut> refitted;
  std::vector<Member> leaders;  ///< The heaviest members.
};

using Components = std::vector<Mixture::Component>;

/// Beyond the first number, members are chosen on a subset of the second.
constexpr Index most_sites_for_all_members = 400;
constexpr Index sites_of_subset = 288;

/// The factor on a member's variances that its refitted errors call for. It never narrows error
/// bars, since a row that was left out lies nearer to the others than a new one may.
double calibration(const Candidate& candidate) {
  if (!candidate.objective->is_profiled()) return 1;
  return std::clamp(candidate.overconfidence, 1.0, 9.0);
}

Components normalised(Components components) {
  std::erase_if(components,
                [](const Mixture::Component& component) { return !(component.weight > 0); });
  double total = 0;
  for (const Mixture::Component& component : components) total += component.weight;
  for (Mixture::Component& component : components) component.weight /= total;
  std::ranges::stable_sort(components, std::greater{}, &Mixture::Component::weight);
  return components;
}

AutomaticFit mix_candidates(const SharedSpec& spec, Index output,
                            const std::vector<Candidate>& candidates) {
  Components components(candidates.size());
  std::vector<HeldOut> refitted(candidates.size());
  parallel_for(std::ssize(candidates), [&](Index k) {
    const Candidate& candidate = candidates[k];
    const double allowance = calibration(candidate);
    MemberEstimate found = candidate.objective->estimate(
        candidate.minimum.point, allowance * candidate.minimum.at.scale, candidate.reach());
    components[k] = {candidate.weight,
                     Process::infer(found.spec, std::move(found.estimate), nullptr)};
    refitted[k] = {candidate.objective->rows(), candidate.left_out.mean,
                   candidate.left_out.normal_scores / std::sqrt(allowance),
                   allowance * candidate.left_out.variance};
  });
  AutomaticFit fit{.warnings = components[0].process->estimate().warnings};
  fit.mixture = std::make_shared<const Mixture>(spec, output, normalised(std::move(components)));
  if (fit.mixture->components()[0].process->scaled().replicates.empty())
    fit.refitted = fit.mixture->mix(refitted);
  return fit;
}

AutomaticFit mix_on_all_rows(const SharedSpec& spec, Index output,
                             const std::vector<Candidate>& candidates, const Progress& progress) {
  const Components components = components_on_all_rows(*spec, output, candidates, progress);
  return {std::make_shared<const Mixture>(spec, output, normalised(components)),
          components[0].process->estimate().warnings};
}

AutomaticFit fit_mixture(const SharedSpec& spec, Index output, const std::vector<Member>& among,
                         const Progress& progress) {
  constexpr std::size_t most_leaders = 8;
  std::vector<Finding> unused;
  const ScaledOutput scaled = scale_output(*spec, output, Kernel::matern52(), {}, unused);
  const Problem& problem = *scaled.problem;
  const bool is_small = problem.sites.size() <= most_sites_for_all_members;
  const Index most_runs =
      is_small ? problem.runs() : std::max<Index>(sites_of_subset / problem.sites_per_run, 12);
  const std::vector<Candidate> candidates =
      fit_candidates(*spec, output, among, most_runs, progress);
  AutomaticFit fit = is_small && !candidates.empty()
                         ? mix_candidates(spec, output, candidates)
                         : mix_on_all_rows(spec, output, candidates, progress);
  if (!scaled.replicates.empty() && problem.runs() >= 8)
    fit.refitted = fit.mixture->leave_sites_out();
  for (std::size_t k = 0; k < std::min(candidates.size(), most_leaders); ++k)
    fit.leaders.push_back(candidates[k].member);
  return fit;
}

/// The heaviest member whose noise is in the units of the options, or else a plain process.
std::shared_ptr<const Process> unwarped_process(const Mixture& mixture, const ModelSpec& spec,
                                                Index output, const Progress& progress) {
  for (const auto& [weight, process] : mixture.components()) {
    if (process->scaled().map.transform.form == spec.output_transform().form) return process;
  }
  return plain_process(spec, output, progress);
}

bool may_vary_noise(const ModelSpec& spec, const Mixture& mixture) {
  return spec.role == ModelSpec::Role::whole && spec.fits_noise() &&
         spec.data->gradients.size() == 0 && shows_varying_noise(*mixture.components()[0].process);
}

AutomaticFit fit_with_best_noise(const SharedSpec& spec, Index output, const Progress& progress) {
  AutomaticFit even = fit_mixture(spec, output, all_members(), progress);
  const bool is_asked = spec->options.noise.varying;
  if (!is_asked && !may_vary_noise(*spec, *even.mixture)) return even;
  const FittedShape found =
      fit_noise_shape(*spec, *unwarped_process(*even.mixture, *spec, output, progress), progress);
  if (!found.shape || (!is_asked && !found.is_clear)) return even;
  // On trial, the noise gets only the members that led so far.
  AutomaticFit varying = fit_mixture(with_noise_shape(*spec, found.shape), output,
                                     is_asked ? all_members() : even.leaders, progress);
  if (is_asked) return varying;

  // Warps of the output, which the other mixture lacks, may serve the noise and the mean better.
  const Vector y = spec->data->y.col(output);
  const auto judged = [&](const AutomaticFit& fit) {
    const HeldOut left_out = fit.refitted ? *fit.refitted : fit.mixture->leave_sites_out();
    return std::pair(mean_log_loss(left_out, y), Vector(y(left_out.rows) - left_out.mean).norm());
  };
  const auto [even_loss, even_error] = judged(even);
  const auto [loss, error] = judged(varying);
  const double gain = even_loss - loss - found.flattery;
  return gain > std::max(0.0, 2 * std::log(error / even_error)) ? varying : even;
}

}  // namespace

FittedOutput fit_automatic(const SharedSpec& spec, Index output, const Progress& progress) {
  AutomaticFit fit = fit_with_best_noise(spec, output, progress);
  return {fit.mixture, std::move(fit.warnings), std::move(fit.refitted)};
}

}  // namespace quince::detail
