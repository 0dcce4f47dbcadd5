#pragma once

#include <quince/core/team.hpp>
#include <quince/geometry/measure.hpp>
#include <quince/io/table.hpp>
#include <quince/models/dataset.hpp>
#include <quince/models/options.hpp>
#include <quince/studies/test_function.hpp>

namespace quince {

/// What to compare: every design, size, model and kernel makes one row. See docs/studies.md.
struct CompareOptions {
  std::vector<std::string> designs;  ///< By default a few that suit the domain.
  std::vector<Index> sizes;          ///< By default a few that suit the dimension.
  /// "gp", "rbf", "auto", or "nearest": the value at the nearest point. The last two have no
  /// kernel.
  std::vector<std::string> models{"gp"};
  std::vector<Kernel> kernels{Kernel::matern52()};
  /// The other settings of each fit. Those that an RBF does not have apply to the GPs alone.
  FitOptions fit;
  /// Fixes one length scale at this factor times (the domain's volume / n)^(1/d).
  std::optional<double> length_factor;
  double noise_sd = 0;       ///< Of normal noise that is added to the values that are fitted.
  Index repeats = 1;         ///< Each with a seed of its own, for the design and the noise.
  Index test_points = 4096;  ///< Uniform points of the domain at which a function is tested.
  std::uint64_t seed = 0;
  Progress progress;
  /// A file that keeps each fit's figures as it finishes. Those that it holds are not made again.
  /// A file from other settings, data or function values is refused.
  std::string resume;
  /// The processes that share the fits. Each gets the whole comparison.
  Team team;
};

/// One cell of a comparison. Its figures are means over the repeats.
struct CompareRow {
  std::string design;
  Index points = 0;
  std::string model;
  std::string kernel;
  std::string error;  ///< Why the cell failed, in which case it has no figures.

  Uniformity uniformity;  ///< With repeats it has no witness.
  double condition_number = 0;
  double jitter = 0;
  double rmse = 0;
  double rmse_sd = 0;  ///< Between the repeats; NaN if there is one.
  double max_error = 0;
  double seconds = 0;  ///< Of the fit.
};

struct Comparison {
  std::vector<CompareRow> rows;
};

/// Runs each design in the domain, fits the function's values, and tests the fit.
QUINCE_API Comparison compare(const TestFunction& function, const Domain& domain,
                              const CompareOptions& options = {});

/// Each design picks its rows of the data, which has one output, and is tested on the rest.
/// Distances are those of the data's bounding box or, for the rows that lie in it, of `domain`.
QUINCE_API Comparison compare(const Dataset& data, const CompareOptions& options = {});
QUINCE_API Comparison compare(const Dataset& data, const Domain& domain,
                              const CompareOptions& options = {});

QUINCE_API std::string to_json(const Comparison& comparison);
/// With the upper bounds on the covering radius and the mesh ratio, and the lower ones apart.
QUINCE_API Table to_table(const Comparison& comparison);

}  // namespace quince
