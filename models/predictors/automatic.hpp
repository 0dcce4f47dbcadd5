#pragma once

#include "models/predictors/part.hpp"

namespace quince::detail {

/// The automatic model of one output. docs/automatic.md gives its mathematics.
FittedOutput fit_automatic(const SharedSpec& spec, Index output, const Progress& progress);

}  // namespace quince::detail
