#include "compute/tiles.hpp"

#include <cmath>

#include "compute/block_step.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "compute/tiles.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "compute/vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace quince::compute::HWY_NAMESPACE {

/// The part of a tile that stays in registers: three vectors high, and as wide as they allow.
struct Block {
  static constexpr Index height = 3 * lanes;
  // Every target with AVX-512's eight lanes has 32 registers, as ARM has.
  static constexpr Index width = (lanes == 8 || HWY_ARCH_ARM_A64) ? 8 : 4;
  /// The entries of a strip's column that fall to one block, if all blocks share them out.
  static constexpr Index share = height * width / tile;
  Vec sums[width][3];

  // An implicit constructor would not be compiled for the instruction set, which ARM rejects.
  HWY_INLINE explicit Block(const double* c) {
    QUINCE_UNROLL for (Index j = 0; j < width; ++j) {
      QUINCE_UNROLL for (Index v = 0; v < 3; ++v) {
        sums[j][v] = hn::LoadU(tag, c + j * tile + v * lanes);
      }
    }
  }

  HWY_INLINE void store(double* c) const {
    QUINCE_UNROLL for (Index j = 0; j < width; ++j) {
      QUINCE_UNROLL for (Index v = 0; v < 3; ++v) {
        hn::StoreU(sums[j][v], tag, c + j * tile + v * lanes);
      }
    }
  }

  template <bool subtract>
  HWY_INLINE void add_column(const double* a, const double* b) {
    Vec column[3];
    QUINCE_UNROLL for (Index v = 0; v < 3; ++v) column[v] = hn::LoadU(tag, a + v * lanes);
    QUINCE_UNROLL for (Index j = 0; j < width; ++j) {
      const Vec factor = hn::Set(tag, b[j]);
      QUINCE_UNROLL for (Index v = 0; v < 3; ++v) {
        sums[j][v] = subtract ? hn::NegMulAdd(column[v], factor, sums[j][v])
                              : hn::MulAdd(column[v], factor, sums[j][v]);
      }
    }
  }

  /// Meanwhile a small block fetches its share of what lies `ahead` entries on in both strips, and
  /// a large one its share of `soon`.
  template <bool subtract>
  HWY_INLINE void accumulate(const double* a, const double* b, Index depth, Index ahead,
                             const double* soon) {
    Index k = 0;
    if constexpr (lanes == 8) {
      // Three blocks make a tile, and the second cache feeds them fast enough.
      for (; k < depth; ++k) {
        QUINCE_UNROLL for (Index v = 0; v < 3; ++v) __builtin_prefetch(a + (k + 12) * tile + 8 * v);
        __builtin_prefetch(b + (k + 12) * tile);
        __builtin_prefetch(soon + share * k, 0, 2);
        add_column<subtract>(a + k * tile, b + k * tile);
      }
    }
    for (; k + 4 <= depth; k += 4) {
      __builtin_prefetch(a + ahead + share * k, 0, 2);
      __builtin_prefetch(b + ahead + share * k, 0, 2);
      QUINCE_UNROLL for (Index u = 0; u < 4; ++u) {
        add_column<subtract>(a + (k + u) * tile, b + (k + u) * tile);
      }
    }
    for (; k < depth; ++k) add_column<subtract>(a + k * tile, b + k * tile);
  }

  /// Multiplies from the right by the inverse transpose of the triangle that starts at `l`.
  HWY_INLINE void solve(const double* l) {
    QUINCE_UNROLL for (Index j = 0; j < width; ++j) {
      const Vec inverse = hn::Set(tag, 1 / l[j * tile + j]);
      QUINCE_UNROLL for (Index v = 0; v < 3; ++v) sums[j][v] = hn::Mul(sums[j][v], inverse);
      QUINCE_UNROLL for (Index later = j + 1; later < width; ++later) {
        const Vec factor = hn::Set(tag, l[j * tile + later]);
        QUINCE_UNROLL for (Index v = 0; v < 3; ++v) {
          sums[later][v] = hn::NegMulAdd(sums[j][v], factor, sums[later][v]);
        }
      }
    }
  }
};

/// Small blocks read each strip many times, so they take it in slices that fit the first cache.
template <bool subtract>
HWY_INLINE void update_tile(double* c, const double* a, const double* b, Index depth,
                            TileCorner wanted, const double* soon) {
  constexpr Index slice = lanes == 8 ? 8 * tile : 2 * tile;
  for (; depth > 0; depth -= slice, a += slice * tile, b += slice * tile) {
    const Index taken = depth < slice ? depth : slice;
    Index ahead = taken * tile;
    for (Index j = 0; j < wanted.columns; j += Block::width) {
      for (Index i = 0; i < wanted.rows; i += Block::height, ahead += Block::share * taken) {
        Block block(c + j * tile + i);
        block.accumulate<subtract>(a + i, b + j, taken, ahead, soon + ahead - taken * tile);
        block.store(c + j * tile + i);
      }
    }
  }
}

void block_step(Update update, double* c, const double* a, const double* b, Index depth,
                TileCorner wanted, const double* soon) {
  if (soon == nullptr) soon = a;
  if (update == Update::add) return update_tile<false>(c, a, b, depth, wanted, soon);
  update_tile<true>(c, a, b, depth, wanted, soon);
}

// Small blocks fetch a slice ahead, which is wasted at the end of a product. Large ones need the
// strips of a whole block of tiles to stay in the second cache.
Index product_depth() { return (lanes == 8 ? 8 : 72) * tile; }

void solve_tile(double* x, const double* l, Index depth, TileCorner wanted) {
  update_tile<true>(x + depth * tile, x, l, depth, wanted, x);
  x += depth * tile;
  l += depth * tile;
  for (Index j = 0; j < wanted.columns; j += Block::width) {
    for (Index i = 0; i < wanted.rows; i += Block::height) {
      Block block(x + j * tile + i);
      block.accumulate<true>(x + i, l + j, j, tile_area, x);
      block.solve(l + j * tile + j);
      block.store(x + j * tile + i);
    }
  }
}

/// y += sign · Σ_k a(:, k) x[k · stride].
HWY_INLINE void add_columns(double* y, double sign, const double* a, const double* x, Index stride,
                            Index depth) {
  Vec sums[tile / lanes];
  QUINCE_UNROLL for (Index v = 0; v < tile / lanes; ++v) sums[v] = hn::LoadU(tag, y + v * lanes);
  for (Index k = 0; k < depth; ++k, a += tile) {
    const Vec factor = hn::Set(tag, sign * x[k * stride]);
    QUINCE_UNROLL for (Index v = 0; v < tile / lanes; ++v) {
      sums[v] = hn::MulAdd(hn::LoadU(tag, a + v * lanes), factor, sums[v]);
    }
  }
  QUINCE_UNROLL for (Index v = 0; v < tile / lanes; ++v) hn::StoreU(sums[v], tag, y + v * lanes);
}

bool factor_tile(double* a) {
  for (Index j = 0; j < tile; ++j) {
    double* column = a + j * tile;
    add_columns(column, -1, a, a + j, tile, j);
    if (!(column[j] > 0) || std::isinf(column[j])) return false;
    const double pivot = std::sqrt(column[j]);
    const Vec inverse = hn::Set(tag, 1 / pivot);
    for (Index i = 0; i < tile; i += lanes) {
      const auto below = hn::Gt(hn::Iota(tag, static_cast<double>(i)), hn::Set(tag, j));
      const Vec scaled = hn::Mul(hn::LoadU(tag, column + i), inverse);
      hn::StoreU(hn::IfThenElseZero(below, scaled), tag, column + i);
    }
    column[j] = pivot;
  }
  return true;
}

void add_strip_times(double* y, double sign, const double* a, const double* x, Index depth) {
  add_columns(y, sign, a, x, 1, depth);
}

void add_transposed_times(double* HWY_RESTRICT y, double sign, const double* a, const double* x,
                          Index depth) {
  for (Index k = 0; k < depth; ++k, a += tile) {
    Vec sum = hn::Zero(tag);
    QUINCE_UNROLL for (Index i = 0; i < tile; i += lanes) {
      sum = hn::MulAdd(hn::LoadU(tag, a + i), hn::LoadU(tag, x + i), sum);
    }
    y[k] += sign * hn::GetLane(hn::SumOfLanes(tag, sum));
  }
}

void add_row_products(double* HWY_RESTRICT y, const double* a, const double* b, Index depth) {
  for (Index k = 0; k < depth; ++k, a += tile, b += tile) {
    QUINCE_UNROLL for (Index i = 0; i < tile; i += lanes) {
      const Vec sum = hn::LoadU(tag, y + i);
      hn::StoreU(hn::MulAdd(hn::LoadU(tag, a + i), hn::LoadU(tag, b + i), sum), tag, y + i);
    }
  }
}

}  // namespace quince::compute::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace quince::compute {

HWY_EXPORT(block_step);
void block_step(Update update, double* c, const double* a, const double* b, Index depth,
                TileCorner wanted, const double* soon) {
  HWY_DYNAMIC_DISPATCH(block_step)(update, c, a, b, depth, wanted, soon);
}

void add_product(double* c, const double* a, const double* b, Index depth, TileCorner wanted) {
  block_step(Update::add, c, a, b, depth, wanted, nullptr);
}

void subtract_product(double* c, const double* a, const double* b, Index depth, TileCorner wanted) {
  block_step(Update::subtract, c, a, b, depth, wanted, nullptr);
}

HWY_EXPORT(product_depth);
Index product_depth() { return HWY_DYNAMIC_DISPATCH(product_depth)(); }

HWY_EXPORT(solve_tile);
void solve_tile(double* x, const double* l, Index depth, TileCorner wanted) {
  HWY_DYNAMIC_DISPATCH(solve_tile)(x, l, depth, wanted);
}

HWY_EXPORT(factor_tile);
bool factor_tile(double* a) { return HWY_DYNAMIC_DISPATCH(factor_tile)(a); }

HWY_EXPORT(add_strip_times);
void add_strip_times(double* y, double sign, const double* a, const double* x, Index depth) {
  HWY_DYNAMIC_DISPATCH(add_strip_times)(y, sign, a, x, depth);
}

HWY_EXPORT(add_transposed_times);
void add_transposed_times(double* y, double sign, const double* a, const double* x, Index depth) {
  HWY_DYNAMIC_DISPATCH(add_transposed_times)(y, sign, a, x, depth);
}

HWY_EXPORT(add_row_products);
void add_row_products(double* y, const double* a, const double* b, Index depth) {
  HWY_DYNAMIC_DISPATCH(add_row_products)(y, a, b, depth);
}

}  // namespace quince::compute
#endif
