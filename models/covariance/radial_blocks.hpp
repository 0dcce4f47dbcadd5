#pragma once

#include "models/covariance/covariance.hpp"

namespace quince::detail {

/// Covariance::blocks() for a sum of radial kernels.
std::unique_ptr<BlockCovariance> radial_blocks(const Covariance& sum, Index size,
                                               bool with_derivatives);

}  // namespace quince::detail
