#pragma once

#include "models/fitting/model_spec.hpp"
#include "models/predictors/predictor.hpp"

namespace quince::detail {

/// What is behind a Model.
struct ModelState {
  SharedSpec spec;
  std::vector<SharedPredictor> outputs;
  FitSummary summary;

  static const ModelState& of(const Model& model) { return *model.state_; }
  Model into_model() && { return Model(std::make_shared<const ModelState>(std::move(*this))); }
};

}  // namespace quince::detail
