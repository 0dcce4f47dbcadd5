#pragma once

#include "models/interface/access.hpp"
#include "studies/goals/output_goals.hpp"
#include "studies/uncertainty/goal_model.hpp"

namespace quince::detail {

/// What one output may be at some points, once the running points are known. Each member of a
/// mixture stays normal on its own scale, since one normal distribution in the output's units would
/// expect gains wherever a large value is uncertain.
class PredictiveDistribution {
 public:
  /// The points may come in stencils of some size, whose rows lie very near the first of each.
  /// Those are then right only to first order.
  PredictiveDistribution(const Predictor& output, const Points& points, const Points& running,
                         Index stencil = 1);
  /// A normal one.
  PredictiveDistribution(Vector mean, Vector sd);

  /// The same with its sds times a factor.
  PredictiveDistribution widened(double factor) const;
  /// Roughly, in the output's units: the central value and the variance.
  Moments moments() const;

  /// log E max(threshold - sign · y, 0).
  Vector log_improvement(double threshold, double sign) const;
  /// The same on the scale on which a single process is normal.
  Vector log_latent_improvement(double threshold, double sign) const;
  /// log P(lower ≤ y ≤ upper).
  Vector log_chance_within(const OutputBound& bound) const;

  bool is_single() const { return members_.size() == 1; }

 private:
  struct Normal {
    double weight;
    const OutputMap* map;
    Vector mean;
    Vector sd;
  };
  std::vector<Normal> members_;
};

/// The variance under which a latent value counts as known, given the rounding of the prior's.
inline double variance_floor(const Predictor& process) {
  return 1e-15 * process.latent_prior_variance();
}

/// Updates a covariance for an observation of its point `k`. The value observed does not matter.
void observe(Matrix& covariance, Index k, double noise);

}  // namespace quince::detail
