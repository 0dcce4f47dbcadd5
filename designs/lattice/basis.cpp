#include "designs/lattice/basis.hpp"

#include <fmt/ranges.h>

#include <cmath>
#include <numeric>
#include <quince/core/error.hpp>
#include <utility>

namespace quince::detail {

std::int64_t multiply_modulo(std::int64_t a, std::int64_t b, std::int64_t n) {
  if ((static_cast<std::uint64_t>(a | b | n) >> 16U) == 0)
    return static_cast<std::uint32_t>(a * b) % static_cast<std::uint32_t>(n);
  std::int64_t product = 0;
  const auto remainder = __builtin_mul_overflow(a, b, &product)
                             ? static_cast<std::int64_t>(Wide{a} * b % n)
                             : product % n;
  return remainder < 0 ? remainder + n : remainder;
}

Bezout bezout(std::int64_t a, std::int64_t b) {
  Bezout current{a, 1, 0};
  Bezout next{b, 0, 1};
  while (next.gcd != 0) {
    // Many processors divide 32 bits several times faster than 64.
    const bool is_narrow = (static_cast<std::uint64_t>(current.gcd | next.gcd) >> 32U) == 0;
    const std::int64_t quotient =
        is_narrow ? static_cast<std::uint32_t>(current.gcd) / static_cast<std::uint32_t>(next.gcd)
                  : current.gcd / next.gcd;
    current = std::exchange(
        next, {current.gcd - quotient * next.gcd, current.first - quotient * next.first,
               current.second - quotient * next.second});
  }
  return current;
}

Generator reduced_generator(Index n, Generator z) {
  if (n < 1 || n > max_lattice_size) {
    throw Error(fmt::format("A lattice cannot have {} points", n),
                fmt::format("Choose from 1 to {}", max_lattice_size));
  }
  std::int64_t common = n;
  for (std::int64_t& component : z) {
    component = multiply_modulo(component, 1, n);
    common = std::gcd(common, component);
  }
  if (common == 1) return z;
  throw Error(fmt::format("The generator ({}) gives only {} distinct points of {}",
                          fmt::join(z, ", "), n / common, n),
              "Choose components that have no factor in common with the size and each other");
}

IntegerBasis primal_basis(std::int64_t n, const Generator& z) {
  const Index d = std::ssize(z);
  IntegerBasis basis = IntegerBasis::Zero(d, d);
  Generator rest = z;  // The least multiple of z whose first j components vanish modulo n.
  for (Index j = 0; j < d; ++j) {
    const Bezout pivot = bezout(rest[j], n);
    // Filled from the last row up, so that reduction meets the lattice one dimension at a time.
    basis(d - 1 - j, j) = pivot.gcd;
    for (Index k = j + 1; k < d; ++k) {
      basis(d - 1 - j, k) = multiply_modulo(pivot.first, rest[k], n);
      rest[k] = multiply_modulo(n / pivot.gcd, rest[k], n);
    }
  }
  return basis;
}

IntegerBasis dual_basis(std::int64_t n, const Generator& z) {
  const Index d = std::ssize(z);
  IntegerBasis basis = IntegerBasis::Zero(d, d);
  if (z[0] == 1) {
    // The usual case, which a search meets thousands of times, needs no division.
    basis.diagonal().setOnes();
    for (Index j = 0; j < d; ++j) basis(j, 0) = j == 0 ? n : -z[j];
    return basis;
  }
  Generator weights(d);  // weights·z = divisor mod n, over the first j components.
  std::int64_t divisor = n;
  for (Index j = 0; j < d; ++j) {
    const Bezout pivot = bezout(divisor, z[j]);
    basis(j, j) = divisor / pivot.gcd;
    for (Index k = 0; k < j; ++k) {
      basis(j, k) = multiply_modulo(-z[j] / pivot.gcd, weights[k], n);
      weights[k] = multiply_modulo(pivot.first, weights[k], n);
    }
    weights[j] = pivot.second;
    divisor = pivot.gcd;
  }
  return basis;
}

std::int64_t planar_shortest_squared(std::int64_t n, std::int64_t a, std::int64_t b) {
  const IntegerBasis basis = primal_basis(n, {a, b});
  Eigen::Matrix<std::int64_t, 1, 2> shorter = basis.row(0);
  Eigen::Matrix<std::int64_t, 1, 2> longer = basis.row(1);
  while (true) {
    longer -= std::llround(static_cast<double>(longer.dot(shorter)) /
                           static_cast<double>(shorter.squaredNorm())) *
              shorter;
    if (longer.squaredNorm() >= shorter.squaredNorm()) return shorter.squaredNorm();
    shorter.swap(longer);
  }
}

}  // namespace quince::detail
