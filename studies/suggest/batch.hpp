#pragma once

#include <quince/studies/suggest.hpp>

#include "models/interface/access.hpp"
#include "studies/suggest/success_chance.hpp"

namespace quince::detail {

/// The score of a point that must not be suggested.
inline constexpr double unusable = -HUGE_VAL;

/// A batch of points as it grows. Unless they are called metric, points here have the model's
/// inputs as columns. It must not outlive the model or the domain.
class Batch {
 public:
  Batch(const GaussianProcess& model, const Domain& domain, const SuggestOptions& options);

  const Domain& domain() const { return domain_; }
  const Predictor& output() const { return output_; }
  /// The pending points, then those that were added.
  const Points& running() const { return running_; }
  void add(const Points& point);

  /// Allowed points of the domain at or near metric ones, and whether each was found.
  struct Candidates {
    Points inputs;
    std::vector<bool>
        is_free;  ///< Also clear of every run that was made, has failed or is running.
  };
  Candidates candidates_at(const Points& metric) const;
  /// Uniform allowed points, or all if they are fewer; in metric coordinates.
  Points sample(Index count, std::uint64_t seed) const;

  /// The finished runs that lie in the domain, and the same of any points.
  const Points& runs_inside() const { return inside_; }
  Points those_inside(const Points& points) const;
  /// Of points in the domain.
  Points metric_of(const Points& points) const;

  bool is_running(const Points& point) const;

  /// The chance that each gives a result, and the least that is worth a run.
  Vector chances(const Points& points) const { return chance_(points); }
  double least_chance() const { return least_chance_; }

  /// The latent covariance of the running points and then these.
  Matrix covariance(const Points& points) const;
  /// The variance under which a point counts as known, given the rounding of the prior's.
  double variance_floor() const { return 1e-15 * output_.latent_prior_variance(); }

 private:
  /// Coordinates in which the runs span about 1, with the inputs that the model ignores as well.
  Points places_of(const Points& points) const;

  const Model& model_;
  const Predictor& output_;
  const Domain& domain_;
  InputCoding coding_;
  std::vector<int> ignored_;
  NeighborSearch made_;
  Points inside_;
  Points running_;
  Points running_places_;
  SuccessChance chance_;
  double least_chance_ = 0;
};

/// Updates a covariance for an observation of its point `k`. The value observed does not matter.
void observe(Matrix& covariance, Index k, double noise);

}  // namespace quince::detail
