#include "studies/uncertainty/main_effects.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "core/parallel.hpp"
#include "studies/uncertainty/central_values.hpp"
#include "studies/uncertainty/sobol_estimates.hpp"

namespace quince::detail {
namespace {

/// Rising, and crowded towards both ends. Of a category, the levels that the sample has.
Vector values_to_hold(const CodedVariable& variable, const Points& sample) {
  constexpr Index steps = 25;
  const Index levels = std::ssize(variable.categories);
  Vector all = sample.col(variable.first_input);
  if (levels > 0) {
    all =
        sample(Eigen::indexing::all, variable.inputs()) * Vector::LinSpaced(levels, 0, levels - 1);
  }
  std::sort(all.begin(), all.end());
  std::vector<double> values(all.begin(), all.end());
  if (levels == 0) {
    for (Index k = 0; k < steps; ++k)
      values[k] = all[std::lround((0.5 - 0.495 * std::cos(std::numbers::pi * k / (steps - 1))) *
                                  all.size())];
    values.resize(steps);
  }
  values.erase(std::unique(values.begin(), values.end()), values.end());
  return Eigen::Map<Vector>(values.data(), std::ssize(values));
}

}  // namespace

std::vector<MainEffect> main_effects(const Model& model, const InputDistribution& inputs,
                                     const Points& sample, Index output) {
  constexpr Index averaged = 128;
  const Swaps swaps = swaps_of(inputs);
  std::vector<MainEffect> effects;
  Index steps = 0;
  for (Index v = 0; v < std::ssize(swaps); ++v) {
    const Vector values = values_to_hold(inputs.variables()[v], sample);
    effects.push_back({model.data().outputs[output], inputs.type(v), values, values});
    steps = std::max(steps, values.size());
  }
  const Predictor& predictor = predictor_of(model, output);
  const Points base = sample.topRows(averaged);
  // Where the output has a warp, its mean lies a little off its central value.
  const double offset =
      (predictor.moments(base, Spread::none).mean - central_values(predictor, base)).mean();
  parallel_for(steps, [&](Index step) {
    Points held = Points::Zero(averaged, base.cols());
    std::vector<MainEffect*> going;
    Swaps own;
    for (Index v = 0; v < std::ssize(swaps); ++v) {
      if (step >= effects[v].values.size()) continue;
      const double value = effects[v].values[step];
      const bool is_level = inputs.variables()[v].is_category();
      held.col(swaps[v][is_level ? static_cast<Index>(value) : 0])
          .setConstant(is_level ? 1 : value);
      going.push_back(&effects[v]);
      own.push_back(swaps[v]);
    }
    Points other = base;
    for (const std::vector<int>& columns : own)
      other(Eigen::indexing::all, columns) = held(Eigen::indexing::all, columns);
    const Vector means = swapped_central_values(predictor, base, other, own).colwise().mean();
    for (Index k = 0; k < std::ssize(going); ++k) going[k]->means[step] = means[k + 1] + offset;
  });
  return effects;
}

}  // namespace quince::detail
