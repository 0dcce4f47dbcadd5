// What a mixture has found, in words.
#include <fmt/ranges.h>

#include <cmath>

#include "models/predictors/mixture.hpp"
#include "models/predictors/varying_noise.hpp"

namespace quince::detail {
namespace {

/// A warp with a smaller parameter changes the slope by less than a factor of e across the range.
constexpr double notable_warp = 1;

bool takes_logarithm(const Transform& transform) { return transform.is("extended-log"); }

std::string describe_member(const Process& process) {
  const Kernel& kernel = process.scaled().kernel;
  const std::string_view form = process.problem().family.form->name;
  std::vector<std::string> parts{form == "radial"
                                     ? kernel.name()
                                     : fmt::format("{} {}", form, KernelTerm::of(kernel)[0]->name)};
  const InputMap& inputs = process.spec().inputs;
  if (process.spec().options.isotropic) parts.emplace_back("isotropic");
  if (process.problem().trend > 0)
    parts.push_back(fmt::format("trend of degree {}", process.problem().trend));
  if (std::ranges::any_of(inputs.transforms, takes_logarithm)) parts.emplace_back("log inputs");
  if (!std::ranges::all_of(inputs.warps, &Transform::is_identity))
    parts.emplace_back("warped inputs");
  const Transform& output = process.scaled().map.transform;
  if (!output.is_identity())
    parts.emplace_back(output.form->name.ends_with("log") ? "log output" : "warped output");
  return fmt::to_string(fmt::join(parts, ", "));
}

/// The inputs that matter, and whose effect on the latent mean hardly depends on the others: the
/// mixed second differences between pairs of rows are small beside the first.
std::vector<bool> acts_additively(const Process& process, const std::vector<InputGroup>& groups) {
  const Points& x = process.spec().data->x;
  const std::vector<Index> rows = sampled_runs(x.rows(), 48);
  const Points a = x(rows, Eigen::indexing::all);
  const Points b = a.colwise().reverse();
  const Vector at_a = process.latent_mean(a);
  const Vector at_b = at_a.reverse();
  std::vector<bool> additive;
  for (const InputGroup& group : groups) {
    Points crossed = a;
    crossed.middleCols(group.first, group.size) = b.middleCols(group.first, group.size);
    const Vector at_crossed = process.latent_mean(crossed);
    const double effect = (at_crossed - at_a).norm();
    const double interaction = (at_crossed + at_crossed.reverse() - at_a - at_b).norm();
    additive.push_back(effect > 0.05 * std::sqrt(a.rows()) && interaction < 0.15 * effect);
  }
  return additive;
}

/// What members with more than half of the weight agree on.
std::string describe_structure(const ModelSpec& spec,
                               const std::vector<Mixture::Component>& components) {
  const std::vector<InputGroup> groups = input_groups(*spec.data);
  const Index count = std::ssize(groups);
  Vector logged = Vector::Zero(count);
  Vector warped = logged;
  Vector additive = logged;
  double log_output = 0;
  double warped_output = 0;
  double directions = 0;
  for (const auto& [weight, process] : components) {
    const InputMap& inputs = process->spec().inputs;
    const std::vector<bool> is_additive = acts_additively(*process, groups);
    for (Index g = 0; g < count; ++g) {
      if (takes_logarithm(inputs.transforms[groups[g].first])) logged[g] += weight;
      if (std::abs(inputs.warps[groups[g].first].parameter) > notable_warp) warped[g] += weight;
      if (is_additive[g] && count > 1) additive[g] += weight;
    }
    const Transform& output = process->scaled().map.transform;
    if (output.form->name.ends_with("log")) log_output += weight;
    if (std::abs(output.parameter) > notable_warp) warped_output += weight;
    if (process->problem().family.form->name.find("direction") != std::string_view::npos)
      directions += weight;
  }

  std::vector<std::string> sentences;
  const bool is_transformed = log_output + warped_output > 0.5;
  if (is_transformed)
    sentences.emplace_back(log_output > warped_output ? "The output is fitted by its logarithm."
                                                      : "The output is warped.");
  const auto name = [&](const char* what, const Vector& weights) {
    std::vector<std::string> names;
    for (Index g = 0; g < count; ++g) {
      if (weights[g] > 0.5) names.push_back(groups[g].name);
    }
    if (!names.empty())
      sentences.push_back(fmt::format("These inputs {}: {}.", what, fmt::join(names, ", ")));
  };
  name(is_transformed ? "act additively on that scale" : "act additively", additive);
  name("are fitted by their logarithms", logged);
  name("are warped", warped);
  if (directions > 0.5)
    sentences.emplace_back("The output changes mostly along one or two directions.");
  return sentences.empty() ? "No warp and no additive input stands out."
                           : fmt::to_string(fmt::join(sentences, " "));
}

}  // namespace

OutputSummary Mixture::describe() const {
  const double none = std::nan("");
  OutputSummary summary{.name = spec_->data->outputs[output_],
                        .kernel = "auto",
                        .variance = none,
                        .noise = latent_noise() * standardised_.scale * standardised_.scale,
                        .jitter = none,
                        .log_likelihood = none,
                        .search = components_[0].process->estimate().search,
                        .structure = describe_structure(*spec_, components_)};
  if (spec_->noise_shape) summary.structure += ' ' + describe_noise(*spec_);
  for (const auto& [weight, process] : components_) {
    const Inference& inference = process->inference();
    summary.members.push_back({describe_member(*process), weight, inference.condition_number});
    summary.condition_number = std::max(summary.condition_number, inference.condition_number);
    if (summary.approximation.empty()) summary.approximation = inference.approximation;
  }
  return summary;
}

}  // namespace quince::detail
