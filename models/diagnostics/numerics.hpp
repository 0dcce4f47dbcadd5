#pragma once

#include "models/predictors/process.hpp"

namespace quince::detail {

/// What the linear algebra of one process has shown: a trend that the data cannot tell, or a matrix
/// that is nearly singular.
std::vector<Finding> diagnose_numerics(const Process& process, const OutputSummary& summary);

}  // namespace quince::detail
