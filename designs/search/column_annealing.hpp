#pragma once

#include "designs/method.hpp"

namespace quince::detail {

/// What a pair of points costs. `scale` should make the cost of close pairs about 1.
struct PairCost {
  enum class Form {
    distance,    ///< (scale / Σ_j (Δ_j² + softening_j))^8: the closest pairs decide.
    projection,  ///< Π_j scale / (Δ_j² + softening_j): pairs must be apart in every projection.
  };
  Form form;
  double scale;
  std::vector<double> softening;
};

/// Lowers the sum of the costs of all pairs by swapping values within columns, so that a Latin
/// hypercube stays one. The request's given points, which are the first rows, stay as they are.
/// The points are in metric coordinates for distances, and in the unit cube for projections.
/// A swap costs O(n), and there are up to `sweeps` of them for each value.
void anneal_columns(const Request& request, Points& points, const PairCost& cost, Index sweeps);

}  // namespace quince::detail
