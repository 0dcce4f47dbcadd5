#pragma once

#include <cstdint>
#include <optional>
#include <quince/core/progress.hpp>
#include <quince/geometry/domain.hpp>
#include <quince/geometry/norm.hpp>
#include <string>

namespace quince {

/// How evenly points fill a domain. Distances are in the domain's metric coordinates.
struct Uniformity {
  /// Bounds on the covering radius h.
  struct CoveringRadius {
    double lower = 0;  ///< A distance that is reached, at `witness`.
    double upper = 0;  ///< No point of the domain is farther than this from its nearest point.
    /// Whether upper - lower <= tolerance * lower.
    bool tight = false;
    /// A point of the domain, in raw units, at distance `lower` from its nearest point.
    Vector witness;
  };
  /// Bounds on the mesh ratio. Small values mean even points.
  struct MeshRatio {
    double lower = 0;  ///< The covering radius's lower bound over the separation radius.
    double upper = 0;  ///< Its upper bound over the separation radius.
  };

  Index points = 0;     ///< The number of rows, duplicates included.
  Index dimension = 0;  ///< The number of coordinates.
  /// The rows that repeat an earlier row.
  Index duplicates = 0;
  /// The rows that lie outside the domain by more than a millionth of its size. They still count.
  Index outside = 0;
  /// q: half the smallest distance between two rows. 0 with duplicates; infinite for one row.
  double separation_radius = 0;
  /// A proven bracket on h, the largest distance from anywhere in the domain to its nearest point.
  CoveringRadius covering_radius;
  /// h / q. Infinite with duplicates; NaN for one row.
  MeshRatio mesh_ratio;
};

/// How closely measure() brackets the covering radius, and in which norm.
struct MeasureOptions {
  /// A budget for a figure in passing: milliseconds for hundreds of points.
  static constexpr std::int64_t quick_steps = 100'000;

  /// The search stops once the bracket is this narrow, relative to its lower end.
  double tolerance = 1e-6;
  /// Or after about this many steps, each of which weighs one coordinate of a point against one
  /// part of the domain. Every 200 points add as many again, but at most quick_steps. The default
  /// is about a minute's work.
  std::int64_t max_steps = 4'000'000'000;
  /// Seconds. It replaces max_steps, so that results may differ between runs.
  std::optional<double> time_limit{};
  /// Norms other than Norm::two need a box.
  Norm norm = Norm::two;
  Progress progress{};  ///< Follows the search, and may cancel it.
};

/// The separation radius, covering radius and mesh ratio of points in raw units. See
/// docs/methods/covering.md for the method and its cost.
QUINCE_API Uniformity measure(const PointsView& points, const Domain& domain,
                              const MeasureOptions& options = {});

/// The same in the points' own bounding box, with each column mapped to [0,1].
QUINCE_API Uniformity measure(const PointsView& points, const MeasureOptions& options = {});

/// The uniformity of the first 2, 3, ... rows, from one search that is updated row by row. The
/// budget is shared among the rows.
QUINCE_API std::vector<Uniformity> measure_prefixes(const PointsView& points, const Domain& domain,
                                                    const MeasureOptions& options = {});

/// The object that `quince measure --json` prints.
QUINCE_API std::string to_json(const Uniformity& uniformity);

}  // namespace quince
