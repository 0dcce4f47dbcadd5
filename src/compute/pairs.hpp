#pragma once

#include "compute/tiles.hpp"

// Loops over all pairs of two strips of points, with one row a point and one column a coordinate.
// Only the first `columns` of a tile, which are the first points of b, are read or written.
namespace quince::compute {

/// The tile of |a_i - b_j|². Coordinates are subtracted before they are squared.
void squared_distances(double* result, const double* a, const double* b, Index dimension,
                       Index columns);

/// |a_i - b|² for the rows of `panels` strips that follow each other, and the first row of strip b.
void squared_distances_to(double* result, const double* a, Index panels, const double* b,
                          Index dimension);

/// Σ_k a_k b_k, rounded as one row of add_strip_times is.
double ordered_dot(const double* a, const double* b, Index count);

/// Σ_ij a_ij b_ij over two tiles.
double sum_of_products(const double* a, const double* b, Index columns);

/// sums[k] += factor · Σ_ij weights_ij slopes_ij (a_ik - b_jk)², for each coordinate k: the pass
/// that turns a tile of an inverse into the gradient of every length scale.
void add_weighted_squares(double* sums, double factor, const double* weights, const double* slopes,
                          const double* a, const double* b, Index dimension, Index columns);

/// The same with (a_ik - b_jk)(u_ik - v_jk) in place of the square: the pass for points that move
/// along each coordinate at the velocities u and v.
void add_weighted_products(double* sums, double factor, const double* weights, const double* slopes,
                           const double* a, const double* b, const double* u, const double* v,
                           Index dimension, Index columns);

}  // namespace quince::compute
