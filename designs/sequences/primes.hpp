#pragma once

#include <cstdint>

namespace quince::detail {

/// By trial division, for numbers up to about 2^32.
constexpr bool is_prime(std::int64_t number) {
  for (std::int64_t divisor = 2; divisor * divisor <= number; ++divisor) {
    if (number % divisor == 0) return false;
  }
  return number >= 2;
}

}  // namespace quince::detail
