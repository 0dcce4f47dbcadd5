#pragma once

#include <functional>
#include <quince/geometry/domain.hpp>
#include <quince/studies/surface.hpp>

namespace quince::detail {

/// A function of points in space, which is negative inside.
using ImplicitFunction = std::function<Vector(const Points&)>;

struct IsosurfaceRequest {
  ImplicitFunction function;
  Bounds bounds;          ///< All beyond them is outside.
  Vector cell;            ///< Each side is at most this.
  Points seeds;           ///< Only the pieces of the surface that pass by these are found,
  Index least_seeds = 1;  ///< and only those that pass by so many are kept.
  Progress progress;
};

/// Marching cubes that go from cube to cube along the surface, so that the cost grows as its area
/// (Wyvill, McPheeters and Wyvill, "Data structure for soft objects"). It also says whether the
/// bounds had to close it.
std::pair<Surface, bool> follow_isosurface(const IsosurfaceRequest& request);

/// From its mesh.
void set_area_and_volume(Surface& surface);

}  // namespace quince::detail
