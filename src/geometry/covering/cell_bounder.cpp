#include "geometry/covering/cell_bounder.hpp"

#include "geometry/covering/cell_split.hpp"
#include "geometry/covering/site_filter.hpp"
#include "geometry/domains/forms.hpp"

namespace quince::detail {
namespace {

// What the parts of the work cost, in steps.
constexpr std::int64_t steps_per_cell = 32;
constexpr std::int64_t steps_per_probing = 800;
constexpr std::int64_t steps_per_boundary_point = 64;

}  // namespace

CellBounder::CellBounder(const Objective& objective, double tolerance, bool discards)
    : objective_(objective),
      tolerance_(tolerance),
      resolution_(4 * boundary_slack(objective.region->domain().bounds()) *
                  (objective.beta < unbounded ? 1 + objective.beta : 1)),
      discards_(discards),
      probed_(objective.region->proven_superset() != nullptr),
      rows_(objective),
      program_(objective.region->domain().dimension()),
      sides_(objective.region->domain().dimension()) {}

double CellBounder::enough(const Incumbent& best) const {
  if (best.power < 0) return 0;
  const double score = to_distance(best.power, objective_.norm);
  return to_power(score + std::max(score * tolerance_, resolution_), objective_.norm);
}

void CellBounder::bound(Cell& cell, const CoveringSites& sites, Incumbent& best) {
  const Index dimension = cell.dimension();
  steps_ += std::ssize(cell.sites) * dimension / 4 + (probed_ ? steps_per_probing : steps_per_cell);
  sides_.clear();
  if (!objective_.region->enclose(cell.extent(), sides_)) {
    cell.upper = -1;
    return;
  }
  split_widest_side(cell);
  const double lean = rows_.tie_rule().lean(cell.corners.data());
  const Index inside = drop_distant_sites(cell, sites.coordinates, objective_.norm, lean, scratch_);
  if (inside > 4 * dimension + 4) return;  // Secants say little about a cell with many sites in it.

  const double target = discards_ ? enough(best) : -1;
  if (cell.upper <= target) return;
  steps_ += (std::ssize(cell.sites) + 8 * (dimension + sides_.size())) * dimension;
  const double peak = solve(cell, sites.coordinates, std::min(target, best.power));
  cell.upper = peak < 0 ? -1 : std::min(cell.upper, without_excess_lean(cell, peak));
  if (cell.upper < 0 || (discards_ && cell.upper <= best.power)) return;

  const double reached = try_solution(cell, sites, best);
  if (objective_.norm == Norm::infinity) {
    // Its rows are often flat, and then the solution is only an arbitrary corner.
    solution_ = (cell.extent().lower + cell.extent().upper) / 2;
    try_solution(cell, sites, best);
  }
  choose_split(cell, sites.coordinates, reached, best);
  if (!only_sites_bind(cell)) return;
  if (discards_ && peak > best.power) cut_off_losing_parts(cell, peak - best.power);
  drop_dominated_sites(cell);
}

Cell CellBounder::branch(Cell& cell, const CoveringSites& sites, Incumbent& best) {
  Cell other = cell.split();
  bound(cell, sites, best);
  bound(other, sites, best);
  if (other.upper > cell.upper) std::swap(cell, other);
  return other;
}

void CellBounder::dive(Cell cell, const CoveringSites& sites, Incumbent& best) {
  const Index max_depth = 64 + 16 * cell.dimension();
  for (Index depth = 0; depth < max_depth && cell.axis >= 0 && cell.upper > enough(best); ++depth) {
    branch(cell, sites, best);
  }
}

void CellBounder::offer(Vector point, const CoveringSites& sites, Incumbent& best) {
  tidy_point(objective_.region->domain(), point);
  const double score = std::min(sites.search->nearest(point).distance,
                                to_distance(boundary_power(point), objective_.norm));
  const double power = to_power(score, objective_.norm) * (1 + rows_.tie_rule().lean(point.data()));
  if (power > best.power) best = {std::move(point), score, power};
}

/// Solves the cell's program. Where the region gives no faces, the nearest points of its boundary
/// join as rows for as long as they cut the solution off.
double CellBounder::solve(const Cell& cell, const double* sites, double enough) {
  const Extent extent = cell.extent();
  rows_.write(cell, sites, sides_, program_);
  for (Index round = 0;; ++round) {
    const double peak = program_.solve(enough);
    solution_ = extent.lower.array() + program_.solution() * (extent.upper - extent.lower).array();
    if (peak < 0 || !rows_.needs_boundary_points() || round > cell.dimension()) return peak;
    steps_ += probed_ ? 4 * steps_per_probing : steps_per_boundary_point;
    const auto nearest = objective_.region->domain().nearest_boundary_point(solution_);
    if (!nearest) return peak;
    rows_.add_boundary_point(cell, *nearest, program_);
    const Index row = program_.rows() - 1;
    double value = program_.offsets()[row];
    for (Index j = 0; j < cell.dimension(); ++j) {
      value += program_.slopes()(row, j) * program_.solution()[j];
    }
    if (value >= peak * (1 - tolerance_)) return peak;
  }
}

/// The rows' lean was scaled by the cell's old bound, and the new one will do in its place.
double CellBounder::without_excess_lean(const Cell& cell, double bound) const {
  const double excess = rows_.lean_factor() - bound;
  if (excess <= 0) return bound;
  const Extent extent = cell.extent();
  bound -= excess * rows_.tie_rule().lean(extent.lower.data());
  for (Index j = 0; j < cell.dimension(); ++j) {
    const double slope = program_.weighted_slope()[j];
    const double rise = excess * rows_.tie_rule().rate(j) * (extent.upper[j] - extent.lower[j]);
    bound += std::max(slope + rise, 0.0) - std::max(slope, 0.0);
  }
  return bound;
}

double CellBounder::boundary_power(const Vector& point) {
  if (objective_.beta == unbounded) return unbounded;
  steps_ += probed_ ? 4 * steps_per_probing : 0;
  const double depth = objective_.region->domain().boundary_distance(point);
  return to_power(objective_.beta * depth, objective_.norm);
}

/// Returns the power that the solution reaches once it is moved into the domain, or else 0.
double CellBounder::try_solution(const Cell& cell, const CoveringSites& sites, Incumbent& best) {
  std::optional<Vector> point = objective_.region->settle(solution_, cell.extent());
  if (!point) return 0;
  double power = boundary_power(*point);
  for (const std::int32_t site : cell.sites) {
    power = std::min(power, power_between(point->data(), sites.coordinates + site * point->size(),
                                          point->size(), objective_.norm));
  }
  power *= 1 + rows_.tie_rule().lean(point->data());
  // The point may have left the cell, so only a search of all the sites can confirm its score.
  if (power > best.power) offer(std::move(*point), sites, best);
  return power;
}

/// Whether the bound is a weighted mean of squared distances to sites, as far as the sides allow.
bool CellBounder::only_sites_bind(const Cell& cell) const {
  return objective_.norm == Norm::two &&
         std::ranges::all_of(program_.weights(), [&](const CellProgram::Weight& weight) {
           return weight.row < std::ssize(cell.sites) || !program_.is_score(weight.row);
         });
}

/// A site is never the nearest if it is farther than that mean throughout the cell.
void CellBounder::drop_dominated_sites(Cell& cell) {
  const Index count = std::ssize(cell.sites);
  Eigen::Map<Eigen::ArrayXd> lead(scratch_.data(), count);
  lead = program_.offsets().head(count) - program_.weighted_offset();
  for (Index j = 0; j < cell.dimension(); ++j) {
    lead += (program_.slopes().col(j).head(count) - program_.weighted_slope()[j]).min(0.0);
  }
  std::size_t kept = 0;
  for (Index i = 0; i < count; ++i) {
    cell.sites[kept] = cell.sites[i];
    kept += lead[i] <= 1e-12 * cell.upper ? 1 : 0;
  }
  cell.sites.resize(kept);
}

/// Splits through the solution, along the axis on which the secants overshoot most there. The
/// solution then becomes a corner, where they are exact, and so the search ends at the very point.
void CellBounder::choose_split(Cell& cell, const double* sites, double reached,
                               const Incumbent& best) {
  if (objective_.norm == Norm::infinity) {
    split_at_cube_face(cell, sites, best.score, std::max(best.score * tolerance_, resolution_) / 2);
    return;
  }
  if (objective_.norm == Norm::one) {
    for (const auto& [row, weight] : program_.weights()) {
      if (row >= std::ssize(cell.sites) || weight < 1e-6) continue;
      if (split_at_kink(cell, sites + cell.sites[row] * cell.dimension(), solution_.data())) return;
    }
    return;
  }
  Index axis = 0;
  double largest = 0;
  double total = 0;
  for (Index j = 0; j < cell.dimension(); ++j) {
    const double overshoot = (solution_[j] - cell.low(j)) * (cell.high(j) - solution_[j]);
    if (overshoot <= 0) continue;
    double curvature = 0;
    for (const auto& [row, weight] : program_.weights())
      curvature += weight * rows_.curvature(row, j);
    if (overshoot * curvature > largest) axis = j;
    largest = std::max(largest, overshoot * curvature);
    total += overshoot * curvature;
  }
  // Otherwise the bound is loose because of the domain's shape, and only smaller cells help.
  if (total >= 0.5 * (cell.upper - reached)) split_at(cell, axis, solution_[axis]);
}

/// At the fraction u of the way from its better end, an axis takes |slope| u + width² u (1 - u)
/// off the bound. Where that exceeds the slack, nothing can beat the incumbent.
void CellBounder::cut_off_losing_parts(Cell& cell, double slack) const {
  for (Index j = 0; j < cell.dimension(); ++j) {
    const double width = cell.high(j) - cell.low(j);
    const double slope = program_.weighted_slope()[j];
    const double rate = std::abs(slope) + width * width;
    const double discriminant = rate * rate * (1 - 1e-9) - 4 * width * width * slack;
    if (discriminant <= 0 || width == 0) continue;
    const double near_root = 2 * slack / (rate + std::sqrt(discriminant)) * (1 + 1e-9);
    const double far_root = (rate + std::sqrt(discriminant)) / (2 * width * width) * (1 - 1e-9);
    if (near_root >= 1) continue;
    const double start = slope > 0 ? cell.high(j) : cell.low(j);
    const double span = slope > 0 ? -width : width;
    if (far_root > 1) {
      (slope > 0 ? cell.low(j) : cell.high(j)) = start + near_root * span;
    } else if (j == cell.axis) {
      cell.split_below = start + (slope > 0 ? far_root : near_root) * span;
      cell.split_above = start + (slope > 0 ? near_root : far_root) * span;
    }
  }
  if (cell.axis >= 0 &&
      (cell.split_below < cell.low(cell.axis) || cell.split_above > cell.high(cell.axis))) {
    split_widest_side(cell);
  }
}

}  // namespace quince::detail
