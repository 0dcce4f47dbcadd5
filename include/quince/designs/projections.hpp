#pragma once

#include <optional>
#include <quince/geometry/measure.hpp>
#include <string>
#include <vector>

namespace quince {

/// A design as seen in some of its inputs. Distances are in the domain's metric coordinates.
struct Projection {
  /// The columns, from 0.
  std::vector<Index> inputs;
  Index distinct_points = 0;  ///< How many different points are left in these columns.
  /// 0 if points coincide in it.
  double separation_radius = 0;
  /// An upper bound, tight to 1e-6 unless the design is huge. NaN unless the domain is a box.
  double covering_radius = 0;
};

/// The projections with the fewest distinct points and, among those, the smallest separation.
struct WorstProjections {
  Projection one_dimensional;  ///< The worst single input.
  /// Nothing in one dimension.
  std::optional<Projection> two_dimensional;
};

/// For points in raw units. O(d² n log n).
QUINCE_API WorstProjections worst_projections(const PointsView& points, const Domain& domain);

/// Hickernell's centred L2 discrepancy of raw points in a box, with each range mapped to [0,1].
/// SciPy's `qmc.discrepancy` is its square. O(d n²).
QUINCE_API double centered_discrepancy(const PointsView& points, const Domain& box);

/// The JSON of a measurement, with "projections" (inputs counted from 1) and "discrepancy" if
/// given.
QUINCE_API std::string to_json(const Uniformity& uniformity,
                               const std::optional<WorstProjections>& projections,
                               std::optional<double> discrepancy);

}  // namespace quince
