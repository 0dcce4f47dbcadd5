#pragma once

#include <fast_float/fast_float.h>

#include <array>
#include <bit>
#include <cstdint>
#include <cstring>

// Numbers like -12.345, which fill most tables. A general parser mispredicts a branch on the sign
// and another on the number of digits; here neither has a branch.
namespace quince::detail {

inline constexpr auto powers_of_ten = [] {
  std::array<std::uint64_t, 20> powers{1};
  for (std::size_t k = 1; k < powers.size(); ++k) powers[k] = 10 * powers[k - 1];
  return powers;
}();

/// Appends to `value` the digits that start the next eight bytes, and counts them.
inline int append_digits(const char* at, std::uint64_t& value) {
  constexpr std::uint64_t each_byte = 0x0101010101010101U;
  std::uint64_t word = 0;
  std::memcpy(&word, at, sizeof(word));
  word ^= '0' * each_byte;
  const int count = std::countr_zero(((word + 0x76 * each_byte) | word) & 0x80 * each_byte) / 8;
  word = word << (32 - 4 * count) << (32 - 4 * count);  // In two steps, since it may be by 64.
  word = (word * 10 + (word >> 8U)) & 0x00FF00FF00FF00FFU;
  word = (word * 100 + (word >> 16U)) & 0x0000FFFF0000FFFFU;
  value = value * powers_of_ten[count] + ((word * 10000 + (word >> 32U)) & 0xFFFFFFFFU);
  return count;
}

/// Reads digits, a mark and more digits, at most 19 in all, correctly rounded, and gives their
/// end. For anything else, and near the end of the text, it gives null.
inline const char* parse_short_decimal(const char* at, const char* end, char mark, double& number) {
  constexpr int most_digits = 19;
  constexpr int bytes_read = 48;
  if (std::endian::native != std::endian::little || end - at < bytes_read) return nullptr;
  const auto sign = static_cast<std::uint64_t>(*at == '-');
  at += sign;
  std::uint64_t digits = 0;
  int whole = 0;
  for (; whole < most_digits && *at >= '0' && *at <= '9'; ++whole)
    digits = 10 * digits + (*at++ - '0');
  if (*at++ != mark) return nullptr;
  int decimals = append_digits(at, digits);
  if (decimals == 8) decimals += append_digits(at + 8, digits);
  if (decimals == 16) decimals += append_digits(at + 16, digits);
  at += decimals;
  if (decimals == 0 || whole + decimals > most_digits || *at == 'e' || *at == 'E') return nullptr;

  std::uint64_t bits = 0;
  if (whole + decimals <= 15) {  // Both are exact as doubles, so there is one rounding.
    const auto exact = [](std::uint64_t n) {
      return static_cast<double>(static_cast<std::int64_t>(n));
    };
    bits = std::bit_cast<std::uint64_t>(exact(digits) / exact(powers_of_ten[decimals]));
  } else {
    const auto binary =
        fast_float::compute_float<fast_float::binary_format<double>>(-decimals, digits);
    if (binary.power2 < 0) return nullptr;
    bits = binary.mantissa | static_cast<std::uint64_t>(binary.power2) << 52U;
  }
  number = std::bit_cast<double>(bits | sign << 63U);
  return at;
}

}  // namespace quince::detail
