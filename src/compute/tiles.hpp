#pragma once

#include <array>
#include <cstddef>

// The inner loops of dense algebra. A strip is `tile` rows by any number of columns, stored column
// after column; a tile is a square strip. Every sum runs through the columns in order, so the way
// that callers cut up or share out the work never changes a bit of the result.
namespace quince::compute {

using Index = std::ptrdiff_t;

/// Three vectors of the widest instruction set, and a multiple of three vectors of every other.
inline constexpr Index tile = 24;
inline constexpr Index tile_area = tile * tile;

struct alignas(64) Tile : std::array<double, tile_area> {
  double& operator()(Index row, Index column) { return (*this)[column * tile + row]; }
};

/// The corner of a tile that is wanted. The rest is padding, and may or may not be worked on.
struct TileCorner {
  Index rows = tile;
  Index columns = tile;
};

/// c += a bᵀ and c -= a bᵀ, for a tile c and strips of `depth` columns.
void add_product(double* c, const double* a, const double* b, Index depth, TileCorner wanted = {});
void subtract_product(double* c, const double* a, const double* b, Index depth,
                      TileCorner wanted = {});

/// The depth at which those products run fastest on this processor.
Index product_depth();

/// One step of solving X Lᵀ = B. The strip x holds `depth` solved columns and then a tile of B,
/// which is solved in place; the strip l ends with the matching diagonal tile of L.
void solve_tile(double* x, const double* l, Index depth, TileCorner wanted);

/// Replaces a tile by its lower Cholesky factor. False if it is not positive definite.
bool factor_tile(double* a);

/// y += sign · a x, where y has `tile` entries and x has `depth`.
void add_strip_times(double* y, double sign, const double* a, const double* x, Index depth);

/// y += sign · aᵀ x, where y has `depth` entries and x has `tile`.
void add_transposed_times(double* y, double sign, const double* a, const double* x, Index depth);

/// y[i] += Σ_k a(i, k) b(i, k).
void add_row_products(double* y, const double* a, const double* b, Index depth);

}  // namespace quince::compute
