#pragma once

#include "core/reporter.hpp"
#include "models/interface/access.hpp"
#include "studies/goals/margin.hpp"
#include "studies/goals/output_goals.hpp"
#include "studies/goals/search_space.hpp"
#include "studies/uncertainty/goal_model.hpp"

namespace quince::detail {

/// An allowed point, and how the model rates it.
struct RatedPoint {
  Vector raw;
  Vector place;  ///< How far along each coordinate's range it lies, from 0 to 1.
  Vector costs;  ///< Of the objectives, in units of their scale: at first their runs' spread.
  double violation = 0;  ///< Of the bounds on outputs, in the same units.
};

/// One number to minimise: the greatest entry of weights · costs - offsets.
struct Aim {
  Matrix weights;
  Vector offsets;

  double operator()(const RatedPoint& point) const {
    return (weights.lazyProduct(point.costs) - offsets).maxCoeff();
  }
  /// Keeping the bounds comes first. `a` must be better by more than `margin`.
  bool prefers(const RatedPoint& a, const RatedPoint& b, double margin = 0) const {
    if (a.violation != b.violation) return a.violation < b.violation * (1 - 1e6 * margin);
    return (*this)(a) < (*this)(b)-margin;
  }
};

/// A model's goals over a domain. It refers to its arguments. Threads may share its const members.
class SurrogateProblem {
 public:
  SurrogateProblem(const Model& model, const Domain& domain, const Goals& goals, Reporter& reporter,
                   std::uint64_t seed = 0);

  const Model& model() const { return model_; }
  const Domain& domain() const { return domain_; }
  const InputCoding& coding() const { return quantities_.coding(); }
  const OutputGoals& goals() const { return quantities_.goals(); }
  const GoalModel& quantities() const { return quantities_; }
  /// After a change of its focus, earlier ratings no longer hold.
  GoalModel& quantities() { return quantities_; }
  /// The quantities of the model's runs, and the scale of each.
  const Matrix& values_of_runs() const { return runs_; }
  double spread(Index quantity) const { return spreads_[quantity]; }
  const SearchSpace& space() const { return space_; }
  /// The coordinates that are not fixed: those that take any value, and those that take only some.
  const std::vector<Index>& continuous() const { return continuous_; }
  const std::vector<Index>& discrete() const { return discrete_; }

  /// Takes the scale of each goal from the model's values near the `best` points, where those vary
  /// far less than the present scale. If it does, earlier ratings no longer hold.
  bool zoom_in(const std::vector<RatedPoint>& best);
  /// Makes the places where runs failed as forbidden as those that break a bound, or allows them.
  void avoid_failures(bool avoids) { avoids_failures_ = avoids; }

  /// The raw value at some place along a coordinate, which need not be allowed.
  double value_along(Index coordinate, double place) const;
  /// Between places. Two levels of a category are 1 apart.
  double distance(const RatedPoint& a, const RatedPoint& b) const;

  /// The allowed points near these raw ones, where there are any.
  std::vector<RatedPoint> rate_near(const Points& raw) const;

  /// A local minimum along the continuous coordinates, or else `start`. With `relaxes`, whole and
  /// listed numbers first move freely too. It ends early on its way to one of the `known` minima.
  RatedPoint descend(const Aim& aim, const RatedPoint& start, bool relaxes = false,
                     const std::vector<RatedPoint>& known = {}) const;

 private:
  /// The costs, and then by how much each bound on an output is kept. Rows that are all near the
  /// first may say so, and are then right to first order.
  Matrix outcomes(const Points& raw, bool is_near = false) const;
  Points on_surface(Points raw) const;
  Vector slide(const Aim& aim, const RatedPoint& start, const std::vector<Index>& moving,
               const std::vector<RatedPoint>& known) const;
  void read_domain();

  const Model& model_;
  const Domain& domain_;
  Reporter& reporter_;
  GoalModel quantities_;
  SearchSpace space_;
  Matrix runs_;
  Vector centres_;  ///< Of each quantity's runs.
  Vector spreads_;
  bool is_zoomed_ = false;
  bool avoids_failures_ = false;
  Bounds ends_;  ///< In raw units.
  std::vector<Index> continuous_;
  std::vector<Index> discrete_;
  std::vector<Index>
      relaxed_;       ///< The continuous coordinates, and the discrete ones with an order.
  Points equations_;  ///< The normals of the domain's, in places.
  std::vector<Margin> conditions_;
  bool has_wall_ = false;    ///< Whether it is a solid that is known only by its distances.
  bool is_surface_ = false;  ///< Whether it is a curved one, like a sphere.
};

}  // namespace quince::detail
