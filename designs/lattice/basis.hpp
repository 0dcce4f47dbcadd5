#pragma once

#include <cstdint>
#include <quince/core/types.hpp>
#include <vector>

namespace quince::detail {

using Generator = std::vector<std::int64_t>;
using Wide = __int128_t;

/// One lattice vector a row.
using IntegerBasis = Eigen::Matrix<std::int64_t, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

/// Up to here the square of a lattice's size fits in 64 bits.
constexpr Index max_lattice_size = 2147483647;

/// a·b mod n, in [0, n).
std::int64_t multiply_modulo(std::int64_t a, std::int64_t b, std::int64_t n);

/// gcd = first·a + second·b.
struct Bezout {
  std::int64_t gcd;
  std::int64_t first;
  std::int64_t second;
};
Bezout bezout(std::int64_t a, std::int64_t b);

/// z modulo n. It is refused if its points would repeat, and so is an n out of range.
Generator reduced_generator(Index n, Generator z);

/// A basis of n·Λ = Z·z + n·Z^d, also where no component of z is coprime to n.
IntegerBasis primal_basis(std::int64_t n, const Generator& z);

/// A basis of the dual of Λ: the integer vectors h with h·z = 0 mod n.
IntegerBasis dual_basis(std::int64_t n, const Generator& z);

/// The squared length of the shortest vector of Z·(a, b) + n·Z², by Lagrange's reduction.
std::int64_t planar_shortest_squared(std::int64_t n, std::int64_t a, std::int64_t b);

}  // namespace quince::detail
