#include "compute/radial.hpp"

#include <cstdlib>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "compute/radial.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>
// After foreach_target.h, which must come before every header that is compiled for each target.
#include <hwy/contrib/math/math-inl.h>

#include "compute/vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace quince::compute::HWY_NAMESPACE {

/// exp(-x). Values under 1e-130 become 0, which keeps their products clear of slow subnormals.
HWY_INLINE Vec negative_exp(Vec x) {
  const Vec limit = hn::Set(tag, 300);
  return hn::IfThenElseZero(hn::Lt(x, limit), hn::Exp(tag, hn::Neg(hn::Min(x, limit))));
}

/// x^exponent where x > 0, and 0 elsewhere.
HWY_INLINE Vec positive_power(Vec x, int exponent) {
  const Vec one = hn::Set(tag, 1);
  Vec square = exponent < 0 ? hn::Div(one, x) : x;
  Vec power = one;
  for (int left = std::abs(exponent); left > 0; left /= 2) {
    if (left % 2 == 1) power = hn::Mul(power, square);
    square = hn::Mul(square, square);
  }
  return hn::IfThenElseZero(hn::Gt(x, hn::Zero(tag)), power);
}

void square_root(double* result, const double* x, Index count) {
  for (Index i = 0; i < count; i += lanes) {
    hn::StoreU(hn::Sqrt(hn::LoadU(tag, x + i)), tag, result + i);
  }
}

void decay(double* result, double rate, const double* x, Index count) {
  for (Index i = 0; i < count; i += lanes) {
    hn::StoreU(negative_exp(hn::Mul(hn::Set(tag, rate), hn::LoadU(tag, x + i))), tag, result + i);
  }
}

void radial_decay(double* result, double* radius, double rate, const double* squared, Index count) {
  // Each root is taken one step early, so that the divider works while the exponential is summed.
  Vec next = hn::Sqrt(hn::LoadU(tag, squared));
  for (Index i = 0; i < count; i += lanes) {
    const Vec root = next;
    if (i + lanes < count) next = hn::Sqrt(hn::LoadU(tag, squared + i + lanes));
    hn::StoreU(root, tag, radius + i);
    hn::StoreU(negative_exp(hn::Mul(hn::Set(tag, rate), root)), tag, result + i);
  }
}

void logarithm(double* result, const double* x, Index count) {
  for (Index i = 0; i < count; i += lanes) {
    const Vec value = hn::LoadU(tag, x + i);
    const Vec safe = hn::IfThenElse(hn::Gt(value, hn::Zero(tag)), value, hn::Set(tag, 1));
    hn::StoreU(hn::Log(tag, safe), tag, result + i);
  }
}

void truncated_power(double* result, double offset, double slope, int exponent, const double* x,
                     Index count) {
  for (Index i = 0; i < count; i += lanes) {
    const Vec base = hn::MulAdd(hn::Set(tag, slope), hn::LoadU(tag, x + i), hn::Set(tag, offset));
    hn::StoreU(positive_power(base, exponent), tag, result + i);
  }
}

/// Three vectors at a time while they last, so that the chains of Horner's rule overlap.
template <Index vectors>
HWY_INLINE Index polynomial_steps(double* result, const double* envelope,
                                  std::span<const double> coefficients, int lowest, const double* x,
                                  Index begin, Index count) {
  Index i = begin;
  for (; i + vectors * lanes <= count; i += vectors * lanes) {
    Vec values[vectors];
    Vec sums[vectors];
    QUINCE_UNROLL for (Index v = 0; v < vectors; ++v) {
      values[v] = hn::LoadU(tag, x + i + v * lanes);
      sums[v] = hn::Set(tag, coefficients.back());
    }
    for (Index k = std::ssize(coefficients) - 2; k >= 0; --k) {
      QUINCE_UNROLL for (Index v = 0; v < vectors; ++v) {
        sums[v] = hn::MulAdd(sums[v], values[v], hn::Set(tag, coefficients[k]));
      }
    }
    QUINCE_UNROLL for (Index v = 0; v < vectors; ++v) {
      if (lowest != 0) sums[v] = hn::Mul(sums[v], positive_power(values[v], lowest));
      const Index at = i + v * lanes;
      hn::StoreU(hn::Mul(sums[v], hn::LoadU(tag, envelope + at)), tag, result + at);
    }
  }
  return i;
}

void times_polynomial(double* result, const double* envelope, std::span<const double> coefficients,
                      int lowest, const double* x, Index count) {
  const Index done = polynomial_steps<3>(result, envelope, coefficients, lowest, x, 0, count);
  polynomial_steps<1>(result, envelope, coefficients, lowest, x, done, count);
}

void set_scaled(double* result, double factor, const double* x, Index count) {
  for (Index i = 0; i < count; i += lanes) {
    hn::StoreU(hn::Mul(hn::Set(tag, factor), hn::LoadU(tag, x + i)), tag, result + i);
  }
}

void add_scaled(double* result, double factor, const double* x, Index count) {
  for (Index i = 0; i < count; i += lanes) {
    const Vec sum = hn::LoadU(tag, result + i);
    hn::StoreU(hn::MulAdd(hn::Set(tag, factor), hn::LoadU(tag, x + i), sum), tag, result + i);
  }
}

}  // namespace quince::compute::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace quince::compute {

HWY_EXPORT(square_root);
void square_root(double* result, const double* x, Index count) {
  HWY_DYNAMIC_DISPATCH(square_root)(result, x, count);
}

HWY_EXPORT(decay);
void decay(double* result, double rate, const double* x, Index count) {
  HWY_DYNAMIC_DISPATCH(decay)(result, rate, x, count);
}

HWY_EXPORT(radial_decay);
void radial_decay(double* result, double* radius, double rate, const double* squared, Index count) {
  HWY_DYNAMIC_DISPATCH(radial_decay)(result, radius, rate, squared, count);
}

HWY_EXPORT(logarithm);
void logarithm(double* result, const double* x, Index count) {
  HWY_DYNAMIC_DISPATCH(logarithm)(result, x, count);
}

HWY_EXPORT(truncated_power);
void truncated_power(double* result, double offset, double slope, int exponent, const double* x,
                     Index count) {
  HWY_DYNAMIC_DISPATCH(truncated_power)(result, offset, slope, exponent, x, count);
}

HWY_EXPORT(times_polynomial);
void times_polynomial(double* result, const double* envelope, std::span<const double> coefficients,
                      int lowest, const double* x, Index count) {
  HWY_DYNAMIC_DISPATCH(times_polynomial)(result, envelope, coefficients, lowest, x, count);
}

HWY_EXPORT(set_scaled);
void set_scaled(double* result, double factor, const double* x, Index count) {
  HWY_DYNAMIC_DISPATCH(set_scaled)(result, factor, x, count);
}

HWY_EXPORT(add_scaled);
void add_scaled(double* result, double factor, const double* x, Index count) {
  HWY_DYNAMIC_DISPATCH(add_scaled)(result, factor, x, count);
}

}  // namespace quince::compute
#endif
