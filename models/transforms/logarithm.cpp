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

// It goes on as a straight line under half the least value of the data, so that an input whose
// logarithm the user did not ask for may still be 0 or negative in a query.
TransformForm extended_logarithm_form() {
  return {"extended-log",
          [](const Transform& g, const Vector& values) -> Vector {
            return values.unaryExpr([knee = g.low / 2](double value) {
              return value >= knee ? std::log(value) : std::log(knee) + value / knee - 1;
            });
          },
          [](const Transform& g, const Vector& values) -> Vector {
            return values.unaryExpr([knee = g.low / 2](double value) {
              return value >= std::log(knee) ? std::exp(value)
                                             : knee * (value - std::log(knee) + 1);
            });
          },
          [](const Transform& g, const Vector& values) -> Vector {
            return values.cwiseMax(g.low / 2).cwiseInverse();
          }};
}

}  // namespace quince::detail
