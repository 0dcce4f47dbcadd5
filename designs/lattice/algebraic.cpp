#include "designs/lattice/algebraic.hpp"

#include <fmt/format.h>

#include <boost/multiprecision/cpp_int.hpp>
#include <quince/core/error.hpp>

#include "designs/sequences/primes.hpp"

namespace quince::detail {
namespace {

/// Fixed point with room for the rounding of a million products below the 128 bits that are kept.
using FixedPoint = boost::multiprecision::number<boost::multiprecision::cpp_int_backend<
    512, 512, boost::multiprecision::unsigned_magnitude, boost::multiprecision::unchecked>>;
constexpr unsigned fixed_point_bits = 208;

FixedPoint fixed_product(const FixedPoint& a, const FixedPoint& b) {
  return (a * b) >> fixed_point_bits;
}

/// Whether base^exponent > limit, for a base of at least 1.
bool power_exceeds(FixedPoint base, Index exponent, const FixedPoint& limit) {
  FixedPoint power = FixedPoint(1) << fixed_point_bits;
  for (; exponent > 0; exponent /= 2) {
    if (base > limit) return true;
    if (exponent % 2 == 1) power = fixed_product(power, base);
    if (power > limit) return true;
    base = fixed_product(base, base);
  }
  return false;
}

FixedPoint fixed_root(std::int64_t value, Index degree) {
  const FixedPoint one = FixedPoint(1) << fixed_point_bits;
  FixedPoint root = one;
  for (FixedPoint step = one << 16U; step > 0; step >>= 1U) {
    if (!power_exceeds(root + step, degree, one * value)) root += step;
  }
  return root;
}

Fraction distance_to_whole(Fraction x) { return std::min(x, -x); }

}  // namespace

std::vector<Fraction> algebraic_vector(std::int64_t prime, Index dimension) {
  if (prime > max_lattice_size || !is_prime(prime)) {
    throw Error(fmt::format("{} is not a prime below 2^31", prime), "Choose one like 2, 3, 5 or 7");
  }
  const FixedPoint root = fixed_root(prime, dimension + 1);
  const auto word = [](const FixedPoint& x, unsigned place) {
    return static_cast<std::uint64_t>((x >> (fixed_point_bits - 64 * place)) & ~std::uint64_t{0});
  };
  std::vector<Fraction> alpha;
  for (FixedPoint power = root; std::ssize(alpha) < dimension; power = fixed_product(power, root)) {
    alpha.push_back(Fraction{word(power, 1)} << 64U | word(power, 2));
  }
  return alpha;
}

std::optional<Index> BestApproximations::next() {
  Fraction first = alpha_[0] * size_;
  for (Index n = size_ + 1; n <= max_lattice_size; ++n) {
    first += alpha_[0];
    if (first + error_ > 2 * error_ - 1) continue;  // Most sizes fail in the first coordinate.
    Fraction error = 0;
    for (std::size_t j = 0; j < alpha_.size() && error < error_; ++j) {
      error = std::max(error, distance_to_whole(alpha_[j] * n));
    }
    if (error >= error_) continue;
    error_ = error;
    return size_ = n;
  }
  size_ = max_lattice_size;
  return std::nullopt;
}

Generator nearest_generator(Index n, const std::vector<Fraction>& alpha) {
  Generator z;
  for (const Fraction each : alpha) {
    const Fraction scaled = (each >> 64U) * n + ((each & ~std::uint64_t{0}) * n >> 64U);
    z.push_back(static_cast<std::int64_t>((scaled + (Fraction{1} << 63U)) >> 64U) % n);
  }
  return z;
}

}  // namespace quince::detail
