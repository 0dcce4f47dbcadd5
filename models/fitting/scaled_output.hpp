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
  std::vector<Index> rows;  ///< The first row of the data behind each run.
  bool merges_all_copies = false;
  std::vector<std::vector<Index>> replicates;  ///< All rows behind each run, if any has several.

  /// The rows behind each of these runs in turn, or of all.
  std::vector<Index> rows_of(const std::vector<Index>& runs) const;
  std::vector<Index> all_rows() const;
};

/// The known noise of one output of some data in scaled units, or nothing.
Vector scaled_noise(const ModelSpec& spec, const Dataset& data, Index output, const OutputMap& map);

/// How an output is to be scaled and modelled, beyond its kernel.
struct OutputChoices {
  std::optional<OutputMap> map;  ///< By default that of the options.
  const CovarianceForm* form = &covariance_form("radial");
  /// As in files of format 1: copies of a row are merged even where other replicates show noise,
  /// and replicates that differ are runs of their own.
  bool merges_all_copies = false;
};

/// Scales one output. Rows that are merged with others are told to `warnings`.
ScaledOutput scale_output(const ModelSpec& spec, Index output, const Kernel& kernel,
                          const OutputChoices& choices, std::vector<Finding>& warnings);

}  // namespace quince::detail
