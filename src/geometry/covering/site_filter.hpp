#pragma once

#include "geometry/covering/cell.hpp"

namespace quince::detail {

/// Lowers a cell's bound by simple distances, and drops the sites that are farther than that from
/// all of it. Bounds are raised by the factor 1 + `lean`. Returns how many sites are inside it.
Index drop_distant_sites(Cell& cell, const double* sites, Norm norm, double lean,
                         std::vector<double>& scratch);

}  // namespace quince::detail
