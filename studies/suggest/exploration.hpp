#pragma once

#include "core/reporter.hpp"
#include "studies/suggest/batch.hpp"

namespace quince::detail {

/// Adds `count` points, each of which leaves the least variance over the part of the domain where
/// runs succeed. A domain without that many free points is refused.
void explore(Batch& batch, Index count, std::uint64_t seed, Reporter& reporter);

}  // namespace quince::detail
