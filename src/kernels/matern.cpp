#include <cmath>

#include "compute/radial.hpp"
#include "kernels/laurent.hpp"
#include "kernels/radial_function.hpp"

namespace quince::detail {

RadialFunction matern_function(int smoothness) {
  const int m = smoothness;
  const double rate = std::sqrt(2.0 * m + 1);
  std::vector<Laurent> polynomials{{.coefficients = {1}}};
  for (int k = 0; k < m; ++k) {
    std::vector<double>& terms = polynomials[0].coefficients;
    terms.push_back(terms.back() * 2 * rate * (m - k) / ((2 * m - k) * (k + 1)));
  }
  for (int order = 0; order < max_radial_order; ++order) {
    polynomials.push_back(polynomials.back().derivative(-rate, 0));
  }

  const auto evaluate = [=](const double* squared, Index count, Derivatives results) {
    compute::Tile envelope;
    compute::Tile radius;
    compute::radial_decay(envelope.data(), radius.data(), rate, squared, count);
    for (std::size_t order = 0; order < results.size(); ++order) {
      polynomials[order].evaluate(results[order], envelope.data(), radius.data(), count);
    }
  };
  constexpr auto decay = RadialFormula::Envelope::exponential;
  return {.evaluate = evaluate,
          .smoothness = smoothness,
          .formulas = {polynomials[0].times(decay, rate), polynomials[1].times(decay, rate)}};
}

}  // namespace quince::detail
