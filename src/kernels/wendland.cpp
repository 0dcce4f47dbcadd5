#include "compute/radial.hpp"
#include "kernels/laurent.hpp"
#include "kernels/radial_function.hpp"

namespace quince::detail {
namespace {

/// The polynomial that multiplies (1 - r)^(l + smoothness), scaled to 1 at 0.
Laurent wendland_polynomial(int smoothness, double l) {
  if (smoothness == 0) return {{1}};
  if (smoothness == 1) return {{1, l + 1}};
  if (smoothness == 2) return {{1, l + 2, (l + 1) * (l + 3) / 3}};
  return {{1, l + 3, (6 * l * l + 36 * l + 45) / 15, (l + 1) * (l + 3) * (l + 5) / 15}};
}

}  // namespace

RadialFunction wendland_function(int smoothness, Index dimension) {
  // The least l that makes it positive definite in this dimension.
  const int l = static_cast<int>(dimension / 2) + smoothness + 1;
  const int exponent = l + smoothness;
  std::vector<Laurent> polynomials{wendland_polynomial(smoothness, l)};
  for (int order = 0; order < max_radial_order; ++order) {
    polynomials.push_back(polynomials.back().derivative(order - exponent, -1));
  }

  const auto evaluate = [=](const double* squared, Index count, Derivatives results) {
    compute::Tile radius;
    compute::square_root(radius.data(), squared, count);
    for (int order = 0; order < std::ssize(results); ++order) {
      compute::truncated_power(results[order], 1, -1, exponent - order, radius.data(), count);
      polynomials[order].evaluate(results[order], results[order], radius.data(), count);
    }
  };
  constexpr auto truncated = RadialFormula::Envelope::truncated;
  return {.evaluate = evaluate,
          .smoothness = smoothness,
          .is_compact = true,
          .formulas = {polynomials[0].times(truncated, exponent),
                       polynomials[1].times(truncated, exponent - 1)}};
}

}  // namespace quince::detail
