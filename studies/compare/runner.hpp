#pragma once

#include "studies/compare/journal.hpp"
#include "studies/compare/plan.hpp"

namespace quince::detail {

/// Runs the trials that no earlier run has finished, spread over the team, and returns them all.
TrialResults run_plan(const Plan& plan);

}  // namespace quince::detail
