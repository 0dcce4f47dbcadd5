// z = log v, for positive values whose ratios matter more than their differences.
#include <cmath>

#include "models/transforms/transform.hpp"

namespace quince::detail {

using FormulaShape = TransformFormula::Shape;

TransformForm logarithm_form() {
  return {"log",
          [](const Transform&, const Vector& values) -> Vector {
            return values.unaryExpr([](double value) { return std::log(value); });
          },
          [](const Transform&, const Vector& values) -> Vector {
            return values.unaryExpr([](double value) { return std::exp(value); });
          },
          [](const Transform&, const Vector& values) -> Vector { return values.cwiseInverse(); },
          std::nullopt,
          [](const Transform&, bool inverse) -> TransformFormula {
            return {inverse ? FormulaShape::exp : FormulaShape::log};
          }};
}

// The logarithm of an input that the user did not ask for. It goes on as a straight line under half
// the least value of the data, so that a query may still be 0 or negative.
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
          },
          std::nullopt,
          [](const Transform& g, bool inverse) -> TransformFormula {
            if (inverse) return {.shape = FormulaShape::exp, .first = std::log(g.low / 2)};
            return {.shape = FormulaShape::log, .first = g.low / 2};
          }};
}

// The logarithm of an output that the user did not ask for. It goes on as a straight line above
// twice the greatest value of the data, since a wide log-normal distribution has an enormous mean.
TransformForm tempered_logarithm_form() {
  return {"tempered-log",
          [](const Transform& g, const Vector& values) -> Vector {
            return values.unaryExpr([knee = 2 * g.high](double value) {
              return value <= knee ? std::log(value) : std::log(knee) + value / knee - 1;
            });
          },
          [](const Transform& g, const Vector& values) -> Vector {
            return values.unaryExpr([knee = 2 * g.high](double value) {
              return value <= std::log(knee) ? std::exp(value)
                                             : knee * (value - std::log(knee) + 1);
            });
          },
          [](const Transform& g, const Vector& values) -> Vector {
            return values.cwiseMin(2 * g.high).cwiseInverse();
          },
          std::nullopt,
          [](const Transform& g, bool inverse) -> TransformFormula {
            if (inverse) return {.shape = FormulaShape::exp, .last = std::log(2 * g.high)};
            return {.shape = FormulaShape::log, .last = 2 * g.high};
          }};
}

}  // namespace quince::detail
