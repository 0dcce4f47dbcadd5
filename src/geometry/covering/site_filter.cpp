#include "geometry/covering/site_filter.hpp"

namespace quince::detail {
namespace {

struct SiteScan {
  double least_far = unbounded;  ///< The least power from a site to its farthest corner.
  Index inside = 0;
};

/// Also writes the power of each site's distance to the cell. Two axes are taken at a time, in
/// lanes whose sums do not depend on the processor.
template <Norm norm>
SiteScan scan_sites(const Cell& cell, const double* sites, double* nears) {
  using Pair = Eigen::Array2d;
  const Index dimension = cell.dimension();
  const double* low = cell.corners.data();
  const double* high = low + dimension;
  SiteScan scan;
  for (const std::int32_t index : cell.sites) {
    const double* site = sites + index * dimension;
    Pair near = Pair::Zero();
    Pair far = Pair::Zero();
    const auto take = [&](const Pair& above_low, const Pair& below_high) {
      const Pair gap = above_low.min(below_high).min(0.0);
      const Pair reach = above_low.max(below_high);
      if constexpr (norm == Norm::two) near += gap.square(), far += reach.square();
      if constexpr (norm == Norm::one) near -= gap, far += reach;
      if constexpr (norm == Norm::infinity) near = near.max(-gap), far = far.max(reach);
    };
    Index j = 0;
    for (; j + 1 < dimension; j += 2) {
      take(Pair(site + j) - Pair(low + j), Pair(high + j) - Pair(site + j));
    }
    if (j < dimension) take(Pair(site[j] - low[j], 0.0), Pair(high[j] - site[j], 0.0));
    *nears = norm == Norm::infinity ? near.maxCoeff() : near.sum();
    scan.inside += *nears++ == 0 ? 1 : 0;
    scan.least_far = std::min(scan.least_far, norm == Norm::infinity ? far.maxCoeff() : far.sum());
  }
  return scan;
}

/// If every box of a grid over the cell holds a site, no point is farther from one than the boxes'
/// diagonal. Returns its power, or infinity if that fails or would not be well below `known`.
double occupancy_bound(const Cell& cell, const double* sites, const std::vector<double>& nears,
                       Index inside, Norm norm, double known) {
  constexpr Index sites_per_box = 20;
  const Index dimension = cell.dimension();
  const Extent extent = cell.extent();
  Index parts = 1;
  Index boxes = 1;
  for (; boxes << dimension <= inside / sites_per_box; boxes <<= dimension) parts *= 2;
  const double bound =
      to_power(distance_between(extent.lower, extent.upper, norm) / parts * (1 + 1e-6), norm);
  if (bound > 0.7 * known) return unbounded;

  const Vector scales = parts / (extent.upper - extent.lower).array().max(1e-200);
  std::vector<char> occupied(boxes);
  for (std::size_t i = 0; i < cell.sites.size(); ++i) {
    if (nears[i] > 0) continue;
    Index box = 0;
    for (Index j = 0; j < dimension; ++j) {
      const double place = (sites[cell.sites[i] * dimension + j] - extent.lower[j]) * scales[j];
      box = box * parts + std::clamp<Index>(static_cast<Index>(place), 0, parts - 1);
    }
    occupied[box] = 1;
  }
  return std::ranges::count(occupied, 0) == 0 ? bound : unbounded;
}

}  // namespace

Index drop_distant_sites(Cell& cell, const double* sites, Norm norm, double lean,
                         std::vector<double>& scratch) {
  if (scratch.size() < cell.sites.size()) scratch.resize(cell.sites.size());
  auto* scan_in_norm = norm == Norm::one ? scan_sites<Norm::one> : scan_sites<Norm::infinity>;
  if (norm == Norm::two) scan_in_norm = scan_sites<Norm::two>;
  const SiteScan scan = scan_in_norm(cell, sites, scratch.data());
  const double rounding = static_cast<double>(cell.dimension() + 4) * 0x1p-52;
  cell.upper = std::min(cell.upper, scan.least_far * (1 + rounding + lean));
  if (scan.inside > 256 && cell.dimension() <= 8) {
    cell.upper =
        std::min(cell.upper, occupancy_bound(cell, sites, scratch, scan.inside, norm, cell.upper));
  }
  const double reach = cell.upper * (1 + rounding);
  std::size_t kept = 0;
  for (std::size_t i = 0; i < cell.sites.size(); ++i) {
    cell.sites[kept] = cell.sites[i];
    kept += scratch[i] <= reach ? 1 : 0;
  }
  cell.sites.resize(kept);
  return scan.inside;
}

}  // namespace quince::detail
