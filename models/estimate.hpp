#pragma once

#include "models/state.hpp"

namespace quince::detail {

/// An output with its kernel and parameters found, and not yet solved.
struct Estimate {
  FittedOutput output;
  SearchSummary search;
  double cost = 0;
  std::vector<std::string> warnings;
};

/// `from` and `progress` are those of the FitOptions.
Estimate estimate_output(const Setting& setting, Index output, const Model* from,
                         const Progress& progress);

}  // namespace quince::detail
