#pragma once

#include "geometry/covering/cell.hpp"

namespace quince::detail {

// Each of these sets where a cell is to be split. Those that return false have found no place.

/// Fails unless the position is strictly inside the cell.
bool split_at(Cell& cell, Index axis, double position);

void split_widest_side(Cell& cell);

/// For the 1-norm: at the kink of the distance to `site` that its secant misses most at `point`.
bool split_at_kink(Cell& cell, const double* site, const double* point);

/// For the max norm: along a face of the cube of this radius, round one of the cell's sites, that
/// covers the most of the cell. Cubes count as wider by `margin`, which closes the cracks that
/// rounding leaves between them.
bool split_at_cube_face(Cell& cell, const double* sites, double radius, double margin);

}  // namespace quince::detail
