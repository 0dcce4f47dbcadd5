#include "geometry/covering/cell_search.hpp"

#include "core/parallel.hpp"
#include "core/reporter.hpp"

namespace quince::detail {
namespace {

/// Some cells for one thread to refine, and what came of it.
struct SearchTask {
  std::vector<Cell> open;
  std::vector<Cell> deferred;
  Incumbent best;
  double closed_upper = 0;
  std::int64_t steps = 0;
};

/// Works in rounds. Each takes the most promising cells and refines them, depth first, until they
/// are no more promising than the rest, so that the bracket narrows steadily.
class CellSearch {
 public:
  CellSearch(const Objective& objective, const CoveringSites& sites, double tolerance,
             Budget& budget, const Progress& progress)
      : objective_(objective),
        sites_(sites),
        tolerance_(tolerance),
        budget_(budget),
        reporter_(progress, "Bounding the covering radius", 1),
        bounder_(objective, tolerance, true),
        first_steps_(budget.steps) {}

  Farthest run() {
    start();
    while (prune() && !budget_.spent()) refine_round();
    dive_into_open_cells();
    prune();
    double upper = std::max(closed_upper_, best_.power);
    for (const Cell& cell : frontier_) upper = std::max(upper, cell.upper);
    return {best_.point, best_.score, to_distance(upper, objective_.norm)};
  }

 private:
  static constexpr Index tasks_per_batch = 32;
  static constexpr std::int64_t max_task_steps = 250'000;
  static constexpr double max_frontier_bytes = 4e8;

  void start() {
    const Domain& domain = objective_.region->domain();
    Cell root = Cell::whole(domain.bounds(), sites_.search->size());
    bounder_.offer(domain.project(domain.bounds().upper), sites_, best_);
    bounder_.bound(root, sites_, best_);
    budget_.steps -= bounder_.take_steps();
    frontier_.push_back(std::move(root));
  }

  /// Closes the cells that cannot beat the incumbent. Returns whether any are left.
  bool prune() {
    const double enough = bounder_.enough(best_);
    std::erase_if(frontier_, [&](const Cell& cell) {
      if (cell.upper > enough && cell.axis >= 0) return false;
      closed_upper_ = std::max(closed_upper_, cell.upper);
      return true;
    });
    return !frontier_.empty();
  }

  /// The bound that this share of the frontier does not exceed.
  double quantile(double share) const {
    std::vector<double> bounds;
    bounds.reserve(frontier_.size());
    for (const Cell& cell : frontier_) bounds.push_back(cell.upper);
    const auto place = bounds.begin() + static_cast<Index>(share * (std::ssize(bounds) - 1));
    std::nth_element(bounds.begin(), place, bounds.end());
    return *place;
  }

  void refine_round() {
    double bytes = 0;
    double top = 0;
    for (const Cell& cell : frontier_) {
      bytes += cell.bytes();
      top = std::max(top, cell.upper);
    }
    // When memory is short, the least promising cells are finished off instead: they are cheapest.
    const bool crowded = bytes > max_frontier_bytes;
    const double level =
        crowded ? quantile(0.25) : std::min(quantile(0.7), top - 0.05 * (top - best_.power));
    const auto chosen = std::stable_partition(
        frontier_.begin(), frontier_.end(),
        [&](const Cell& c) { return crowded ? c.upper > level : c.upper < level; });
    std::vector<Cell> open(std::make_move_iterator(chosen),
                           std::make_move_iterator(frontier_.end()));
    frontier_.erase(chosen, frontier_.end());
    while (!open.empty() && !budget_.spent()) refine_batch(open, crowded ? 0 : level);
    std::ranges::move(open, std::back_inserter(frontier_));
    report(top);
  }

  void refine_batch(std::vector<Cell>& open, double level) {
    std::vector<SearchTask> tasks(std::min(tasks_per_batch, std::ssize(open)));
    const Index share = std::min<Index>(std::ssize(open) / std::ssize(tasks), 128);
    for (SearchTask& task : tasks) {
      std::move(open.end() - share, open.end(), std::back_inserter(task.open));
      open.erase(open.end() - share, open.end());
    }
    const std::int64_t allowance = std::min(max_task_steps, budget_.steps / std::ssize(tasks) + 1);
    const auto work = [&](Index i) { refine(tasks[i], level, allowance); };
    if (last_batch_steps_ < max_task_steps / 8) {
      for (Index i = 0; i < std::ssize(tasks); ++i) work(i);  // Too little to wake the threads for.
    } else {
      parallel_for(std::ssize(tasks), work);
    }
    last_batch_steps_ = 0;
    for (SearchTask& task : tasks) {
      if (task.best.power > best_.power) best_ = task.best;
      closed_upper_ = std::max(closed_upper_, task.closed_upper);
      last_batch_steps_ += task.steps;
      std::ranges::move(task.deferred, std::back_inserter(frontier_));
      std::ranges::move(task.open, std::back_inserter(open));
    }
    budget_.steps -= last_batch_steps_;
    reporter_.advance(0);
  }

  void refine(SearchTask& task, double level, std::int64_t allowance) const {
    CellBounder bounder(objective_, tolerance_, true);
    task.best = best_;
    while (!task.open.empty() && task.steps < allowance) {
      Cell cell = std::move(task.open.back());
      task.open.pop_back();
      if (cell.upper <= bounder.enough(task.best) || cell.axis < 0) {
        task.closed_upper = std::max(task.closed_upper, cell.upper);
      } else if (cell.upper < level) {
        cell.sites.shrink_to_fit();
        task.deferred.push_back(std::move(cell));
      } else {
        task.open.push_back(bounder.branch(cell, sites_, task.best));
        task.open.push_back(std::move(cell));
        task.steps += bounder.take_steps();
      }
    }
  }

  /// A search that was cut short spends a little more on its lower bound.
  void dive_into_open_cells() {
    const Index count = std::min<Index>(std::ssize(frontier_), 64);
    std::partial_sort(frontier_.begin(), frontier_.begin() + count, frontier_.end(),
                      [](const Cell& a, const Cell& b) { return a.upper > b.upper; });
    std::int64_t allowance = (first_steps_ - budget_.steps) / 8;
    for (Index i = 0; i < count && allowance >= 0; ++i) {
      bounder_.dive(frontier_[i], sites_, best_);
      allowance -= bounder_.take_steps();
    }
  }

  /// Progress is the share of the budget used, or of the first gap closed, whichever is greater.
  void report(double top) {
    const double gap = 1 - best_.power / top;
    double done = std::max(1 - static_cast<double>(budget_.steps) / first_steps_,
                           std::pow(1 - std::clamp(gap, 0.0, 1.0), 16));
    if (budget_.deadline) {
      const std::chrono::duration<double> used = std::chrono::steady_clock::now() - started_;
      done = std::max(done, used / (*budget_.deadline - started_));
    }
    reporter_.advance(std::max(done - reported_, 0.0));
    reported_ = std::max(done, reported_);
  }

  const Objective& objective_;
  const CoveringSites& sites_;
  double tolerance_;
  Budget& budget_;
  Reporter reporter_;
  CellBounder bounder_;
  std::int64_t first_steps_;
  std::int64_t last_batch_steps_ = 0;
  std::chrono::steady_clock::time_point started_ = std::chrono::steady_clock::now();
  double reported_ = 0;
  std::vector<Cell> frontier_;
  Incumbent best_;
  double closed_upper_ = 0;
};

}  // namespace

Farthest search_cells(const Objective& objective, const CoveringSites& sites, double tolerance,
                      Budget& budget, const Progress& progress) {
  return CellSearch(objective, sites, tolerance, budget, progress).run();
}

}  // namespace quince::detail
