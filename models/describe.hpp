#pragma once

#include "models/state.hpp"

namespace quince::detail {

/// An output's parameters and figures in the data's own units.
OutputSummary describe_output(const Setting& setting, const FittedOutput& output,
                              const Solved& solved);

}  // namespace quince::detail
