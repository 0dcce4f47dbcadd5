#pragma once

#include "studies/run/learner.hpp"
#include "studies/suggest/improvement.hpp"

namespace quince::detail {

/// Chooses a study's runs with its model. Points are in the domain's raw units.
class Planner {
 public:
  /// The space must outlive it.
  Planner(const SearchSpace& space, Index budget, std::uint64_t seed)
      : space_(space), budget_(budget), seed_(seed) {}

  /// Up to `count` new points beside those that are `pending`; fewer if the domain has no more.
  Points choose(const History& history, const Standing& standing, const OutputGoals& goals,
                const Model& model, const Points& pending, Index count);

 private:
  struct Situation;
  std::optional<Points> twin_of_best(const Situation& now) const;
  bool is_local_turn(const Situation& now);
  std::optional<Points> refine(const Situation& now, Random& random) const;

  const SearchSpace& space_;
  Index budget_;
  std::uint64_t seed_;
  std::unique_ptr<SuccessChance> chance_;
  Points local_points_;  ///< Those that refine() chose.
  bool has_asked_twin_ = false;
  Index since_local_ = 0;
};

}  // namespace quince::detail
