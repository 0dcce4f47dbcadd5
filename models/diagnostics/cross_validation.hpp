#pragma once

#include "models/predictors/process.hpp"

namespace quince::detail {

/// Whether there are so few rows for each fitted parameter that leave-one-out scores, which hold
/// the parameters, flatter the model (Cawley and Talbot, "On over-fitting in model selection and
/// subsequent selection bias in performance evaluation").
bool has_few_rows(const ModelSpec& spec);

/// Predicts each of a few folds from a fit of the other rows that searches for its parameters anew.
/// It gives nothing where that could not change the verdict on these leave-one-out scores.
std::optional<HeldOut> cross_validate(const Process& process, const Scores& loo,
                                      const Progress& progress);

/// Predicts the runs that are at_alternate_values() of an input from the rest, if there are any.
std::optional<HeldOut> leave_values_out(const Predictor& predictor, const ModelSpec& spec,
                                        Index input);

}  // namespace quince::detail
