#pragma once

#include <quince/core/types.hpp>
#include <vector>

// Pareto fronts of finite costs: one row a point, one column an objective, and less is better.
namespace quince::detail {

/// The rows than which no other is as good in every cost and better in one, by rising first cost.
/// Of equal rows the first counts.
std::vector<Index> non_dominated_rows(const MatrixView& costs);

/// The volume of the costs below `reference` that some row dominates.
double hypervolume(const MatrixView& costs, const VectorView& reference);

/// Boxes, one a row, that do not overlap. A lower end may be -∞.
struct CostBoxes {
  Matrix lower;
  Matrix upper;
};

/// The costs below `reference` that no row dominates. For n rows on the front and m costs they are
/// n + 1 boxes if m = 2, and at most about n^(m-1).
CostBoxes undominated_boxes(const MatrixView& costs, const VectorView& reference);

/// At most `count` boxes from -∞ that no row dominates, and that cannot grow below `reference`.
/// They lie round those of the `hopes` that come nearest to passing the rows, and may overlap.
CostBoxes promising_corners(const MatrixView& costs, const VectorView& reference,
                            const MatrixView& hopes, Index count);

}  // namespace quince::detail
