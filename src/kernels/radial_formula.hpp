#pragma once

#include <vector>

namespace quince::detail {

/// envelope(r) · Σₖ coefficients[k] r^(k + lowest): the shape of every built-in radial function and
/// of its slope, as plain data. At r = 0 a negative power or a logarithm makes it 0.
struct RadialFormula {
  enum class Envelope {
    one,
    exponential,  ///< exp(-parameter · r)
    gaussian,     ///< exp(-r²)
    truncated,    ///< max(1 - r, 0) ^ parameter
    quadric,      ///< (1 + r²) ^ parameter
    logarithm,    ///< log r + parameter
  };

  Envelope envelope = Envelope::one;
  double parameter = 0;
  std::vector<double> coefficients{1};
  int lowest = 0;
};

}  // namespace quince::detail
