#include "studies/surface/thin_walls.hpp"

#include <fmt/format.h>

#include <Eigen/Geometry>
#include <algorithm>
#include <cmath>
#include <numbers>

#include "core/option_name.hpp"
#include "core/parallel.hpp"
#include "core/stacked.hpp"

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

/// The least distance between added points, over the spacing. It bounds their number.
constexpr double finest_share = 0.25;

/// How far behind each point the other side lies: negative across a gap, and infinite if none is
/// near. It takes three points to make a side, so that a flipped normal does not.
Vector wall_depths(const CleanScan& scan, const NeighborSearch& search) {
  Vector depths = Vector::Constant(scan.points.rows(), HUGE_VAL);
  parallel_chunks(depths.size(), 1024, [&](Index begin, Index end) {
    std::vector<Neighbor> around;
    for (Index i = begin; i < end; ++i) {
      const auto normal = scan.normals.row(i);
      search.within(scan.points.row(i).transpose(), 3 * scan.spacing, around);
      const auto own = std::ranges::count_if(around, [&](const Neighbor& other) {
        return scan.normals.row(other.row).dot(normal) > same_side;
      });
      std::erase_if(around, [&](const Neighbor& other) {
        return scan.normals.row(other.row).dot(normal) >= -same_side;
      });
      if (own < 3 || around.size() < 3) continue;
      const Index other = std::ranges::min(around, {}, &Neighbor::distance).row;
      depths[i] = (scan.points.row(i) - scan.points.row(other))
                      .dot((normal - scan.normals.row(other)).normalized());
    }
  });
  return depths;
}

/// Points halfway between neighbours of one side, on the arc that their normals describe.
struct WallMidpoints : Scan {
  Vector depths;
};

/// Of neighbours within `reach`. `is_wanted` is asked of the point, its normal and its wall's
/// depth.
template <class Test>
WallMidpoints wall_midpoints(const CleanScan& scan, const NeighborSearch& search,
                             const Vector& depths, double reach, const Test& is_wanted) {
  using Entry = Eigen::Matrix<double, 1, 7>;
  std::vector<std::vector<Entry>> found(depths.size());
  parallel_chunks(depths.size(), 256, [&](Index begin, Index end) {
    std::vector<Neighbor> around;
    for (Index i = begin; i < end; ++i) {
      if (std::abs(depths[i]) > 2 * scan.spacing) continue;
      const Eigen::Vector3d from = scan.points.row(i);
      const Eigen::Vector3d own = scan.normals.row(i);
      search.within(from, reach, around);
      for (const auto& [row, distance] : around) {
        const Eigen::Vector3d other = scan.normals.row(row);
        if (row <= i || other.dot(own) < same_side || std::isinf(depths[row]) ||
            depths[row] * depths[i] <= 0)
          continue;
        const Eigen::Vector3d chord = scan.points.row(row).transpose() - from;
        const Eigen::Vector3d normal = (own + other).normalized();
        // Two sides that face the same way may lie one behind the other.
        if (std::abs(chord.dot(normal)) > std::abs(depths[i])) continue;
        const Eigen::Vector3d point = from + chord / 2 + chord.dot(other - own) / 8 * normal;
        const double depth = (depths[i] + depths[row]) / 2;
        if (is_wanted(point, normal, depth))
          found[i].emplace_back() << point.transpose(), normal.transpose(), depth;
      }
    }
  });
  Index count = 0;
  for (const std::vector<Entry>& entries : found) count += std::ssize(entries);
  Points all(count, 7);
  count = 0;
  for (const std::vector<Entry>& entries : found) {
    for (const Entry& entry : entries) all.row(count++) = entry;
  }
  return {{all.leftCols(3), all.middleCols(3, 3)}, all.col(6)};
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

ThinWalls::ThinWalls(const CleanScan& scan)
    : scan_(scan), search_(scan.points), depths_(wall_depths(scan, search_)) {}

CleanScan ThinWalls::dense_scan() const {
  CleanScan scan = scan_;
  if (depths_.array().isInf().all()) return scan;
  const auto room = [&](double depth) {
    return std::max(std::abs(depth), finest_share * scan.spacing);
  };
  NeighborSearch search(scan.points);
  Vector depths = depths_;
  // The first round spans the largest holes of a random scan, and the others fill what it leaves.
  for (const double reach : {5.0, 2.5, 1.25}) {
    const auto is_free = [&](const Eigen::Vector3d& point, const Eigen::Vector3d& normal,
                             double depth) {
      thread_local std::vector<Neighbor> near;
      search.within(point, room(depth), near);
      const auto is_own = [&](const Neighbor& other) {
        return scan.normals.row(other.row).dot(normal) > same_side;
      };
      if (std::ranges::any_of(near, is_own)) return false;
      // Nearer to a rim than to its own side, it would close a hole that is meant.
      search.nearest(point, 16, near);
      const auto nearest = std::ranges::find_if(near, [&](const Neighbor& other) {
        return std::abs(scan.normals.row(other.row).dot(normal)) < same_side &&
               !scan.normals.row(other.row).isZero(0);
      });
      return nearest == near.end() || std::any_of(near.begin(), nearest, is_own);
    };
    const WallMidpoints fresh = wall_midpoints(scan, search, depths, reach * scan.spacing, is_free);
    if (fresh.points.rows() == 0) break;
    const NeighborSearch rivals(fresh.points);
    std::vector<char> is_crowded(fresh.points.rows());
    std::vector<Index> kept;
    std::vector<Neighbor> around;
    for (Index i = 0; i < fresh.points.rows(); ++i) {
      if (is_crowded[i] != 0) continue;
      kept.push_back(i);
      rivals.within(fresh.points.row(i).transpose(), room(fresh.depths[i]), around);
      for (const Neighbor& other : around) {
        if (fresh.normals.row(other.row).dot(fresh.normals.row(i)) > 0) is_crowded[other.row] = 1;
      }
    }
    scan.points = stacked(scan.points, Points(fresh.points(kept, Eigen::indexing::all)));
    scan.normals = stacked(scan.normals, Points(fresh.normals(kept, Eigen::indexing::all)));
    depths.conservativeResize(scan.points.rows());
    depths.tail(std::ssize(kept)) = fresh.depths(kept);
    search = NeighborSearch(scan.points);
  }
  return scan;
}

std::optional<ThinWalls::Fault> ThinWalls::fault_of(const ImplicitFunction& function,
                                                    const Surface& surface) const {
  const WallMidpoints probes = wall_midpoints(scan_, search_, depths_, 2 * scan_.spacing,
                                              [](const auto&...) { return true; });
  if (probes.points.rows() == 0) return std::nullopt;
  const Vector values = function(probes.points - 0.5 * probes.depths.asDiagonal() * probes.normals);
  const Index euler = surface.mesh.vertices.rows() - surface.mesh.triangles.rows() / 2;
  const bool has_handles = euler < 2 * surface.pieces;
  // A wall that is thinner than the diagonal of a cube's face can get holes, and under half a cell
  // it falls apart.
  const double least_width = (has_handles ? std::numbers::sqrt2 : 0.5) * surface.cell;
  const Vector widths = probes.depths.cwiseAbs();
  std::vector<Index> rows;
  for (Index i = 0; i < widths.size(); ++i) {
    if (values[i] * probes.depths[i] >= 0 || widths[i] < least_width) rows.push_back(i);
  }
  // A wall that tapers to a sharp edge is only blunted there, and gets no handle.
  if (std::ssize(rows) <= (has_handles ? 0 : widths.size() / 2)) return std::nullopt;
  const auto middle = rows.begin() + std::ssize(rows) / 2;
  std::ranges::nth_element(rows, middle, {}, [&](Index i) { return widths[i]; });
  const double width = widths[*middle];
  const auto place = probes.points.row(*middle);
  const bool is_cell = width < least_width && width > finest_share * scan_.spacing / 2;
  return Fault{
      fmt::format("A {} is too thin for the {}: near ({:.7g}, {:.7g}, {:.7g}) it is {:.2g} across",
                  probes.depths[*middle] > 0 ? "wall" : "gap", is_cell ? "cell" : "points",
                  place[0], place[1], place[2], width),
      is_cell
          ? fmt::format("Set {} to {:.2g} or less", option_name("SurfaceOptions::cell"), width / 2)
          : "Scan it more densely, or with less noise"};
}

void ThinWalls::flatten(TriangleMesh& mesh) const {
  constexpr Index neighbors = 32;
  if (depths_.array().isInf().all()) return;
  const Vector thinness = wall_thinness(scan_, search_);
  const Points normals = mesh_normals(mesh);
  parallel_chunks(normals.rows(), 1024, [&](Index begin, Index end) {
    std::vector<Neighbor> around;
    for (Index i = begin; i < end; ++i) {
      const Eigen::Vector3d vertex = mesh.vertices.row(i);
      search_.nearest(vertex, neighbors, around);
      mesh.vertices.row(i) += move_to_side(scan_, thinness, vertex, normals.row(i), around);
    }
  });
}

}  // namespace quince::detail
