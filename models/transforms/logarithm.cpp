// z = log v, for positive values whose ratios matter more than their differences.
#include <cmath>

#include "models/transforms/transform.hpp"

namespace quince::detail {

TransformForm logarithm_form() {
  return {"log",
          [](const Transform&, const Vector& values) -> Vector {
            return values.unaryExpr([](double value) { return std::log(value); });
          },
          [](const Transform&, const Vector& values) -> Vector {
            return values.unaryExpr([](double value) { return std::exp(value); });
          },
          [](const Transform&, const Vector& values) -> Vector { return values.cwiseInverse(); }};
}

}  // namespace quince::detail
