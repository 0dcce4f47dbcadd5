#include "geometry/covering/cell_bounder.hpp"
#include "geometry/covering/tracker.hpp"

namespace quince::detail {
namespace {

/// The relative gap below which a search is only polishing. It is wide where a curved ridge of
/// equal scores can keep the bounds from closing, and is otherwise that of the tie rule.
double polish_gap_for(const Objective& objective) {
  const Region& region = *objective.region;
  if (region.proven_superset() != nullptr) return 2e-2;
  HalfSpaces faces(region.domain().dimension());
  region.add_faces(Cell::whole(region.domain().bounds(), 0).extent(), faces);
  const bool curved = faces.size() == 0 || region.outer_radius() < unbounded;
  if (objective.beta < unbounded && curved) return 2e-2;
  return objective.breaks_ties ? 4 * TieRule::strength : 0;
}

/// Keeps all the cells in a heap. New sites only lower the scores, so an old bound stays true, and
/// a cell hears of them only when it comes to the top.
class CellTracker final : public FarthestPointTracker {
 public:
  CellTracker(const Objective& objective, double tolerance, Reporter& reporter)
      : objective_(objective),
        reporter_(reporter),
        search_(objective.region->domain().dimension(), objective.norm),
        bounder_(objective, tolerance, false),
        polish_gap_(polish_gap_for(objective)) {}

  void add(const PointsView& sites) override {
    search_.add_rows(sites);
    for (Index i = 0; i < sites.rows() && best_.power >= 0; ++i) {
      if (distance_between(sites.row(i), best_.point, objective_.norm) < best_.score) best_ = {};
    }
  }

  Farthest farthest(Budget& budget) override {
    if (heap_.empty() || heap_.front().upper < forgotten_upper_) restart();
    const std::int64_t first_steps = budget.steps;
    if (!refine(budget, first_steps / 2)) {
      // Bringing the old cells up to date is taking longer than making new ones would.
      restart();
      refine(budget, first_steps);
    }
    if (!heap_.empty() && heap_.front().upper > bounder_.enough(best_)) dive_from_top();
    if (best_.power < 0) offer_samples();
    budget.steps -= bounder_.take_steps();
    const double upper = std::max({heap_.empty() ? 0 : heap_.front().upper, forgotten_upper_,
                                   to_power(best_.score, objective_.norm)});
    return {best_.point, best_.score, to_distance(upper, objective_.norm)};
  }

 private:
  static constexpr double max_bytes = 5e8;
  /// On a ridge of equal scores the last digits cost without end, and so they are rationed.
  static constexpr std::int64_t max_polish_steps = 300'000;

  CoveringSites sites() const { return {search_.point(0), &search_}; }

  void push(Cell cell) {
    if (cell.upper < 0) return;
    cell.sites.shrink_to_fit();
    bytes_ += cell.bytes();
    heap_.push_back(std::move(cell));
    std::ranges::push_heap(heap_, has_lower_bound);
  }

  Cell pop() {
    std::ranges::pop_heap(heap_, has_lower_bound);
    Cell cell = std::move(heap_.back());
    heap_.pop_back();
    bytes_ -= cell.bytes();
    return cell;
  }

  void restart() {
    heap_.clear();
    bytes_ = 0;
    forgotten_upper_ = 0;
    const Bounds& bounds = objective_.region->domain().bounds();
    Cell root = Cell::whole(bounds, search_.size());
    if (search_.size() == 0) {
      const double diameter = distance_between(bounds.lower, bounds.upper, objective_.norm);
      root.upper = to_power(objective_.beta * diameter, objective_.norm);
    }
    bounder_.bound(root, sites(), best_);
    push(std::move(root));
  }

  /// Updates or splits the top cell until the bracket closes or the budget is spent. Returns false
  /// if it stopped because updates took more than `update_steps`.
  bool refine(Budget& budget, std::int64_t update_steps) {
    std::int64_t polish_steps = max_polish_steps;
    for (Index turn = 1; !heap_.empty() && !budget.spent() && polish_steps >= 0; ++turn) {
      const double upper = heap_.front().upper;
      const bool stale = heap_.front().known_sites < search_.size();
      if (upper <= bounder_.enough(best_) || (!stale && heap_.front().axis < 0)) break;
      Cell cell = pop();
      if (stale) {
        update(cell);
      } else {
        push(bounder_.branch(cell, sites(), best_));
      }
      push(std::move(cell));

      const std::int64_t steps = bounder_.take_steps();
      budget.steps -= steps;
      if (stale && (update_steps -= steps) < -max_polish_steps) return false;
      if (!stale && upper <= best_.power * (1 + polish_gap_)) polish_steps -= steps;
      if (turn % 256 == 0) reporter_.advance(0);
      if (bytes_ > max_bytes) forget_worse_half();
    }
    return true;
  }

  void update(Cell& cell) {
    const Extent extent = cell.extent();
    const double radius = to_distance(cell.upper, objective_.norm) +
                          distance_between(extent.lower, extent.upper, objective_.norm) / 2;
    search_.within((extent.lower + extent.upper) / 2, radius * (1 + 1e-9), cell.known_sites, near_);
    // In order of arrival, so that the result does not depend on how the trees were built.
    std::ranges::sort(near_, {}, &Neighbor::row);
    for (const Neighbor& site : near_) cell.sites.push_back(static_cast<std::int32_t>(site.row));
    cell.known_sites = static_cast<std::int32_t>(search_.size());
    bounder_.bound(cell, sites(), best_);
  }

  void dive_from_top() {
    Cell cell = pop();
    update(cell);
    bounder_.dive(cell, sites(), best_);
    push(std::move(cell));
  }

  /// The last resort, for a thin domain that the probes have lost.
  void offer_samples() {
    const Points samples = objective_.region->domain().sample(64, search_.size());
    for (Index i = 0; i < samples.rows(); ++i) bounder_.offer(samples.row(i), sites(), best_);
  }

  /// The search starts afresh if it ever gets down to the cells that were forgotten.
  void forget_worse_half() {
    std::ranges::stable_sort(heap_, [](const Cell& a, const Cell& b) { return a.upper > b.upper; });
    forgotten_upper_ = std::max(forgotten_upper_, heap_[heap_.size() / 2].upper);
    heap_.resize(heap_.size() / 2);
    bytes_ = 0;
    for (const Cell& cell : heap_) bytes_ += cell.bytes();
  }

  Objective objective_;
  Reporter& reporter_;
  GrowingSearch search_;
  CellBounder bounder_;
  double polish_gap_;
  std::vector<Cell> heap_;
  std::vector<Neighbor> near_;
  Incumbent best_;
  double bytes_ = 0;
  double forgotten_upper_ = 0;
};

}  // namespace

std::unique_ptr<FarthestPointTracker> make_cell_tracker(const Objective& objective,
                                                        double tolerance, Reporter& reporter) {
  return std::make_unique<CellTracker>(objective, tolerance, reporter);
}

}  // namespace quince::detail
