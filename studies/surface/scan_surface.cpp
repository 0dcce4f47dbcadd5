// A spline is fitted to 0 at the points, and to the signed distance at points off the surface along
// the normals (Carr and others, "Reconstruction and representation of 3D objects with radial basis
// functions").
#include <algorithm>
#include <cmath>

#include "core/parallel.hpp"
#include "geometry/domains/forms.hpp"
#include "geometry/neighbors/neighbor_search.hpp"
#include "models/interface/access.hpp"
#include "studies/surface/clean_scan.hpp"
#include "studies/surface/isosurface.hpp"
#include "studies/surface/thin_walls.hpp"

namespace quince {
namespace detail {
namespace {

/// How far each point can go outwards and inwards with no other part of the surface being nearer.
Points safe_offsets(const CleanScan& scan) {
  const NeighborSearch search(scan.points);
  Points offsets = Points::Zero(scan.points.rows(), 2);
  parallel_chunks(offsets.rows(), 1024, [&](Index begin, Index end) {
    for (Index i = begin; i < end; ++i) {
      for (int side = 0; side < 2 && !scan.normals.row(i).isZero(0); ++side) {
        double offset = side == 0 ? scan.spacing : -scan.spacing;
        for (int tries = 0; tries < 8 && offsets(i, side) == 0; ++tries, offset *= 0.7) {
          const Vector moved = scan.points.row(i) + offset * scan.normals.row(i);
          // A wall that faces the other way is near as soon as its plane is.
          const Neighbor other = search.nearest(moved, 0.9 * std::abs(offset));
          std::vector<Neighbor> around;
          search.within(moved, std::hypot(offset, scan.spacing), around);
          const bool is_crowded = std::ranges::any_of(around, [&](const Neighbor& near) {
            const auto normal = scan.normals.row(near.row);
            return normal.dot(scan.normals.row(i)) < -0.7 &&
                   normal.dot(scan.points.row(i) - scan.points.row(near.row)) * offset > 0 &&
                   normal.dot(moved.transpose() - scan.points.row(near.row)) / offset < 0.9;
          });
          if (other.row < 0 && !is_crowded) offsets(i, side) = offset;
        }
      }
      // Between the points, the surface would lean towards the side that is held farther off.
      if (const double both = offsets.row(i).cwiseAbs().minCoeff(); both > 0)
        offsets.row(i) << both, -both;
    }
  });
  return offsets;
}

/// The most evenly spread points give the sides, and so do all near a thin wall or a narrow gap.
Dataset signed_distances(const CleanScan& scan, const Points& offsets) {
  const Index n = scan.points.rows();
  std::vector<std::pair<Index, double>> rows;
  for (Index i = 0; i < n; ++i) {
    rows.emplace_back(i, 0);
    const bool is_tight = offsets.row(i).cwiseAbs().minCoeff() < 0.6 * scan.spacing;
    for (const double offset : offsets.row(i)) {
      if (offset != 0 && (i < std::max<Index>(n / 4, 1000) || is_tight))
        rows.emplace_back(i, offset);
    }
  }
  Dataset data{Points(rows.size(), 3), Matrix(rows.size(), 1)};
  for (Index k = 0; k < data.x.rows(); ++k) {
    const auto [i, offset] = rows[k];
    data.x.row(k) = scan.points.row(i) + offset * scan.normals.row(i);
    data.y(k, 0) = offset;
  }
  return data;
}

/// The spacing, or less if that would leave no node within the thin walls.
double usual_cell(const CleanScan& scan, const Points& offsets) {
  std::vector<double> room;
  for (const double offset : offsets.reshaped<Eigen::RowMajor>()) {
    if (offset != 0) room.push_back(std::abs(offset));
  }
  if (room.empty()) return scan.spacing;
  const auto thin = room.begin() + std::ssize(room) / 100;
  std::ranges::nth_element(room, thin);
  return std::clamp(*thin, scan.spacing / 4, scan.spacing);
}

}  // namespace
}  // namespace detail

Surface surface(const Scan& scan, const SurfaceOptions& options) {
  using namespace detail;
  const CleanScan clean = clean_scan(scan, options.progress);
  const ThinWalls walls(clean);
  const CleanScan dense = walls.dense_scan();
  const Points offsets = safe_offsets(dense);
  const FitOptions how{.kernel = Kernel("linear"),
                       .trend = 1,
                       .isotropic = true,
                       .solver = Solver::global,
                       .progress = options.progress,
                       .tolerance = 2e-3};
  const Model spline =
      fit_model(ModelKind::rbf, signed_distances(dense, offsets), how, Uniformity{});

  Bounds bounds = bounds_of(clean.points);
  const double longest = (bounds.upper - bounds.lower).maxCoeff();
  const double cell = options.cell.value_or(std::min(usual_cell(clean, offsets), longest / 50));
  bounds.lower.array() -= 0.15 * longest;
  bounds.upper.array() += 0.15 * longest;
  const Progress only_cancels = [&](std::string_view, double) {
    return !options.progress || options.progress("following the surface", 0);
  };
  const auto function = [&](const Points& points) {
    return predict_quietly(spline, points, {.progress = only_cancels}).mean;
  };
  constexpr Index least_points = 10;
  auto [found, is_cut] = follow_isosurface(
      {function, bounds, Vector::Constant(3, cell), clean.points, least_points, options.progress});
  const std::optional<ThinWalls::Fault> fault = walls.fault_of(function, found);
  if (found.pieces == 0 && fault) throw Error(fault->cause, fault->remedy);
  if (found.pieces == 0) {
    throw Error("No surface was found through the points", "Give a smaller cell, or more points");
  }
  walls.flatten(found.mesh);
  set_area_and_volume(found);
  found.noise = clean.noise;
  found.warnings = clean.warnings;
  if (fault)
    found.warnings.push_back(fault->cause + ", so the mesh may be broken there. " + fault->remedy +
                             '.');
  if (is_cut) {
    found.warnings.emplace_back(
        "The scan is too open to close by itself, so the mesh was closed along a box around it. "
        "Only the part near the points is measured.");
  }
  return std::move(found);
}

}  // namespace quince
