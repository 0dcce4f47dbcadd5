#pragma once

#include <quince/core/progress.hpp>

#include "geometry/covering/cell_bounder.hpp"

namespace quince::detail {

/// Brackets the greatest score for fixed sites by branch and bound, on all threads, with a result
/// that does not depend on their number. It stops at the relative `tolerance` or when the budget
/// is spent, and takes what it used from the budget.
Farthest search_cells(const Objective& objective, const CoveringSites& sites, double tolerance,
                      Budget& budget, const Progress& progress);

}  // namespace quince::detail
