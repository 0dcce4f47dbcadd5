#include <fmt/format.h>

#include <array>
#include <boost/random/sobol.hpp>
#include <quince/core/error.hpp>

#include "core/random.hpp"
#include "designs/sequences/sequence.hpp"

namespace quince::detail {
namespace {

std::uint64_t reverse_bits(std::uint64_t x) {
  x = __builtin_bswap64(x);
  x = (x >> 4U & 0x0F0F0F0F0F0F0F0FU) | (x & 0x0F0F0F0F0F0F0F0FU) << 4U;
  x = (x >> 2U & 0x3333333333333333U) | (x & 0x3333333333333333U) << 2U;
  return (x >> 1U & 0x5555555555555555U) | (x & 0x5555555555555555U) << 1U;
}

/// Flips each binary digit by a hash of those before it. With the digits reversed, sums and
/// products do just that, since they carry only upwards.
class NestedScramble {
 public:
  explicit NestedScramble(Random random) {
    for (Round& round : rounds_) round = {random.bits(), random.bits() | 1U, random.bits() << 1U};
  }

  std::uint64_t operator()(std::uint64_t digits) const {
    std::uint64_t x = reverse_bits(digits);
    for (const Round& round : rounds_) {
      x = (x + round.offset) * round.odd;
      x ^= x * round.even;
    }
    return reverse_bits(x);
  }

 private:
  struct Round {
    std::uint64_t offset, odd, even;
  };
  std::array<Round, 4> rounds_{};
};

}  // namespace

Sequence sobol_sequence(Index dimension, std::optional<std::uint64_t> seed) {
  if (dimension > max_sobol_dimension) {
    throw Error(fmt::format("Sobol points are known in up to {} dimensions, not {}",
                            max_sobol_dimension, dimension),
                "Use the method lhs, halton or random");
  }
  std::vector<NestedScramble> scrambles;
  for (Index j = 0; seed && j < dimension; ++j) scrambles.emplace_back(Random(*seed, j));
  return [dimension, scrambles](Index first, Index count) {
    boost::random::sobol engine(dimension);
    // The engine starts after the origin.
    if (first > 1) engine.seed(first - 1);
    Points points(count, dimension);
    for (Index i = 0; i < count; ++i) {
      for (Index j = 0; j < dimension; ++j) {
        std::uint64_t digits = first + i == 0 ? 0 : engine();
        if (!scrambles.empty()) digits = scrambles[j](digits);
        points(i, j) = static_cast<double>(digits >> 11U) * 0x1p-53;
      }
    }
    return points;
  };
}

}  // namespace quince::detail
