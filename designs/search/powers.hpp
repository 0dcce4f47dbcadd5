#pragma once

#include <cmath>

// The searches use no function of the maths library but the square root, which alone rounds alike
// everywhere. So their exponents are powers of 2.
namespace quince::detail {

/// x^(2^doublings).
inline double squared_repeatedly(double x, int doublings) {
  // Flushing to zero spares the processor slow subnormal numbers.
  for (int i = 0; i < doublings; ++i) x = x < 1e-100 ? 0 : x * x;
  return x;
}

/// x^(2^-doublings).
inline double rooted_repeatedly(double x, int doublings) {
  for (int i = 0; i < doublings; ++i) x = std::sqrt(x);
  return x;
}

}  // namespace quince::detail
