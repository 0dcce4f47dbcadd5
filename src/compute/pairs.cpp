#include "compute/pairs.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "compute/pairs.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "compute/vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace quince::compute::HWY_NAMESPACE {

void squared_distances(double* result, const double* a, const double* b, Index dimension,
                       Index columns) {
  constexpr Index vectors = tile / lanes;
  for (Index j = 0; j < columns; ++j, result += tile) {
    Vec sums[vectors];
    QUINCE_UNROLL for (auto& sum : sums) sum = hn::Zero(tag);
    for (Index k = 0; k < dimension; ++k) {
      const Vec other = hn::Set(tag, b[k * tile + j]);
      QUINCE_UNROLL for (Index v = 0; v < vectors; ++v) {
        const Vec difference = hn::Sub(hn::LoadU(tag, a + k * tile + v * lanes), other);
        sums[v] = hn::MulAdd(difference, difference, sums[v]);
      }
    }
    QUINCE_UNROLL for (Index v = 0; v < vectors; ++v) hn::StoreU(sums[v], tag, result + v * lanes);
  }
}

void squared_distances_to(double* result, const double* a, Index panels, const double* b,
                          Index dimension) {
  for (Index p = 0; p < panels; ++p, a += dimension * tile, result += tile) {
    for (Index i = 0; i < tile; i += lanes) {
      Vec sum = hn::Zero(tag);
      for (Index k = 0; k < dimension; ++k) {
        const Vec difference = hn::Sub(hn::LoadU(tag, a + k * tile + i), hn::Set(tag, b[k * tile]));
        sum = hn::MulAdd(difference, difference, sum);
      }
      hn::StoreU(sum, tag, result + i);
    }
  }
}

double ordered_dot(const double* a, const double* b, Index count) {
  Vec sum = hn::Zero(tag);
  for (Index k = 0; k < count; ++k) sum = hn::MulAdd(hn::Set(tag, a[k]), hn::Set(tag, b[k]), sum);
  return hn::GetLane(sum);
}

template <std::size_t count>
HWY_INLINE double total_of(const Vec (&partial)[count]) {
  Vec total = partial[0];
  QUINCE_UNROLL for (std::size_t v = 1; v < count; ++v) total = hn::Add(total, partial[v]);
  return hn::GetLane(hn::SumOfLanes(tag, total));
}

double sum_of_products(const double* a, const double* b, Index columns) {
  Vec partial[tile / lanes];
  QUINCE_UNROLL for (auto& sum : partial) sum = hn::Zero(tag);
  for (Index j = 0; j < columns; ++j, a += tile, b += tile) {
    QUINCE_UNROLL for (Index v = 0; v < tile / lanes; ++v) {
      partial[v] =
          hn::MulAdd(hn::LoadU(tag, a + v * lanes), hn::LoadU(tag, b + v * lanes), partial[v]);
    }
  }
  return total_of(partial);
}

void add_weighted_squares(double* sums, double factor, const double* weights, const double* slopes,
                          const double* a, const double* b, Index dimension, Index columns) {
  HWY_ALIGN double products[tile_area];
  for (Index i = 0; i < columns * tile; i += lanes) {
    hn::Store(hn::Mul(hn::LoadU(tag, weights + i), hn::LoadU(tag, slopes + i)), tag, products + i);
  }
  for (Index k = 0; k < dimension; ++k, a += tile, b += tile) {
    Vec partial[tile / lanes];
    QUINCE_UNROLL for (auto& sum : partial) sum = hn::Zero(tag);
    for (Index j = 0; j < columns; ++j) {
      const Vec other = hn::Set(tag, b[j]);
      QUINCE_UNROLL for (Index v = 0; v < tile / lanes; ++v) {
        const Vec difference = hn::Sub(hn::LoadU(tag, a + v * lanes), other);
        const Vec weight = hn::Load(tag, products + j * tile + v * lanes);
        partial[v] = hn::MulAdd(hn::Mul(difference, difference), weight, partial[v]);
      }
    }
    sums[k] += factor * total_of(partial);
  }
}

void add_weighted_products(double* sums, double factor, const double* weights, const double* slopes,
                           const double* a, const double* b, const double* u, const double* v,
                           Index dimension, Index columns) {
  for (Index k = 0; k < dimension; ++k, a += tile, b += tile, u += tile, v += tile) {
    Vec partial[tile / lanes];
    QUINCE_UNROLL for (auto& sum : partial) sum = hn::Zero(tag);
    for (Index j = 0; j < columns; ++j) {
      QUINCE_UNROLL for (Index i = 0; i < tile / lanes; ++i) {
        const Index at = j * tile + i * lanes;
        const Vec apart = hn::Sub(hn::LoadU(tag, a + i * lanes), hn::Set(tag, b[j]));
        const Vec parting = hn::Sub(hn::LoadU(tag, u + i * lanes), hn::Set(tag, v[j]));
        const Vec weight = hn::Mul(hn::LoadU(tag, weights + at), hn::LoadU(tag, slopes + at));
        partial[i] = hn::MulAdd(hn::Mul(apart, parting), weight, partial[i]);
      }
    }
    sums[k] += factor * total_of(partial);
  }
}

}  // namespace quince::compute::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace quince::compute {

HWY_EXPORT(squared_distances);
void squared_distances(double* result, const double* a, const double* b, Index dimension,
                       Index columns) {
  HWY_DYNAMIC_DISPATCH(squared_distances)(result, a, b, dimension, columns);
}

HWY_EXPORT(squared_distances_to);
void squared_distances_to(double* result, const double* a, Index panels, const double* b,
                          Index dimension) {
  HWY_DYNAMIC_DISPATCH(squared_distances_to)(result, a, panels, b, dimension);
}

HWY_EXPORT(ordered_dot);
double ordered_dot(const double* a, const double* b, Index count) {
  return HWY_DYNAMIC_DISPATCH(ordered_dot)(a, b, count);
}

HWY_EXPORT(sum_of_products);
double sum_of_products(const double* a, const double* b, Index columns) {
  return HWY_DYNAMIC_DISPATCH(sum_of_products)(a, b, columns);
}

HWY_EXPORT(add_weighted_squares);
void add_weighted_squares(double* sums, double factor, const double* weights, const double* slopes,
                          const double* a, const double* b, Index dimension, Index columns) {
  HWY_DYNAMIC_DISPATCH(add_weighted_squares)
  (sums, factor, weights, slopes, a, b, dimension, columns);
}

HWY_EXPORT(add_weighted_products);
void add_weighted_products(double* sums, double factor, const double* weights, const double* slopes,
                           const double* a, const double* b, const double* u, const double* v,
                           Index dimension, Index columns) {
  HWY_DYNAMIC_DISPATCH(add_weighted_products)
  (sums, factor, weights, slopes, a, b, u, v, dimension, columns);
}

}  // namespace quince::compute
#endif
