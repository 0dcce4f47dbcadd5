#include "compute/stencil_loops.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "compute/stencil_loops.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "compute/vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace quince::compute::HWY_NAMESPACE {

/// x -= share · (vᵀ x) v, in the lanes of one vector.
HWY_INLINE void remove_along(double* x, const double* v, double share, Index size) {
  Vec along = hn::Zero(tag);
  for (Index at = 0; at < size * batch; at += batch) {
    along = hn::MulAdd(hn::LoadU(tag, x + at), hn::LoadU(tag, v + at), along);
  }
  along = hn::Mul(along, hn::Set(tag, share));
  for (Index at = 0; at < size * batch; at += batch) {
    hn::StoreU(hn::NegMulAdd(along, hn::LoadU(tag, v + at), hn::LoadU(tag, x + at)), tag, x + at);
  }
}

void batch_reflect(double* x, Index count, Index stride, const double* v, Index size) {
  for (Index k = 0; k < count; ++k, x += stride * batch) {
    for (Index lane = 0; lane < batch; lane += lanes) remove_along(x + lane, v + lane, 1, size);
  }
}

/// H A H = A - u vᵀ - v uᵀ, with u = A v - (vᵀ A v / 2) v. `u` comes in as A v.
void finish_reflection(double* HWY_RESTRICT a, const double* v, double* u, Index size) {
  for (Index lane = 0; lane < batch; lane += lanes, a += lanes, v += lanes, u += lanes) {
    remove_along(u, v, 0.5, size);
    for (Index i = 0; i < size; ++i) {
      double* row = a + triangle(i) * batch;
      const Vec own_u = hn::LoadU(tag, u + i * batch);
      const Vec own_v = hn::LoadU(tag, v + i * batch);
      for (Index at = 0; at <= i * batch; at += batch) {
        const Vec half_done =
            hn::NegMulAdd(own_u, hn::LoadU(tag, v + at), hn::LoadU(tag, row + at));
        hn::StoreU(hn::NegMulAdd(own_v, hn::LoadU(tag, u + at), half_done), tag, row + at);
      }
    }
  }
}

}  // namespace quince::compute::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace quince::compute {

HWY_EXPORT(batch_reflect);
void batch_reflect(double* x, Index count, Index stride, const double* v, Index size) {
  HWY_DYNAMIC_DISPATCH(batch_reflect)(x, count, stride, v, size);
}

HWY_EXPORT(finish_reflection);
void batch_reflect_both_sides(double* a, const double* v, double* work, Index size) {
  batch_multiply(work, a, v, size);
  HWY_DYNAMIC_DISPATCH(finish_reflection)(a, v, work, size);
}

}  // namespace quince::compute
#endif
