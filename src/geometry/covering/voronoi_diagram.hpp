#pragma once

#include <cmath>
#include <cstdint>
#include <quince/geometry/domain.hpp>
#include <vector>

namespace quince::detail {

struct Planar {
  double x = 0;
  double y = 0;

  friend Planar operator+(Planar a, Planar b) { return {a.x + b.x, a.y + b.y}; }
  friend Planar operator-(Planar a, Planar b) { return {a.x - b.x, a.y - b.y}; }
  friend Planar operator*(double factor, Planar a) { return {factor * a.x, factor * a.y}; }
  friend bool operator==(Planar, Planar) = default;
  double squared_length() const { return x * x + y * y; }
};

/// How far `point` is beyond the bisector of the origin and `other`, times the length of `other`.
/// It is 0 where rounding could have decided the sign.
inline double beyond_bisector(Planar point, Planar other) {
  const double along_x = point.x * other.x;
  const double along_y = point.y * other.y;
  const double excess = along_x + along_y - other.squared_length() / 2;
  return std::abs(excess) <= 1e-13 * (std::abs(along_x) + std::abs(along_y)) ? 0 : excess;
}

/// The Voronoi diagram of sites in a rectangle. Each cell is a convex polygon of its own, clipped
/// by its neighbours' bisectors: no topology is shared, so cocircular sites cannot corrupt it.
class VoronoiDiagram {
 public:
  using Id = std::int32_t;

  struct Corner {
    Planar offset;  ///< From the cell's site.
    Id neighbor;    ///< Across the edge to the next corner; -1 at the rectangle.
  };
  struct Site {
    Planar position;
    std::vector<Corner> corners;
    Id last_visitor = -1;
  };

  explicit VoronoiDiagram(Bounds frame) : frame_(std::move(frame)) {}

  Id size() const { return static_cast<Id>(sites_.size()); }
  const Site& operator[](Id id) const { return sites_[id]; }

  /// Starts to load a cell. In a large diagram, waiting for memory is most of the time.
  void prefetch(Id id) const;

  /// The nearest site, by a walk from `start`.
  Id nearest(Planar point, Id start) const;

  /// Adds a site, given the nearest one (any number, for the first), unless it repeats that one.
  /// Returns the cells that it took from, valid until the next call.
  const std::vector<Id>& insert(Planar point, Id nearest);

 private:
  bool clip(std::vector<Corner>& corners, Planar other, Id other_id, std::vector<Id>* exposed);

  Bounds frame_;
  std::vector<Site> sites_;
  std::vector<Id> pending_;
  std::vector<Id> cut_;
  std::vector<double> excesses_;
  std::vector<Corner> clipped_;
  std::vector<Corner> fresh_;
};

}  // namespace quince::detail
