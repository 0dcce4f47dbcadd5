#pragma once

#include <quince/models/summary.hpp>

namespace quince::tool {

/// Prints a model's summary, for people or as JSON, and its warnings.
void print_summary(const FitSummary& summary, bool json);

}  // namespace quince::tool
