#include "studies/surface/thin_walls.hpp"

#include <Eigen/Geometry>
#include <algorithm>
#include <cmath>

#include "core/parallel.hpp"
#include "geometry/neighbors/neighbor_search.hpp"

namespace quince::detail {
namespace {

/// The cosine above which two normals face the same way.
constexpr double same_side = 0.7;

/// 1 for each point that has another side within two spacings, falling to 0 at three.
Vector wall_thinness(const CleanScan& scan, const NeighborSearch& search) {
  Vector thinness = Vector::Zero(scan.points.rows());
  parallel_chunks(thinness.size(), 1024, [&](Index begin, Index end) {
    std::vector<Neighbor> around;
    for (Index i = begin; i < end; ++i) {
      search.within(scan.points.row(i).transpose(), 3 * scan.spacing, around);
      for (const auto& [row, distance] : around) {
        if (scan.normals.row(row).dot(scan.normals.row(i)) < -same_side)
          thinness[i] = std::clamp(3 - distance / scan.spacing, thinness[i], 1.0);
      }
    }
  });
  return thinness;
}

Points mesh_normals(const TriangleMesh& mesh) {
  Points normals = Points::Zero(mesh.vertices.rows(), 3);
  for (const auto corners : mesh.triangles.rowwise()) {
    const Eigen::Vector3d u = mesh.vertices.row(corners[1]) - mesh.vertices.row(corners[0]);
    const Eigen::Vector3d v = mesh.vertices.row(corners[2]) - mesh.vertices.row(corners[0]);
    for (const auto corner : corners) normals.row(corner) += u.cross(v);
  }
  for (auto normal : normals.rowwise()) normal.stableNormalize();
  return normals;
}

/// A chord of a sphere is at right angles to the sum of the normals at its ends. So each neighbour
/// gives the vertex's height above the surface, to second order.
Eigen::Vector3d move_to_side(const CleanScan& scan, const Vector& thinness,
                             const Eigen::Vector3d& vertex, const Eigen::Vector3d& facing,
                             const std::vector<Neighbor>& around) {
  Eigen::Vector3d up = Eigen::Vector3d::Zero();
  Eigen::Vector3d chord = Eigen::Vector3d::Zero();
  double above_planes = 0;
  double share = 0;
  double total = 0;
  for (const auto& [row, distance] : around) {
    const Eigen::Vector3d normal = scan.normals.row(row);
    const Eigen::Vector3d offset = vertex - scan.points.row(row).transpose();
    const double agreement = std::max(normal.dot(facing) - same_side, 0.0) / (1 - same_side);
    const double weight = agreement * std::pow(1 - distance / around.back().distance, 2) /
                          (std::pow(distance / scan.spacing, 2) + 0.01);
    up += weight * normal;
    chord += weight * offset;
    above_planes += weight * offset.dot(normal);
    share += weight * thinness[row];
    total += weight;
  }
  if (!(share > 0)) return Eigen::Vector3d::Zero();
  up.normalize();
  const double height = (above_planes + chord.dot(up)) / (2 * total);
  // The move fades where the side has no points near, as on a rim or in a hole.
  constexpr double least_total = 0.01;
  return -height * share / std::max(total, least_total) * up;
}

}  // namespace

void flatten_thin_walls(const CleanScan& scan, TriangleMesh& mesh) {
  constexpr Index neighbors = 32;
  const NeighborSearch search(scan.points);
  const Vector thinness = wall_thinness(scan, search);
  if (thinness.isZero(0)) return;
  const Points normals = mesh_normals(mesh);
  parallel_chunks(normals.rows(), 1024, [&](Index begin, Index end) {
    std::vector<Neighbor> around;
    for (Index i = begin; i < end; ++i) {
      const Eigen::Vector3d vertex = mesh.vertices.row(i);
      search.nearest(vertex, neighbors, around);
      mesh.vertices.row(i) += move_to_side(scan, thinness, vertex, normals.row(i), around);
    }
  });
}

}  // namespace quince::detail
