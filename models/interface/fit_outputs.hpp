#pragma once

#include "models/predictors/part.hpp"
#include "models/predictors/process.hpp"

namespace quince::detail {

/// Fits the outputs of a model in turn, each with the predictor that its data and options call for.
class OutputFitter {
 public:
  /// It refuses at once what cannot be fitted. Without `cross_validates`, a plain process has only
  /// its leave-one-out scores.
  OutputFitter(SharedSpec spec, const Model* from, Progress progress, bool cross_validates);

  FittedOutput operator()(Index output);

 private:
  bool is_plain() const;
  Estimate estimate(const ModelSpec& spec, Index output) const;
  FittedOutput fit_process(Index output);
  FittedOutput fit_part(const SharedSpec& part) const;

  SharedSpec spec_;
  const Model* from_;
  Progress progress_;
  bool cross_validates_;
  std::optional<Estimate> first_;
  std::shared_ptr<const Process> last_;
  std::vector<FittedOutput> curve_;
};

}  // namespace quince::detail
