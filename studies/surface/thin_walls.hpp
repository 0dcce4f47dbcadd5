#pragma once

#include <optional>

#include "geometry/neighbors/neighbor_search.hpp"
#include "studies/surface/clean_scan.hpp"
#include "studies/surface/isosurface.hpp"

namespace quince::detail {

/// The places of a scan where two sides face apart across a thin wall, or each other across a
/// narrow gap.
class ThinWalls {
 public:
  /// The scan must outlive it.
  explicit ThinWalls(const CleanScan& scan);

  /// A spline keeps two sides apart only where their points are about as close to each other as the
  /// sides are. This is the scan with points added on each side, between its own, until they are.
  CleanScan dense_scan() const;

  /// Across a wall, the signed distance has a ridge. A spline rounds that off, so its surface
  /// bulges between the points. This moves the vertices there onto the surface that the points and
  /// normals of their own side describe.
  void flatten(TriangleMesh& mesh) const;

  struct Fault {
    std::string cause;
    std::string remedy;
  };
  /// If the surface on which the function is 0 breaks through a wall or bridges a gap.
  std::optional<Fault> fault_of(const ImplicitFunction& function, const Surface& surface) const;

 private:
  const CleanScan& scan_;
  NeighborSearch search_;
  Vector depths_;
};

}  // namespace quince::detail
