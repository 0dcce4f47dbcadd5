#pragma once

#include "models/solvers/dense/posterior.hpp"

namespace quince::detail {

/// For a posterior whose sites are all values. It must not outlive it.
std::unique_ptr<const PointwisePosterior> dense_pointwise(const DensePosterior& posterior);

}  // namespace quince::detail
