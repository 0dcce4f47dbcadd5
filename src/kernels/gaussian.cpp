#include "compute/radial.hpp"
#include "kernels/radial_function.hpp"

namespace quince::detail {

RadialFunction gaussian_function() {
  const auto evaluate = [](const double* squared, Index count, Derivatives results) {
    compute::decay(results[0], 1, squared, count);
    for (std::size_t order = 1; order < results.size(); ++order) {
      compute::set_scaled(results[order], -1, results[order - 1], count);
    }
  };
  constexpr auto envelope = RadialFormula::Envelope::gaussian;
  return {.evaluate = evaluate, .formulas = {{envelope}, {envelope, 0, {-1}}}};
}

}  // namespace quince::detail
