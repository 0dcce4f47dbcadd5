#include "compute/rows.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "compute/rows.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "compute/vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace quince::compute::HWY_NAMESPACE {

template <Index axes, bool adds>
HWY_INLINE void squares_along(double* HWY_RESTRICT result, const double* point, const double* x,
                              Index stride, Index count) {
  Vec from[axes];
  QUINCE_UNROLL for (Index k = 0; k < axes; ++k) from[k] = hn::Set(tag, point[k]);
  for (Index j = 0; j < count; j += lanes) {
    Vec sum = adds ? hn::LoadU(tag, result + j) : hn::Zero(tag);
    QUINCE_UNROLL for (Index k = 0; k < axes; ++k) {
      const Vec difference = hn::Sub(from[k], hn::LoadU(tag, x + k * stride + j));
      sum = hn::MulAdd(difference, difference, sum);
    }
    hn::StoreU(sum, tag, result + j);
  }
}

void squared_distances_from(double* result, const double* point, const double* x, Index stride,
                            Index dimension, Index count) {
  Index k = (dimension - 1) % 3 + 1;
  if (k == 1) squares_along<1, false>(result, point, x, stride, count);
  if (k == 2) squares_along<2, false>(result, point, x, stride, count);
  if (k == 3) squares_along<3, false>(result, point, x, stride, count);
  for (; k < dimension; k += 3)
    squares_along<3, true>(result, point + k, x + k * stride, stride, count);
}

double row_dot(const double* a, const double* b, Index count) {
  Vec sums[4];
  QUINCE_UNROLL for (Vec& sum : sums) sum = hn::Zero(tag);
  Index j = 0;
  for (; j + 4 * lanes <= count; j += 4 * lanes) {
    QUINCE_UNROLL for (Index v = 0; v < 4; ++v) {
      const Index at = j + v * lanes;
      sums[v] = hn::MulAdd(hn::LoadU(tag, a + at), hn::LoadU(tag, b + at), sums[v]);
    }
  }
  for (; j < count; j += lanes)
    sums[0] = hn::MulAdd(hn::LoadU(tag, a + j), hn::LoadU(tag, b + j), sums[0]);
  return hn::GetLane(
      hn::SumOfLanes(tag, hn::Add(hn::Add(sums[0], sums[1]), hn::Add(sums[2], sums[3]))));
}

void times_differences(double* a, double from, const double* x, Index count) {
  for (Index j = 0; j < count; j += lanes) {
    const Vec difference = hn::Sub(hn::Set(tag, from), hn::LoadU(tag, x + j));
    hn::StoreU(hn::Mul(hn::LoadU(tag, a + j), difference), tag, a + j);
  }
}

void moved_squares(double* result, const double* squared, double from, double to, const double* x,
                   Index count) {
  const Vec middle = hn::Set(tag, (from + to) / 2);
  const Vec slope = hn::Set(tag, 2 * (to - from));
  for (Index j = 0; j < count; j += lanes) {
    const Vec moved =
        hn::MulAdd(slope, hn::Sub(middle, hn::LoadU(tag, x + j)), hn::LoadU(tag, squared + j));
    hn::StoreU(hn::Max(moved, hn::Zero(tag)), tag, result + j);
  }
}

template <Index columns>
HWY_INLINE Index add_columns(double* HWY_RESTRICT y, const double* a, Index stride, Index rows,
                             const double* x, Index k, Index depth) {
  for (; k + columns <= depth; k += columns) {
    Vec factors[columns];
    QUINCE_UNROLL for (Index c = 0; c < columns; ++c) factors[c] = hn::Set(tag, x[k + c]);
    for (Index i = 0; i < rows; i += lanes) {
      Vec sum = hn::LoadU(tag, y + i);
      QUINCE_UNROLL for (Index c = 0; c < columns; ++c) {
        sum = hn::MulAdd(hn::LoadU(tag, a + (k + c) * stride + i), factors[c], sum);
      }
      hn::StoreU(sum, tag, y + i);
    }
  }
  return k;
}

void add_matrix_times(double* y, const double* a, Index stride, Index rows, const double* x,
                      Index depth) {
  add_columns<1>(y, a, stride, rows, x, add_columns<4>(y, a, stride, rows, x, 0, depth), depth);
}

/// The rows from `i` on of `width` products, `height` vectors at a time while they last.
template <Index height, Index width>
HWY_INLINE Index product_rows(double* const* y, const double* a, Index stride, Index i, Index rows,
                              const double* const* x, Index depth) {
  for (; i + height * lanes <= rows; i += height * lanes) {
    Vec sums[width][height];
    QUINCE_UNROLL for (Index c = 0; c < width; ++c) {
      QUINCE_UNROLL for (Index v = 0; v < height; ++v) {
        sums[c][v] = hn::LoadU(tag, y[c] + i + v * lanes);
      }
    }
    for (Index k = 0; k < depth; ++k) {
      Vec column[height];
      QUINCE_UNROLL for (Index v = 0; v < height; ++v) {
        column[v] = hn::LoadU(tag, a + k * stride + i + v * lanes);
      }
      QUINCE_UNROLL for (Index c = 0; c < width; ++c) {
        const Vec factor = hn::Set(tag, x[c][k]);
        QUINCE_UNROLL for (Index v = 0; v < height; ++v) {
          sums[c][v] = hn::MulAdd(column[v], factor, sums[c][v]);
        }
      }
    }
    QUINCE_UNROLL for (Index c = 0; c < width; ++c) {
      QUINCE_UNROLL for (Index v = 0; v < height; ++v) {
        hn::StoreU(sums[c][v], tag, y[c] + i + v * lanes);
      }
    }
  }
  return i;
}

template <Index width>
HWY_NOINLINE Index product_group(double* const* y, const double* a, Index stride, Index rows,
                                 const double* const* x, Index depth, Index c, Index products) {
  for (; c + width <= products; c += width) {
    Index i = product_rows<3, width>(y + c, a, stride, 0, rows, x + c, depth);
    i = product_rows<2, width>(y + c, a, stride, i, rows, x + c, depth);
    product_rows<1, width>(y + c, a, stride, i, rows, x + c, depth);
  }
  return c;
}

void add_matrix_times_each(double* const* y, const double* a, Index stride, Index rows,
                           const double* const* x, Index depth, Index products) {
  Index c = 0;
  // Every target with AVX-512's eight lanes has 32 registers.
  if constexpr (lanes == 8) c = product_group<8>(y, a, stride, rows, x, depth, c, products);
  c = product_group<4>(y, a, stride, rows, x, depth, c, products);
  c = product_group<2>(y, a, stride, rows, x, depth, c, products);
  if (c < products) add_matrix_times(y[c], a, stride, rows, x[c], depth);
}

}  // namespace quince::compute::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace quince::compute {

HWY_EXPORT(squared_distances_from);
void squared_distances_from(double* result, const double* point, const double* x, Index stride,
                            Index dimension, Index count) {
  HWY_DYNAMIC_DISPATCH(squared_distances_from)(result, point, x, stride, dimension, count);
}

HWY_EXPORT(row_dot);
double row_dot(const double* a, const double* b, Index count) {
  return HWY_DYNAMIC_DISPATCH(row_dot)(a, b, count);
}

HWY_EXPORT(moved_squares);
void moved_squares(double* result, const double* squared, double from, double to, const double* x,
                   Index count) {
  HWY_DYNAMIC_DISPATCH(moved_squares)(result, squared, from, to, x, count);
}

HWY_EXPORT(times_differences);
void times_differences(double* a, double from, const double* x, Index count) {
  HWY_DYNAMIC_DISPATCH(times_differences)(a, from, x, count);
}

HWY_EXPORT(add_matrix_times);
void add_matrix_times(double* y, const double* a, Index stride, Index rows, const double* x,
                      Index depth) {
  HWY_DYNAMIC_DISPATCH(add_matrix_times)(y, a, stride, rows, x, depth);
}

HWY_EXPORT(add_matrix_times_each);
void add_matrix_times_each(double* const* y, const double* a, Index stride, Index rows,
                           const double* const* x, Index depth, Index products) {
  HWY_DYNAMIC_DISPATCH(add_matrix_times_each)(y, a, stride, rows, x, depth, products);
}

}  // namespace quince::compute
#endif
