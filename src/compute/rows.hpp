#pragma once

#include "compute/tiles.hpp"

// Loops along one row of a kernel matrix, and products with small matrices that are stored column
// after column, `stride` apart. Every `count` and `rows` is a multiple of `radial_step`.
namespace quince::compute {

/// |point - x_j|² for the rows x_j of a matrix with one column a coordinate.
void squared_distances_from(double* result, const double* point, const double* x, Index stride,
                            Index dimension, Index count);

/// Σ_j a_j b_j.
double row_dot(const double* a, const double* b, Index count);

/// a_j *= from - x_j.
void times_differences(double* a, double from, const double* x, Index count);

/// The `squared` distances from a point to the x_j, once one of its coordinates has gone `from`
/// one value `to` another. They stay the same to the bit if it has not.
void moved_squares(double* result, const double* squared, double from, double to, const double* x,
                   Index count);

/// y += A x.
void add_matrix_times(double* y, const double* a, Index stride, Index rows, const double* x,
                      Index depth);

/// y[k] += A x[k] for `products` pairs of vectors, whose y must all differ. Each is rounded as if
/// it were alone.
void add_matrix_times_each(double* const* y, const double* a, Index stride, Index rows,
                           const double* const* x, Index depth, Index products);

}  // namespace quince::compute
