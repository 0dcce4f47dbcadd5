#pragma once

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
};

/// The known noise of one output of some data in scaled units, or nothing.
Vector scaled_noise(const ModelSpec& spec, const Dataset& data, Index output, const OutputMap& map);

/// Scales one output, by `map` if there is one, and merges repeated rows, which is told to
/// `warnings`.
ScaledOutput scale_output(const ModelSpec& spec, Index output, const Kernel& kernel,
                          std::optional<OutputMap> map, std::vector<std::string>& warnings);

}  // namespace quince::detail
