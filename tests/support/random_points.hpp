#pragma once

#include <quince/core/types.hpp>

#include "core/random.hpp"

namespace quince::testing {

/// Seeded uniform points in the unit cube.
inline Points uniform_points(Index count, Index dimension, std::uint64_t seed = 0) {
  detail::Random random(seed);
  Points points(count, dimension);
  for (Index i = 0; i < points.size(); ++i) points.data()[i] = random.uniform();
  return points;
}

}  // namespace quince::testing
