#pragma once

#include "studies/surface/clean_scan.hpp"

namespace quince::detail {

/// Across a thin wall or a narrow gap, the signed distance has a ridge. A spline rounds that off,
/// so its surface bulges between the points. This moves the vertices there onto the surface that
/// the points and normals of their own side describe.
void flatten_thin_walls(const CleanScan& scan, TriangleMesh& mesh);

}  // namespace quince::detail
