#pragma once

#include "models/predictors/model_state.hpp"

namespace quince::detail {

/// Sets the summary's `curve` from the scores of its outputs, gives them all its verdict, and adds
/// the warning that goes with that. `test` holds the outputs of any test rows.
void judge_curve(ModelState& state, const Matrix* test = nullptr);

}  // namespace quince::detail
