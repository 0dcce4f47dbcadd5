#pragma once

#include <quince/models/options.hpp>

#include "models/options/model_kind.hpp"

namespace quince::detail {

/// Refuses options that contradict each other, or do not suit this model or this many inputs.
void check_options(ModelKind kind, const FitOptions& options, Index dimension);

}  // namespace quince::detail
