#pragma once

#include <optional>

#include "designs/lattice/basis.hpp"

namespace quince::detail {

/// A number in [0, 1), in units of 2^-128. Sums and whole multiples wrap round as they should.
using Fraction = __uint128_t;

/// The fractional parts of p^(j/(d+1)) for j = 1, ..., d. A p that is not prime is refused.
std::vector<Fraction> algebraic_vector(std::int64_t prime, Index dimension);

/// The sizes n at which n·α is nearer to a whole vector than ever before, in the maximum norm:
/// Algorithm 3.1 of Sakai and Goda, "Space-filling lattice designs for computer experiments".
class BestApproximations {
 public:
  explicit BestApproximations(std::vector<Fraction> alpha) : alpha_(std::move(alpha)) {}

  /// The next size, from 1; nothing once they pass max_lattice_size.
  std::optional<Index> next();

 private:
  std::vector<Fraction> alpha_;
  Index size_ = 0;
  Fraction error_ = Fraction{1} << 127U;
};

/// The whole vector nearest to n·α, modulo n.
Generator nearest_generator(Index n, const std::vector<Fraction>& alpha);

}  // namespace quince::detail
