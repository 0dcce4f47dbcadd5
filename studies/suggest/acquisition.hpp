#pragma once

#include <optional>
#include "studies/goals/pareto.hpp"
#include "studies/suggest/batch.hpp"

namespace quince::detail {

/// The logarithm of what a run promises for the goals, beside the runs of a batch as it stands.
class Acquisition {
 public:
  /// `sample` stands for the domain. There must be an objective. The model's sds count `widening`
  /// times.
  Acquisition(const Batch& batch, const Points& sample, double widening = 1);

  /// At rows of the model's inputs, without the chance that the run succeeds. They may come in
  /// the stencils of PredictiveDistribution.
  Vector operator()(const Points& points, Index stencil = 1) const {
    return promise(points, running_, stencil);
  }

  /// For one objective: the chance that a point keeps the bounds and beats the best run by this
  /// much, if the model's sds count `widening` times. While no run keeps the bounds it is 1.
  double chance_of_gain(const Points& point, double gain, double widening) const;
  /// The most that a running point promised.
  double promised() const { return promised_; }
  /// The runs and running points that are best, on the front, or nearest to their bounds.
  const Points& leaders() const { return leaders_; }

 private:
  void set_front(const Points& points, const Matrix& y, const Points& sample);
  Vector promise(const Points& points, const Points& running, Index stencil = 1) const;

  const Batch& batch_;
  const OutputGoals& goals_;
  double widening_;
  Points running_;
  std::optional<double> least_cost_;
  Points leaders_;
  double promised_ = unusable;
  /// For each objective, the distinct ends of the boxes, from -∞ up. None while no run is feasible.
  std::vector<std::vector<double>> ends_;
  /// Each box's lower and upper end in each objective, as places in `ends_`.
  std::vector<std::pair<Index, Index>> sides_;
};

}  // namespace quince::detail
