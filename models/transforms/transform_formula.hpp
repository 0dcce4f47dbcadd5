#pragma once

#include <limits>

namespace quince::detail {

/// A transform or its inverse as plain data: offset + factor · shape(rate · (v - origin)) from
/// `first` to `last`, and beyond them straight lines with these slopes.
struct TransformFormula {
  enum class Shape { identity, log, exp, log1p, expm1 };

  Shape shape = Shape::identity;
  double origin = 0;
  double rate = 1;
  double factor = 1;
  double offset = 0;
  double first = std::numeric_limits<double>::lowest();
  double last = std::numeric_limits<double>::max();
  double slope_before = 0;
  double slope_after = 0;
};

}  // namespace quince::detail
