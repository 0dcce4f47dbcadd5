#pragma once

#include <algorithm>

#include "core/random.hpp"

namespace quince::detail {

/// Up to `count` of 0, ..., runs - 1, at random but the same each time.
inline std::vector<std::ptrdiff_t> sampled_runs(std::ptrdiff_t runs, std::ptrdiff_t count) {
  const std::vector<std::ptrdiff_t> order = Random(0, runs).permutation(runs);
  return {order.begin(), order.begin() + std::min(runs, count)};
}

}  // namespace quince::detail
