#include "compute/radial.hpp"
#include "kernels/radial_function.hpp"

namespace quince::detail {

RadialFunction quadric_function(int twice_exponent) {
  // A growing quadric is positive definite with a minus sign, and only beside a constant trend.
  const bool grows = twice_exponent > 0;
  const auto evaluate = [=](const double* squared, Index count, Derivatives results) {
    compute::Tile root;
    compute::truncated_power(root.data(), 1, 1, 1, squared, count);
    compute::square_root(root.data(), root.data(), count);
    double factor = grows ? -1 : 1;
    int power = twice_exponent;
    for (double* result : results) {
      compute::truncated_power(result, 0, 1, power, root.data(), count);
      compute::set_scaled(result, factor, result, count);
      factor *= power / 2.0;
      power -= 2;
    }
  };
  constexpr auto quadric = RadialFormula::Envelope::quadric;
  const double sign = grows ? -1 : 1;
  const double exponent = twice_exponent / 2.0;
  return {.evaluate = evaluate,
          .least_trend = grows ? 0 : -1,
          .formulas = {{quadric, exponent, {sign}}, {quadric, exponent - 1, {sign * exponent}}}};
}

}  // namespace quince::detail
