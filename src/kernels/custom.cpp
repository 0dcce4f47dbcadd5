#include <fmt/format.h>

#include <cmath>
#include <quince/core/error.hpp>

#include "kernels/radial_function.hpp"

namespace quince::detail {

RadialFunction custom_function(const CustomKernel& custom) {
  const auto evaluate = [custom](const double* squared, Index count, Derivatives results) {
    for (Index i = 0; i < count; ++i) {
      results[0][i] = custom.value(squared[i]);
      if (results.size() > 1) results[1][i] = squared[i] > 0 ? custom.slope(squared[i]) : 0;
      if (!std::isfinite(results[0][i] + results.back()[i])) {
        throw Error(fmt::format("Kernel '{}' is not finite at r² = {}", custom.name, squared[i]),
                    "Make its value and slope finite for every r² > 0");
      }
    }
  };
  return {.evaluate = evaluate, .smoothness = 1, .highest_order = 1};
}

}  // namespace quince::detail
