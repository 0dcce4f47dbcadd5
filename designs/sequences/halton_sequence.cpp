#include "core/parallel.hpp"
#include "core/random.hpp"
#include "designs/sequences/primes.hpp"
#include "designs/sequences/sequence.hpp"

namespace quince::detail {
namespace {

/// Mirrors the digits of a number in the radix point, through a permutation for each place.
class RadicalInverse {
 public:
  RadicalInverse(Index base, std::optional<Random> random) : base_(base) {
    constexpr Index exact_in_a_double = Index{1} << 53U;
    for (; scale_ <= exact_in_a_double / base; scale_ *= base) {
      std::vector<Index> digits(base);
      std::iota(digits.begin(), digits.end(), 0);
      permutations_.push_back(random ? random->permutation(base) : std::move(digits));
    }
  }

  double operator()(Index number) const {
    Index mirrored = 0;
    for (const std::vector<Index>& permutation : permutations_) {
      mirrored = mirrored * base_ + permutation[number == 0 ? 0 : number % base_];
      if (number != 0) number /= base_;
    }
    return static_cast<double>(mirrored) / static_cast<double>(scale_);
  }

 private:
  Index base_;
  Index scale_ = 1;
  std::vector<std::vector<Index>> permutations_;
};

}  // namespace

Sequence halton_sequence(Index dimension, std::optional<std::uint64_t> seed) {
  std::vector<Index> bases;
  for (Index base = 2; std::ssize(bases) < dimension; ++base) {
    if (is_prime(base)) bases.push_back(base);
  }
  return [bases, seed](Index first, Index count) {
    Points points(count, std::ssize(bases));
    parallel_for(points.cols(), [&](Index j) {
      const RadicalInverse inverse(bases[j], seed ? std::optional(Random(*seed, j)) : std::nullopt);
      for (Index i = 0; i < count; ++i) points(i, j) = inverse(first + i);
    });
    return points;
  };
}

}  // namespace quince::detail
