#pragma once

#include <quince/geometry/domain.hpp>
#include <quince/io/time.hpp>

namespace quince {

/// What an input is, to designs and to models.
enum class InputType { number, log, whole, periodic, category, time };

/// The values that one input takes, in raw units.
struct Range {
  std::string name;  ///< The input's column in tables, and its variable in conditions.
  double low = 0;    ///< The lower end, which belongs to the range.
  double high = 1;   ///< The upper end.
  /// Spreads points evenly in the logarithm.
  bool log = false;
  /// Allows whole numbers only.
  bool whole = false;
  /// Allows these values only. They replace `low` and `high`.
  std::vector<double> levels;
  /// Wraps round, as an angle does: `low` and `high` are the same place.
  bool periodic = false;
  /// Makes it a category with these levels. Its values are their indices, from 0.
  std::vector<std::string> categories;
  /// Makes it a time, in days, which takes only the values that this format can spell.
  std::optional<TimeFormat> time;

  /// Of a range that is of several types, like whole numbers on a log scale, the one that most
  /// changes a model.
  InputType type() const {
    if (!categories.empty()) return InputType::category;
    if (time) return InputType::time;
    if (periodic) return InputType::periodic;
    if (log) return InputType::log;
    return whole ? InputType::whole : InputType::number;
  }
};

/// How a Box measures distances.
struct BoxOptions {
  /// Takes distances in raw units, rather than after mapping each range to [0,1].
  bool isotropic = false;
};

/// A product of ranges. Its geometry is that of the continuous box: whole numbers and levels
/// matter only to snap() and from_unit(). But distances go round a periodic range the shorter way,
/// and any two levels of a category are 1 apart.
class QUINCE_API Box final : public Domain {
 public:
  /// One range for each input, in the order of a point's coordinates.
  explicit Box(std::vector<Range> ranges, BoxOptions options = {});

  /// [0,1]^dimension, with coordinates x1, x2, ...
  static Box cube(Index dimension);

  /// The bounding box of a table. A column that never varies gets a range of no width.
  static Box around(const PointsView& points, std::vector<std::string> names = {},
                    BoxOptions options = {});

  /// The ranges, in the order of a point's coordinates.
  const std::vector<Range>& ranges() const { return ranges_; }
  /// Whether distances are taken in raw units: see BoxOptions.
  bool isotropic() const { return options_.isotropic; }

  /// Whether any range allows only whole numbers, listed levels, categories or times.
  bool discrete() const;

  /// Moves each such coordinate of raw points to the nearest value that is allowed.
  /// A periodic one is brought into its range.
  Points snap(const PointsView& raw) const;

  /// Raw points from points of [0,1]^d. Each allowed value of a discrete range gets an equal share
  /// of [0,1], or for whole numbers on a log scale, its share of the logarithm.
  Points from_unit(const PointsView& unit) const;

  bool contains(const VectorView& point) const override;
  bool contains_metric(const VectorView& point) const override;
  std::string kind() const override;
  Points to_metric(const PointsView& raw) const override;
  /// Maps points from metric coordinates back to the units of the ranges.
  Points to_raw(const PointsView& metric) const override;
  Index intrinsic_dimension() const override;
  double volume() const override;
  Vector centroid() const override;
  std::optional<Vector> from_cube(const VectorView& unit) const override;
  Vector project(const VectorView& point) const override;
  std::optional<Vector> nearest_boundary_point(const VectorView& point) const override;

 private:
  friend struct detail::DomainAccess;

  std::unique_ptr<detail::Region> region() const override;

  Box(BoxOptions options, std::vector<Range> checked_ranges);

  std::vector<Range> ranges_;
  BoxOptions options_;
};

}  // namespace quince
