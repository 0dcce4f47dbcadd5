#include "studies/surface/clean_scan.hpp"

#include <fmt/format.h>

#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>
#include <quince/core/error.hpp>

#include "core/checks.hpp"
#include "core/parallel.hpp"
#include "core/random_subset.hpp"
#include "core/reporter.hpp"
#include "geometry/neighbors/neighbor_search.hpp"
#include "geometry/packing/farthest_point_order.hpp"

namespace quince::detail {
namespace {

using Direction = Eigen::Vector3d;

double median_of(Vector values) {
  std::nth_element(values.begin(), values.begin() + values.size() / 2, values.end());
  return values[values.size() / 2];
}

struct LocalQuadric {
  double height = 0;  ///< Above the point, along `up`.
  Direction up = Direction::Zero();
  Direction normal = Direction::Zero();
  double radius = 0;
};

/// Only neighbours that face the same way count, so the other side of a thin wall does not.
LocalQuadric fit_quadric(const Scan& scan, const NeighborSearch& search, Index row, Index count,
                         bool with_itself) {
  thread_local std::vector<Neighbor> found;
  const Direction centre = scan.points.row(row);
  search.nearest(centre, count + 1, found);
  LocalQuadric fit{.radius = 1.05 * found.back().distance};
  std::erase_if(found, [&](const Neighbor& other) {
    return scan.normals.row(other.row).dot(scan.normals.row(row)) <= 0 ||
           (other.row == row && !with_itself);
  });
  if (found.size() < 8 || fit.radius == 0) return fit;
  for (const Neighbor& other : found) fit.up += scan.normals.row(other.row);
  fit.up.normalize();
  Index flattest = 0;
  fit.up.cwiseAbs().minCoeff(&flattest);
  const Direction east = (Direction::Unit(flattest) - fit.up[flattest] * fit.up).normalized();
  const Direction north = Direction::NullaryExpr([&](Index k) {
    return fit.up[(k + 1) % 3] * east[(k + 2) % 3] - fit.up[(k + 2) % 3] * east[(k + 1) % 3];
  });

  Eigen::MatrixXd normal = 1e-8 * Eigen::MatrixXd::Identity(6, 6);
  Eigen::VectorXd right = Eigen::VectorXd::Zero(6);
  for (const Neighbor& other : found) {
    const Direction offset = (scan.points.row(other.row).transpose() - centre) / fit.radius;
    const double u = offset.dot(east);
    const double v = offset.dot(north);
    const double weight = 1 - u * u - v * v;
    const std::array terms{1.0, u, v, u * u, u * v, v * v};
    for (int i = 0; i < 6; ++i) {
      right[i] += weight * terms[i] * offset.dot(fit.up);
      for (int j = 0; j <= i; ++j) normal(i, j) += weight * terms[i] * terms[j];
    }
  }
  const Eigen::VectorXd terms = normal.llt().solve(right);
  fit.height = terms[0] * fit.radius;
  fit.normal = (fit.up - terms[1] * east - terms[2] * north).normalized();
  return fit;
}

void check_scan(const Scan& scan) {
  if (scan.points.cols() != 3 || scan.normals.cols() != 3 ||
      scan.normals.rows() != scan.points.rows()) {
    throw Error(
        fmt::format("The scan has {} by {} coordinates, and {} by {} normals", scan.points.rows(),
                    scan.points.cols(), scan.normals.rows(), scan.normals.cols()),
        "Give x, y and z of each point, and of its normal");
  }
  require_finite(scan.points, "the points");
  require_finite(scan.normals, "the normals");
  constexpr Index fewest = 20;
  if (const Index count = scan.normals.rowwise().any().count(); count < fewest) {
    throw Error(fmt::format("Only {} points of the scan have a normal", count),
                fmt::format("Give at least {}", fewest));
  }
}

/// Across a thin wall, neighbours that face apart lie behind each other, and all in the same
/// sense. Those with a flipped normal lie side by side, as often before as behind.
void require_oriented(const Scan& scan, const NeighborSearch& search,
                      const std::vector<Index>& sample) {
  double beside = 0;
  double opposed = 0;
  double in_one_sense = 0;
  std::vector<Neighbor> found;
  for (const Index row : sample) {
    search.nearest(scan.points.row(row).transpose(), 5, found);
    for (const Neighbor& other : found) {
      const double behind =
          scan.normals.row(row).dot(scan.points.row(other.row) - scan.points.row(row));
      if (!(std::abs(behind) < 0.2 * other.distance)) continue;
      ++beside;
      if (scan.normals.row(row).dot(scan.normals.row(other.row)) >= -0.5) continue;
      ++opposed;
      const double depth = (scan.normals.row(row) - scan.normals.row(other.row))
                               .dot(scan.points.row(row) - scan.points.row(other.row));
      in_one_sense += depth > 0 ? 1 : depth < 0 ? -1 : 0;
    }
  }
  opposed -= std::abs(in_one_sense);
  if (opposed <= 0.03 * beside) return;
  throw Error(fmt::format("The normals do not agree on the outside: {:.0f}% of neighbours side by "
                          "side face apart",
                          100 * opposed / beside),
              "Orient them in the program that made them, as towards the scanner. If they are "
              "right, a wall is thinner than the scan's noise");
}

/// A normal that nearly all of its neighbours oppose is flipped. Its point still counts.
void drop_lone_normals(Scan& scan, const NeighborSearch& search) {
  constexpr Index neighbors = 16;
  const Points given = scan.normals;
  parallel_chunks(given.rows(), 1024, [&](Index begin, Index end) {
    std::vector<Neighbor> found;
    for (Index row = begin; row < end; ++row) {
      search.nearest(scan.points.row(row).transpose(), neighbors + 1, found);
      const auto opposes = [&](const Neighbor& other) {
        return given.row(other.row).dot(given.row(row)) < -0.5;
      };
      if (std::ranges::count_if(found, opposes) >= neighbors - 2) scan.normals.row(row).setZero();
    }
  });
}

/// The number of neighbours that predicts best, with its error, or 0 if that is the fewest.
std::pair<Index, double> best_neighbors(const Scan& scan, const NeighborSearch& search,
                                        const std::vector<Index>& sample) {
  std::pair<Index, double> best{0, HUGE_VAL};
  for (Index count = 14; count < std::min<Index>(scan.points.rows() / 4, 250); count *= 2) {
    Vector errors(sample.size());
    parallel_chunks(errors.size(), 64, [&](Index begin, Index end) {
      for (Index k = begin; k < end; ++k)
        errors[k] = std::abs(fit_quadric(scan, search, sample[k], count, false).height);
    });
    if (!(errors.mean() < best.second)) break;
    best = {std::isinf(best.second) ? 0 : count, errors.mean()};
  }
  // The mean size of a normal error is 0.8 of its standard deviation.
  return {best.first, best.first == 0 ? 0 : best.second / 0.8};
}

}  // namespace

CleanScan clean_scan(const Scan& scan, const Progress& progress) {
  check_scan(scan);
  Scan unit{scan.points, scan.normals};
  for (auto normal : unit.normals.rowwise()) normal.stableNormalize();
  // Copies of a point, as an STL file has them, would pass for its neighbours.
  std::vector<Index> rows = first_occurrences(scan.points);
  std::erase_if(rows, [row = Index{0}](Index first) mutable { return first != row++; });
  unit = {unit.points(rows, Eigen::indexing::all), unit.normals(rows, Eigen::indexing::all)};
  check_scan(unit);
  const NeighborSearch search(unit.points);
  const std::vector<Index> sample = sampled_runs(unit.points.rows(), 1500);
  require_oriented(unit, search, sample);
  drop_lone_normals(unit, search);

  CleanScan clean{unit};
  const auto [count, noise] = best_neighbors(unit, search, sample);
  clean.noise = noise;
  Reporter reporter(progress, "smoothing the scan", unit.points.rows());
  parallel_chunks(count > 0 ? unit.points.rows() : 0, 1024, [&, k = count](Index begin, Index end) {
    for (Index row = begin; row < end; ++row) {
      const LocalQuadric fit = fit_quadric(unit, search, row, k, true);
      clean.points.row(row) += fit.height * fit.up;
      // A point that has no neighbours like itself is a stray one, or lies on a sharp edge.
      clean.normals.row(row) = fit.normal;
    }
    reporter.advance(end - begin);
  });

  // Twelve neighbours lie within about twice the spacing. Smoothing leaves no finer detail than a
  // third of its radius.
  Vector radii(sample.size());
  for (Index k = 0; k < radii.size(); ++k)
    radii[k] = fit_quadric(unit, search, sample[k], std::max<Index>(count, 12), true).radius;
  clean.spacing = median_of(radii) / (count > 0 ? 3 : 2.1);
  const FarthestPointOrder order =
      farthest_point_order(clean.points, clean.points.rows(), {.progress = progress});
  const double closest = (count > 0 ? 0.6 : 0.1) * clean.spacing;
  rows = order.rows;
  rows.resize(std::ranges::count_if(order.distances, [&](double gap) { return gap >= closest; }));
  clean.points = clean.points(rows, Eigen::indexing::all).eval();
  clean.normals = clean.normals(rows, Eigen::indexing::all).eval();

  // Over evenly spread points of a closed surface, this sum is in proportion to the volume.
  const Points spread = clean.points.topRows(std::max<Index>(std::ssize(rows) / 4, 1));
  const Points centred = spread.rowwise() - spread.colwise().mean();
  if (centred.cwiseProduct(clean.normals.topRows(spread.rows())).sum() < 0) {
    clean.normals *= -1;
    clean.warnings.emplace_back("The normals point inwards, and were turned round.");
  }
  return clean;
}

}  // namespace quince::detail
