#pragma once

#include <quince/models/dataset.hpp>
#include <quince/models/options.hpp>

#include "models/options/model_kind.hpp"

namespace quince::detail {

/// Refuses options that contradict each other, or do not suit this model or this many inputs.
void check_options(ModelKind kind, const FitOptions& options, Index dimension);

/// Refuses, by their names, features that are not offered together.
void check_combination(ModelKind kind, const FitOptions& options, const Dataset& data);

}  // namespace quince::detail
