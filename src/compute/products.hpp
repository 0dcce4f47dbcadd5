#pragma once

#include <functional>

#include "compute/panel_matrix.hpp"

// Products of panel matrices. Results do not depend on the threads.
namespace quince::compute {

/// Receives the tile in panel i and tile column j ≤ i, which it may change, and adds to `sums`.
using TileVisitor = std::function<void(Index i, Index j, double* tile, double* sums)>;

/// Visits each tile of the lower triangle of A Bᵀ, in parallel and while it is in cache, so that
/// the product is never stored. Returns the `count` sums, added up in a fixed order.
Vector visit_product(const PanelMatrix& a, const PanelMatrix& b, Index count,
                     const TileVisitor& visit);

/// The squared norm of each row.
Vector squared_row_norms(const PanelMatrix& a);

/// L Lᵀ x, for a lower PanelMatrix.
Vector multiply_factored(const PanelMatrix& l, const VectorView& x);

}  // namespace quince::compute
