#pragma once

#include "models/predictors/mixture.hpp"

namespace quince::detail {

struct AutomaticFit {
  std::shared_ptr<const Mixture> mixture;
  std::vector<Finding> warnings;
  /// Leave-one-out with the hyperparameters refitted, unless there are too many rows for that to
  /// matter.
  std::optional<HeldOut> refitted;
};

/// The automatic model of one output. docs/automatic.md gives its mathematics.
AutomaticFit fit_automatic(const SharedSpec& spec, Index output, const Progress& progress);

}  // namespace quince::detail
