#include "core/random.hpp"
#include "designs/sequences/sequence.hpp"

namespace quince::detail {

Sequence random_sequence(Index dimension, std::uint64_t seed) {
  return [dimension, seed](Index first, Index count) {
    Points points(count, dimension);
    for (Index i = 0; i < count; ++i) {
      Random random(seed, first + i);
      for (double& coordinate : points.row(i)) coordinate = random.uniform();
    }
    return points;
  };
}

}  // namespace quince::detail
