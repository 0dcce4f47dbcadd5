#include "models/transforms/normal.hpp"

#include <algorithm>
#include <boost/math/special_functions/erf.hpp>

namespace quince::detail {

double normal_quantile(double probability) {
  if (std::isnan(probability)) return probability;
  return -std::numbers::sqrt2 *
         boost::math::erfc_inv(2 * std::clamp(probability, 1e-300, 1 - 1e-16));
}

}  // namespace quince::detail
