#include "compute/radial.hpp"

#include <cstdlib>
#include <numbers>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "compute/radial.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>
// After foreach_target.h, which must come before every header that is compiled for each target.
#include <hwy/contrib/math/math-inl.h>

#include "compute/vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace quince::compute::HWY_NAMESPACE {

/// Stores exp(-x) for several vectors, whose chains of Horner's rule then overlap. Values under
/// 1e-130 become 0, which keeps their products clear of slow subnormals. For that reason the power
/// of two can go straight into the exponent's bits, which Highway's own Exp must not do.
template <Index vectors>
HWY_INLINE void store_negative_exps(double* result, const Vec (&x)[vectors]) {
  // exp(r) = 1 + r + r² q(r), where q interpolates at the Chebyshev points of |r| <= log(2) / 2.
  constexpr std::array series{2.510038549551032e-08,
                              2.7620088445409746e-07,
                              2.7557268459997064e-06,
                              2.4801521295954376e-05,
                              0.00019841269863053618,
                              0.0013888888917213717,
                              0.008333333333330062,
                              0.04166666666662413,
                              0.16666666666666669,
                              0.5,
                              1.0,
                              1.0};
  // Adding this rounds a number to a whole one, which the lowest bits then hold.
  const Vec rounder = hn::Set(tag, 0x1.8p52);
  Vec rounded[vectors];
  Vec rests[vectors];
  Vec sums[vectors];
  QUINCE_UNROLL for (Index v = 0; v < vectors; ++v) {
    rounded[v] = hn::NegMulAdd(x[v], hn::Set(tag, std::numbers::log2e), rounder);
    const Vec power = hn::Sub(rounded[v], rounder);
    // log(2) in two parts, of which the first is short enough to be multiplied exactly.
    rests[v] = hn::NegMulSub(power, hn::Set(tag, 0x1.62e42feep-1), x[v]);
    rests[v] = hn::NegMulAdd(power, hn::Set(tag, 0x1.a39ef35793c76p-33), rests[v]);
    sums[v] = hn::Set(tag, series[0]);
  }
  QUINCE_UNROLL for (std::size_t k = 1; k < series.size(); ++k) {
    QUINCE_UNROLL for (Index v = 0; v < vectors; ++v) {
      sums[v] = hn::MulAdd(sums[v], rests[v], hn::Set(tag, series[k]));
    }
  }
  const hn::RebindToUnsigned<Tag> bits;
  QUINCE_UNROLL for (Index v = 0; v < vectors; ++v) {
    const auto scaled =
        hn::Add(hn::BitCast(bits, sums[v]), hn::ShiftLeft<52>(hn::BitCast(bits, rounded[v])));
    hn::StoreU(hn::IfThenElseZero(hn::Lt(x[v], hn::Set(tag, 300)), hn::BitCast(tag, scaled)), tag,
               result + v * lanes);
  }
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

/// With `takes_roots`, x is replaced by its root, which `radius` keeps. Returns where it stopped.
template <Index vectors, bool takes_roots>
HWY_INLINE Index decay_steps(double* result, double* radius, double rate, const double* x,
                             Index begin, Index count) {
  constexpr Index step = vectors * lanes;
  const auto take_roots = [&](Index at) HWY_ATTR {
    if (!takes_roots || at + step > count) return;
    QUINCE_UNROLL for (Index v = 0; v < step; v += lanes) {
      hn::StoreU(hn::Sqrt(hn::LoadU(tag, x + at + v)), tag, radius + at + v);
    }
  };
  take_roots(begin);
  Index i = begin;
  for (; i + step <= count; i += step) {
    // A step early, so that the divider works while the exponentials are summed.
    take_roots(i + step);
    Vec exponents[vectors];
    QUINCE_UNROLL for (Index v = 0; v < vectors; ++v) {
      exponents[v] =
          hn::Mul(hn::Set(tag, rate), hn::LoadU(tag, (takes_roots ? radius : x) + i + v * lanes));
    }
    store_negative_exps<vectors>(result + i, exponents);
  }
  return i;
}

void decay(double* result, double rate, const double* x, Index count) {
  const Index done = decay_steps<6, false>(result, nullptr, rate, x, 0, count);
  decay_steps<1, false>(result, nullptr, rate, x, done, count);
}

void radial_decay(double* result, double* radius, double rate, const double* squared, Index count) {
  const Index done = decay_steps<6, true>(result, radius, rate, squared, 0, count);
  decay_steps<1, true>(result, radius, rate, squared, done, count);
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
