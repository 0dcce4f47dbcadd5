#pragma once

#include <quince/models/model.hpp>

#include "studies/goals/output_goals.hpp"
#include "studies/goals/search_space.hpp"
#include "studies/run/ledger.hpp"

namespace quince::detail {

/// A point of a domain as a run, and back.
Run run_at(const VectorView& point, const Domain& domain);
Points points_of(const std::vector<Run>& runs, const Domain& domain);

/// A ledger as arrays.
struct History {
  Points points;  ///< In the domain's raw units.
  Matrix y;
  std::vector<std::string> outputs;
  std::vector<Index> succeeded;
  std::vector<Index> failed;
  /// Those that succeeded and lie in the space, as earlier results need not.
  std::vector<Index> inside;

  /// Takes in the records that it lacks.
  void update(const Ledger& ledger, const SearchSpace& space);
  /// For a fit with the domain.
  Dataset data() const;
};

/// Whether the model finds noise in an output that matters, and runs that lie side by side do not
/// show that to be only roughness.
bool is_noisy(const History& history, const Model& model, Index output, const Domain& domain);

/// Whether two runs lie so close that they can tell noise from roughness.
bool has_twin_runs(const History& history, const Domain& domain);

/// How far apart those may be, as a share of the domain's size.
inline constexpr double twin_distance = 1e-4;

/// What the runs are worth.
struct Standing {
  /// The outputs, but where one that a goal names is noisy, the model's values for it.
  Matrix judged;
  std::vector<Index> noisy;
  std::vector<Index> best;  ///< The best run, or the front.
};

Standing standing_of(const History& history, const OutputGoals& goals, const Model* model,
                     const Domain& domain);

/// The least Q², over the outputs, with which the latest runs were predicted before they were made.
/// Nothing until there are enough of them.
std::optional<double> foreseen_q2(const Ledger& ledger, const History& history);

}  // namespace quince::detail
