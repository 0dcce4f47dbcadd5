// The next run x has the greatest p(x) Σ p(u) cov(u, x)² / (var x + noise) over candidates u: the
// fall in integrated variance of Cohn, "Neural network exploration using optimal experiment
// design", weighted by the chance p that a run succeeds.
#include "studies/suggest/exploration.hpp"

#include <fmt/core.h>

#include "core/memory.hpp"
#include "core/option_name.hpp"

namespace quince::detail {

void explore(Batch& batch, Index count, std::uint64_t seed, Reporter& reporter) {
  const Index wanted = std::max<Index>(1200, 4 * count);
  const Index first = batch.running().rows();
  require_memory(
      24 * std::pow(wanted + first, 2), fmt::format("Exploring with {} points", count),
      "Ask for fewer, or extend the design with " + option_name("DesignOptions::extend"));
  auto [candidates, is_free] = batch.candidates_at(batch.sample(wanted, seed));
  const Index size = candidates.rows();
  const Vector chances = batch.chances(candidates);
  const double noise = batch.output().latent_noise() + 100 * batch.variance_floor();
  Matrix covariance = batch.covariance(candidates);
  for (Index k = 0; k < first; ++k) observe(covariance, k, noise);

  for (Index made = 0; made < count; ++made, reporter.advance()) {
    // The candidates also stand for the domain over which the variance is averaged.
    const auto own = covariance.bottomRightCorner(size, size);
    Vector gains(size);
    for (Index i = 0; i < size; ++i) {
      const double fall = own.col(i).cwiseAbs2().dot(chances) / (std::max(own(i, i), 0.0) + noise);
      gains[i] = chances[i] >= batch.least_chance() ? chances[i] * fall : chances[i] - 1;
      if (!is_free[i]) gains[i] = unusable;
    }
    Index best = 0;
    while (gains.maxCoeff(&best) > unusable && batch.is_running(candidates.row(best))) {
      gains[best] = unusable;
      is_free[best] = false;
    }
    if (gains[best] == unusable) {
      throw Error("No point of the domain is left that has not been run or suggested",
                  "Ask for fewer points, or widen the domain");
    }
    batch.add(candidates.row(best));
    observe(covariance, first + best, noise);
  }
}

}  // namespace quince::detail
