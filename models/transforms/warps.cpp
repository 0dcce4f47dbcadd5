// Two warps of the data's range onto itself. With t the place in that range, from 0 to 1, they are
//
//   e(t) = (exp(c t) - 1) / (exp(c) - 1)    and its inverse,    log(1 + (exp(c) - 1) t) / c.
//
// c = 0 is the identity. The inverse is a shifted logarithm, which suits a skewed output (Snelson,
// Rasmussen and Ghahramani, "Warped Gaussian processes"), and e suits an input whose effect is
// quicker at one end (Snoek, Swersky, Zemel and Adams, "Input warping for Bayesian optimization of
// non-stationary functions"). A little beyond the range, e goes on as a straight line, so that
// neither a far query nor a wide error bar explodes.
#include <algorithm>
#include <cmath>

#include "compute/exponential.hpp"
#include "models/transforms/transform.hpp"

namespace quince::detail {
namespace {

class Exponential {
 public:
  // The formulas are 0 / 0 at c = 0.
  explicit Exponential(double c) : c_(std::abs(c) < 1e-100 ? 1e-100 : c), rise_(std::expm1(c_)) {
    // On the steep side, e leaves the range long before t does.
    if (c_ > 0) last_ = std::min(last_, std::log1p(rise_ * (1 + 2 * margin)) / c_);
    if (c_ < 0) first_ = std::max(first_, std::log1p(rise_ * -2 * margin) / c_);
  }

  double value(double t) const {
    const double inside = std::clamp(t, first_, last_);
    const double curved = std::expm1(c_ * inside) / rise_;
    return t == inside ? curved : curved + slope(inside) * (t - inside);
  }
  /// value() of many places, as a search needs it for every input at every step.
  Vector values(const Vector& places) const {
    const auto is_inside = [&](double t) { return t >= first_ && t <= last_; };
    Vector result = places.unaryExpr([&](double t) { return is_inside(t) ? c_ * t : 0; });
    compute::exp_minus_one({result.data(), result.data() + result.size()});
    result /= rise_;
    for (Index k = 0; k < result.size(); ++k) {
      if (!is_inside(places[k])) result[k] = value(places[k]);
    }
    return result;
  }
  double slope(double t) const { return c_ * std::exp(c_ * std::clamp(t, first_, last_)) / rise_; }

  double inverse(double e) const {
    if (e < 0 || e > 1) {
      const double end = e < 0 ? first_ : last_;
      const double beyond = e - value(end);
      if (e < 0 ? beyond < 0 : beyond > 0) return end + beyond / slope(end);
    }
    return std::log1p(rise_ * e) / c_;
  }
  double inverse_slope(double e) const {
    return e >= 0 && e <= 1 ? rise_ / (c_ * (1 + rise_ * e)) : 1 / slope(inverse(e));
  }

  /// e or its inverse, on the range from `low` of this `width`.
  TransformFormula formula(bool of_inverse, double low, double width) const {
    using Shape = TransformFormula::Shape;
    const auto place = [&](double t) { return low + width * (of_inverse ? value(t) : t); };
    return {of_inverse ? Shape::log1p : Shape::expm1,
            low,
            (of_inverse ? rise_ : c_) / width,
            width / (of_inverse ? c_ : rise_),
            low,
            place(first_),
            place(last_)};
  }

 private:
  static constexpr double margin = 0.15;

  double c_;
  double rise_;
  double first_ = -margin;  ///< Where the straight lines begin.
  double last_ = 1 + margin;
};

using Curve = double (Exponential::*)(double) const;

Vector exponential_along_range(const Transform& g, const Vector& values) {
  const double width = g.high - g.low;
  return g.low + width * Exponential(g.parameter).values((values.array() - g.low) / width).array();
}

Vector logarithm_along_range(const Transform& g, const Vector& values) {
  const Exponential e(g.parameter);
  const double width = g.high - g.low;
  return values.unaryExpr([&](double v) { return g.low + width * e.inverse((v - g.low) / width); });
}

template <Curve curve>
Vector slope_along_range(const Transform& g, const Vector& values) {
  const Exponential e(g.parameter);
  return values.unaryExpr([&](double v) { return (e.*curve)((v - g.low) / (g.high - g.low)); });
}

template <bool is_logarithmic>
TransformFormula warp_formula(const Transform& g, bool inverse) {
  return Exponential(g.parameter).formula(inverse != is_logarithmic, g.low, g.high - g.low);
}

}  // namespace

TransformForm logarithmic_warp_form() {
  return {"logarithmic-warp",
          logarithm_along_range,
          exponential_along_range,
          slope_along_range<&Exponential::inverse_slope>,
          ParameterInfo{.name = "warp", .lower = -16, .upper = 16, .start = 0, .prior = {{0, 3}}},
          warp_formula<true>};
}

TransformForm exponential_warp_form() {
  return {"exponential-warp",
          exponential_along_range,
          logarithm_along_range,
          slope_along_range<&Exponential::slope>,
          ParameterInfo{.name = "warp", .lower = -16, .upper = 16, .start = 0, .prior = {{0, 1}}},
          warp_formula<false>};
}

}  // namespace quince::detail
