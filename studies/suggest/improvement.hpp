#pragma once

#include "core/random.hpp"
#include "studies/suggest/batch.hpp"

namespace quince::detail {

/// Adds the point of greatest expected improvement. Returns false, and adds nothing, if none
/// promises enough beside the points that are running.
bool improve(Batch& batch, Goal goal, Random& random);

}  // namespace quince::detail
