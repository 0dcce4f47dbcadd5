// The next run, at x and level l, has the greatest Σ cov(f(u), fₗ(x))² / (var fₗ(x) + noise) /
// costₗ over candidates u, where f is the dearest level and fₗ = ρₗ fₗ₋₁ + δₗ (Le Gratiet and
// Cannamela, "Cokriging-based sequential design strategies using fast cross-validation techniques
// for multi-fidelity computer codes").
#include "studies/suggest/levels.hpp"

namespace quince::detail {
namespace {

/// Of all levels at the same m points, in blocks of m, the cheapest first.
Matrix covariance_of_levels(const std::vector<Increment>& levels) {
  const Index m = levels[0].covariance.rows();
  Matrix joint(m * levels.size(), m * levels.size());
  for (Index l = 0; l < std::ssize(levels); ++l) {
    auto own = joint.block(l * m, l * m, m, m);
    own = levels[l].covariance;
    if (l == 0) continue;
    joint.block(l * m, 0, m, l * m) = levels[l].factor * joint.block((l - 1) * m, 0, m, l * m);
    joint.block(0, l * m, l * m, m) = joint.block(l * m, 0, m, l * m).transpose();
    own += levels[l].factor * joint.block(l * m, (l - 1) * m, m, m);
  }
  return joint;
}

}  // namespace

std::vector<Index> explore_levels(Batch& batch, Index count, const std::vector<double>& costs,
                                  const Exploration& exploration, Reporter& reporter) {
  const auto [candidates, is_free] =
      batch.sample(std::max(exploration.candidates / 2, 2 * count), exploration.seed);
  const Index m = candidates.rows();
  const Vector chances = batch.chances(candidates);
  const std::vector<Increment> levels = batch.output(exploration.outputs[0]).increments(candidates);
  Matrix joint = covariance_of_levels(levels);
  // Rounding leaves variances of about this size where all is known.
  const double floor = std::max(1e-10 * joint.diagonal().maxCoeff(), 1e-300);
  const auto noise_at = [&](Index k) { return levels[k / m].noise + floor; };
  std::vector<bool> is_open(joint.rows());
  for (Index k = 0; k < joint.rows(); ++k) is_open[k] = is_free[k % m];

  std::vector<Index> chosen;
  for (; std::ssize(chosen) < count; reporter.advance()) {
    Vector gains = Vector::Constant(joint.rows(), unusable);
    for (Index k = 0; k < joint.rows(); ++k) {
      if (!is_open[k]) continue;
      const double chance = chances[k % m];
      const double fall = joint.col(k).tail(m).cwiseAbs2().dot(chances) /
                          (std::max(joint(k, k), 0.0) + noise_at(k));
      gains[k] = chance >= batch.least_chance() ? chance * fall / costs[k / m] : chance - 1;
    }
    Index best = 0;
    if (!(gains.maxCoeff(&best) > unusable)) break;
    // A finite domain's sample holds the same point many times.
    for (Index i = 0; i < m; ++i) {
      if (candidates.row(i) == candidates.row(best % m)) is_open[best / m * m + i] = false;
    }
    batch.add(candidates.row(best % m));
    chosen.push_back(best / m + 1);
    observe(joint, best, noise_at(best));
  }
  return chosen;
}

}  // namespace quince::detail
