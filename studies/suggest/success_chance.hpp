#pragma once

#include <optional>
#include <quince/models/model.hpp>

#include "geometry/neighbor_search.hpp"

namespace quince::detail {

/// The chance that a run gives a result, learnt from the runs of a model that did and did not.
class SuccessChance {
 public:
  explicit SuccessChance(const Model& model);

  /// At each row of the model's inputs. It is 1 if no run has failed.
  Vector operator()(const PointsView& inputs) const;

 private:
  struct Learnt {
    GaussianProcess labels;
    NeighborSearch succeeded;
    NeighborSearch failed;
  };
  std::optional<Learnt> learnt_;
};

}  // namespace quince::detail
