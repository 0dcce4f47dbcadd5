#include "models/solvers/patches/partition.hpp"

#include <algorithm>
#include <numeric>
#include <span>

#include "core/parallel.hpp"
#include "core/random.hpp"
#include "models/data/saved_values.hpp"
#include "models/solvers/patches/growth.hpp"
#include "models/solvers/trend.hpp"

namespace quince::detail {
namespace {

Index overlap(Index dimension) { return dimension + 2; }

/// Halves the rows across their widest side until they are few, and adds a centre for each part.
void add_centres(const Points& points, std::span<Index> rows, Index parts,
                 std::vector<double>& centres) {
  Vector low = points.row(rows[0]);
  Vector high = low;
  for (const Index row : rows) {
    low = low.cwiseMin(points.row(row).transpose());
    high = high.cwiseMax(points.row(row).transpose());
  }
  if (parts == 1) {
    // Off the middle at random: on a grid, many centres would be equally far from some places.
    Random random(0, centres.size());
    for (Index j = 0; j < low.size(); ++j)
      centres.push_back(low[j] + (high[j] - low[j]) * random.uniform(0.35, 0.65));
    return;
  }
  Index axis = 0;
  (high - low).maxCoeff(&axis);
  const Index split = std::ssize(rows) * (parts / 2) / parts;
  std::nth_element(rows.begin(), rows.begin() + split, rows.end(), [&](Index a, Index b) {
    return std::pair(points(a, axis), a) < std::pair(points(b, axis), b);
  });
  add_centres(points, rows.first(split), parts / 2, centres);
  add_centres(points, rows.subspan(split), parts - parts / 2, centres);
}

Points centres_for(const Problem& problem, const Vector& metric) {
  const Index n = problem.runs();
  const Index parts = n <= patch_rows(problem)
                          ? 1
                          : std::min(n, n * overlap(problem.dimension()) / patch_rows(problem));
  std::vector<Index> rows(n);
  std::iota(rows.begin(), rows.end(), 0);
  std::vector<double> centres;
  add_centres(in_metric(problem.sites.points, metric), rows, parts, centres);
  return Eigen::Map<const Points>(centres.data(), parts, problem.dimension());
}

}  // namespace

Index patch_rows(const Problem& problem) {
  const double terms = monomial_count(problem.dimension(), problem.trend);
  const auto usual =
      std::max<Index>({100, 16 * problem.dimension(), static_cast<Index>(4 * terms)});
  return std::min(problem.neighbors > 0 ? problem.neighbors : usual, problem.runs());
}

Partition::Partition(const Problem& problem, Vector metric)
    : metric_(std::move(metric)),
      centres_(centres_for(problem, metric_)),
      patches_(centres_.points().rows()) {
  const NeighborSearch data(in_metric(problem.sites.points, metric_));
  const std::vector<Index> order = data.spatial_order();
  const Index count = std::min(overlap(problem.dimension()), std::ssize(patches_));
  std::vector<std::int32_t> owners(problem.runs() * count);
  parallel_chunks(problem.runs(), 1024, [&](Index begin, Index end) {
    std::vector<Neighbor> found;
    for (Index k = begin; k < end; ++k) {
      centres_.nearest(data.points().row(order[k]).transpose(), count, found);
      for (Index j = 0; j < count; ++j)
        owners[order[k] * count + j] = static_cast<std::int32_t>(found[j].row);
    }
  });
  for (Index at = 0; at < std::ssize(owners); ++at) patches_[owners[at]].push_back(at / count);

  // A patch at the edge of the data would otherwise be thin.
  parallel_for(std::ssize(patches_), [&](Index p) {
    std::vector<Index>& rows = patches_[p];
    const Index fewest = (2 * patch_rows(problem) + 2) / 3;
    if (std::ssize(rows) >= fewest) return;
    std::vector<Neighbor> found;
    data.nearest(centres_.points().row(p).transpose(), fewest, found);
    for (const Neighbor& neighbor : found) rows.push_back(neighbor.row);
    std::sort(rows.begin(), rows.end());
    rows.erase(std::unique(rows.begin(), rows.end()), rows.end());
  });
}

Vector Partition::needed_rows(const Problem& problem) const {
  const auto added =
      rows_to_grow_by(patches_, centres_.points(), in_metric(problem.sites.points, metric_),
                      problem.trend, patch_rows(problem) / 2);
  std::vector<double> list;
  for (std::size_t patch = 0; patch < added.size(); ++patch) {
    for (const Index row : added[patch]) {
      list.push_back(static_cast<double>(patch));
      list.push_back(static_cast<double>(row));
    }
  }
  return Eigen::Map<const Vector>(list.data(), std::ssize(list));
}

void Partition::grow(const Vector& added, Index runs) {
  expect(added.size() % 2 == 0, "a patch lacks its row");
  for (Index k = 0; k < added.size(); k += 2) {
    expect(added[k] >= 0 && added[k] < patches_.size() && added[k + 1] >= 0 && added[k + 1] < runs,
           "a patch has a row that the data lacks");
    std::vector<Index>& rows = patches_[static_cast<Index>(added[k])];
    const auto row = static_cast<Index>(added[k + 1]);
    const auto place = std::ranges::lower_bound(rows, row);
    if (place == rows.end() || *place != row) rows.insert(place, row);
  }
}

std::vector<Partition::Weight> Partition::weights(const Sites& sites, Index site) const {
  if (patches_.size() == 1) return {{0, 1, 0}};
  const Vector query = sites.points.row(site).transpose().cwiseProduct(metric_);
  std::vector<Neighbor> found;
  centres_.nearest(query, overlap(query.size()) + 1, found);
  const int by = sites.derivative(site);
  const auto square_slope = [&](const Neighbor& centre) {
    return by == Sites::value ? 0
                              : 2 * metric_[by] * (query[by] - centres_.points()(centre.row, by));
  };

  const Neighbor limit = found.back();
  const double reach = limit.distance * limit.distance;
  std::vector<Weight> weights;
  double total = 0;
  double total_slope = 0;
  for (const Neighbor& centre : found) {
    if (centre.distance >= limit.distance) break;
    const double t = centre.distance * centre.distance / reach;
    weights.push_back({centre.row, (1 - t) * (1 - t),
                       -2 * (1 - t) * (square_slope(centre) - t * square_slope(limit)) / reach});
    total += weights.back().value;
    total_slope += weights.back().slope;
  }
  if (!(total > 0)) return {{found[0].row, 1, 0}};
  for (Weight& weight : weights) {
    weight.value /= total;
    weight.slope = (weight.slope - weight.value * total_slope) / total;
  }
  return weights;
}

}  // namespace quince::detail
