#pragma once

#include "compute/batches.hpp"

// Householder reflections H = I - v vᵀ, with vᵀ v = 2, of eight small problems at once. The arrays
// are laid out as in batches.hpp.
namespace quince::compute {

/// x = H x for `count` vectors of `size` entries, which start `stride` entries apart.
void batch_reflect(double* x, Index count, Index stride, const double* v, Index size);

/// A = H A H. `work` has room for a vector.
void batch_reflect_both_sides(double* a, const double* v, double* work, Index size);

}  // namespace quince::compute
