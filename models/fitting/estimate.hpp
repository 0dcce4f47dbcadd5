#pragma once

#include <quince/models/summary.hpp>

#include "models/fitting/scaled_output.hpp"

// Hyperparameters by maximum likelihood or cross-validation (Rasmussen and Williams, "Gaussian
// Processes for Machine Learning", chapter 5).
namespace quince::detail {

/// An output with its kernel and hyperparameters found, and not yet solved.
struct Estimate {
  ScaledOutput scaled;
  Hyperparameters parameters;
  const SolverMethods* solver = nullptr;
  SearchSummary search;
  double cost = 0;
  std::vector<std::string> warnings;
};

/// The same output of an earlier model, from which a search starts.
struct WarmStart {
  const ModelSpec& spec;
  const Estimate& estimate;
};

Estimate estimate_output(const ModelSpec& spec, Index output, const std::optional<WarmStart>& from,
                         const Progress& progress);

}  // namespace quince::detail
