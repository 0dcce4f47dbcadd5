#include "models/fitting/exploration.hpp"

namespace quince::detail {
namespace {

using Role = ParameterInfo::Role;

constexpr double same_minimum = 0.5;

Vector hop(const ParameterSpace& space, Vector point, Random& random) {
  const double share = random.uniform(0.1, 0.5);
  const bool moves_noise = random.uniform() < 0.5;
  double lengths = 0;
  for (Index k = 0; k < space.size(); ++k) lengths += space[k].role == Role::length_scale ? 1 : 0;
  // Beyond this an input has hardly any effect, and its length scale hardly any gradient.
  const double idle = std::log(8 * std::sqrt(std::max(lengths, 1.0)));

  for (Index k = 0; k < space.size(); ++k) {
    const ParameterInfo& info = space[k];
    double& value = point[k];
    if (info.role == Role::length_scale) {
      if (random.uniform() < std::max(share, 1.5 / lengths)) {
        value = value > idle ? idle - random.uniform(0, 3.5) : value + 2 * random.normal();
      }
    } else if (info.role == Role::noise) {
      value = moves_noise ? random.uniform(-16, -2) : std::max(value, -16.0);
    } else {
      value += random.normal();
    }
    value = std::clamp(value, info.lower, info.upper);
  }
  return point;
}

}  // namespace

void rank_minima(std::vector<Minimum>& minima) {
  std::ranges::stable_sort(minima, {}, [](const Minimum& minimum) { return minimum.at.value; });
}

bool is_confirmed(const std::vector<Minimum>& minima) {
  const auto finds = std::ranges::count_if(minima, [&](const Minimum& minimum) {
    return minimum.at.value < minima[0].at.value + same_minimum;
  });
  return 4 * finds >= 3 * std::ssize(minima);
}

void explore(Stage& stage, std::vector<Minimum>& minima, Index patience) {
  constexpr Index hops = 4;
  if (!std::isfinite(minima[0].at.value)) return;
  for (Index round = 0, quiet = 0; quiet < patience && round < 5 * patience; ++round) {
    const double best = minima[0].at.value;
    std::vector<Minimum> found(hops);
    parallel_for(hops, [&](Index k) {
      Random random(0, round * hops + k);
      found[k] = stage.descend(stage.enter(hop(stage.space(), minima[0].point, random)), {}, 10);
    });
    minima.insert(minima.end(), found.begin(), found.end());
    rank_minima(minima);
    quiet = minima[0].at.value < best - same_minimum ? 0 : quiet + 1;
  }
  minima[0] = stage.descend(minima[0], {}, 1);
}

}  // namespace quince::detail
