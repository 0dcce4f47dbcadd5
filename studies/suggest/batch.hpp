#pragma once

#include "models/interface/success_chance.hpp"
#include "studies/goals/search_space.hpp"
#include "studies/suggest/predictive_distribution.hpp"

namespace quince::detail {

/// The score of a point that must not be suggested.
inline constexpr double unusable = -HUGE_VAL;

/// The runs so far, with the model's inputs as columns. The model need not have seen them all.
struct Observations {
  Points x;
  Matrix y;  ///< What each run is taken to have given: with noise, the model's value. One column
             ///< for each quantity of the goals.
  Points failed;
  Points pending;
  /// If there are any, the only points that may be chosen.
  Points candidates;
  /// False if the domain only describes the inputs, and does not limit runs or candidates.
  bool is_bounded = true;
  /// Whether a second run at a point can give another result, and so may be chosen.
  bool may_repeat = false;
};

/// A batch of points as it grows. Unless they are called metric, points here have the model's
/// inputs as columns. It must not outlive the model, the goals, the space or the chance.
class Batch {
 public:
  Batch(const Model& model, const OutputGoals& goals, const SearchSpace& space,
        const SuccessChance& chance, const Observations& observed);

  const SearchSpace& space() const { return space_; }
  const Domain& domain() const { return space_.domain(); }
  const Predictor& output(Index k) const { return predictor_of(model_, k); }
  const Model& model() const { return model_; }
  const OutputGoals& goals() const { return goals_; }
  /// The standard deviation of a quantity over the model's runs, or else 1.
  double spread(Index quantity) const { return spreads_[quantity]; }
  /// The central values of the goals' quantities, in their columns.
  Matrix believed(const Points& points) const;
  /// What a quantity may be, once the `running` points are known. A formula is taken as normal.
  /// The `stencil` is that of PredictiveDistribution.
  PredictiveDistribution distribution(Index quantity, const Points& points, const Points& running,
                                      Index stencil = 1) const;

  /// The pending points, then those that were added.
  const Points& running() const { return running_; }
  void add(const Points& point);

  struct Candidates {
    Points inputs;
    /// Allowed, and clear of the failed runs. Unless runs may be repeated, of all others too.
    std::vector<bool> is_free;
  };
  /// Allowed points at or near metric ones.
  Candidates candidates_at(const Points& metric) const;
  /// Points as they are, which need not be allowed.
  Candidates as_candidates(const Points& points) const {
    return cleared({points, std::vector<bool>(points.rows(), true)});
  }
  /// Uniform allowed points, and some runs if they may be repeated; or that many of the listed
  /// candidates, the free ones first.
  Candidates sample(Index count, std::uint64_t seed) const;
  Index listed() const { return listed_.rows(); }

  /// The finished runs that lie in the space, and the rows of any points that do.
  const Points& runs_inside() const { return inside_; }
  const Matrix& values_inside() const { return values_inside_; }
  std::vector<Index> rows_inside(const Points& points) const;
  Points metric_of(const Points& points) const;
  /// Without regard to what is allowed, but for whole numbers and levels.
  Points inputs_at(const Points& metric) const;

  /// Whether it would be the same run as one that is running.
  bool is_taken(const Points& point) const;

  /// The chance that each gives a result, and the least that is worth a run.
  Vector chances(const Points& points) const { return chance_(points); }
  double least_chance() const { return least_chance_; }

 private:
  /// Coordinates in which the runs span about 1, with the inputs that the model ignores as well.
  Points places_of(const Points& points) const;
  Candidates cleared(Candidates candidates) const;

  const Model& model_;
  const OutputGoals& goals_;
  const SearchSpace& space_;
  const SuccessChance& chance_;
  bool is_bounded_;
  bool may_repeat_;
  InputCoding coding_;
  Vector spreads_;
  std::vector<int> ignored_;
  NeighborSearch made_;
  Points inside_;
  Matrix values_inside_;
  Points listed_;
  Points running_;
  Points running_places_;
  double least_chance_ = 0;
};

}  // namespace quince::detail
