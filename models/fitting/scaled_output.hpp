#pragma once

#include "models/data/finding.hpp"
#include "models/fitting/model_spec.hpp"
#include "models/transforms/output_map.hpp"

// From a user's data and options to the problems that solvers take.
namespace quince::detail {

/// One output in the units in which it is fitted.
struct ScaledOutput {
  Index index = 0;
  Kernel kernel = Kernel::matern52();
  OutputMap map;
  SharedProblem problem;
  std::vector<Index> rows;  ///< The row of the data behind each run, once repeats are merged.
  bool merges_all_copies = false;
};

/// The known noise of one output of some data in scaled units, or nothing.
Vector scaled_noise(const ModelSpec& spec, const Dataset& data, Index output, const OutputMap& map);

/// How an output is to be scaled and modelled, beyond its kernel.
struct OutputChoices {
  std::optional<OutputMap> map;  ///< By default that of the options.
  const CovarianceForm* form = &covariance_form("radial");
  /// Merges copies of a row even where other replicates show noise, as files of format 1 did.
  bool merges_all_copies = false;
};

/// Scales one output. Rows that are merged with others are told to `warnings`.
ScaledOutput scale_output(const ModelSpec& spec, Index output, const Kernel& kernel,
                          const OutputChoices& choices, std::vector<Finding>& warnings);

}  // namespace quince::detail
