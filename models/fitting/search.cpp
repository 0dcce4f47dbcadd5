#include "models/fitting/search.hpp"

#include <algorithm>
#include <atomic>
#include <cmath>

#include "core/parallel.hpp"
#include "core/reporter.hpp"
#include "models/solvers/trend.hpp"

namespace quince::detail {
namespace {

/// The cost on a random part of the runs. Several threads may evaluate it at once.
class Stage {
 public:
  Stage(const ParameterSpace& space, SharedProblem problem, CostFunction cost, Reporter& reporter)
      : space_(space), problem_(std::move(problem)), cost_(std::move(cost)), reporter_(reporter) {}

  Index runs() const { return problem_->runs(); }
  Index evaluations() const { return evaluations_; }
  /// A gain in log likelihood that is not worth a step.
  double tolerance() const { return std::max(1e-3, 2e-5 * problem_->sites.size()); }

  std::optional<Evaluation> evaluate(const Vector& point) {
    // The number of steps is not known beforehand, so each takes a part of what is left.
    reporter_.advance(runs() * 0.03 * std::pow(0.97, evaluations_++));
    const std::optional<Cost> cost = cost_(space_.at(point));
    if (!cost || !std::isfinite(cost->value) || !cost->gradient.allFinite()) return std::nullopt;
    return Evaluation{cost->value, space_.gradient(point, *cost), cost->scale};
  }

  /// Evaluates a start. While the matrix is singular there, its length scales are shortened.
  Minimum enter(Vector point) {
    for (int attempt = 0; attempt < 6; ++attempt) {
      if (auto at = evaluate(point)) return {point, *at};
      for (Index k = 0; k < space_.size(); ++k) {
        if (space_[k].role == ParameterSpace::Role::length_scale) point[k] -= 1;
      }
    }
    return {point};
  }

  Minimum descend(const Minimum& start, const Matrix& hessian, double looseness) {
    if (!std::isfinite(start.at.value)) return start;
    return minimise([this](const Vector& point) { return evaluate(point); }, start, hessian,
                    looseness * tolerance());
  }

  /// By differences of the gradient, over steps long enough to outweigh its rounding.
  Matrix hessian(const Minimum& centre) {
    constexpr double step = 0.2;
    Matrix result = Matrix::Zero(space_.size(), space_.size());
    parallel_for(space_.size(), [&](Index k) {
      const auto at = evaluate(centre.point - step * Vector::Unit(space_.size(), k));
      if (at) result.col(k) = (centre.at.gradient - at->gradient) / step;
    });
    return (result + result.transpose()) / 2;
  }

  /// A length scale that has grown, or a noise that has shrunk, until it no longer matters has no
  /// gradient to bring it back when more rows show that it does. This brings each such parameter
  /// back to where it just begins to matter.
  Vector reactivate(const Minimum& found) {
    Vector point = found.point;
    parallel_for(space_.size(), [&](Index k) {
      const double inward = space_[k].role == ParameterSpace::Role::length_scale ? -1 : 2;
      Vector trial = found.point;
      trial[k] = std::clamp(trial[k], space_[k].lower, space_[k].upper);
      for (trial[k] += inward; trial[k] > space_[k].lower && trial[k] < space_[k].upper;
           trial[k] += inward) {
        const auto at = evaluate(trial);
        if (!at || at->value > found.at.value + 0.1) break;
        point[k] = trial[k];
      }
    });
    return point;
  }

 private:
  const ParameterSpace& space_;
  SharedProblem problem_;
  CostFunction cost_;
  Reporter& reporter_;
  std::atomic<Index> evaluations_{0};
};

/// The number of runs in each stage, rising to all of them.
std::vector<Index> stage_sizes(const Problem& problem, Index parameters) {
  const auto trend_terms = static_cast<Index>(monomial_count(problem.dimension(), problem.trend));
  const Index fewest =
      std::max<Index>({192, 12 * parameters, 3 * trend_terms}) / problem.sites_per_run + 1;
  std::vector<Index> sizes{problem.runs()};
  while (parameters > 0 && sizes.back() > fewest * 7 / 4) {
    sizes.push_back(std::max(fewest - 1, sizes.back() / 4));
  }
  std::reverse(sizes.begin(), sizes.end());
  return sizes;
}

bool is_better(const Minimum& a, const Minimum& b) { return a.at.value < b.at.value; }

/// The minima that more rows could still make the best: near the best one, and not the same as it.
std::vector<Minimum> contenders(std::vector<Minimum> minima) {
  std::stable_sort(minima.begin(), minima.end(), is_better);
  std::vector<Minimum> kept{minima[0]};
  for (const Minimum& minimum : minima) {
    const double behind = minimum.at.value - kept[0].at.value;
    if (behind < 10 && minimum.at.value - kept.back().at.value > 0.3) kept.push_back(minimum);
  }
  return kept;
}

}  // namespace

SearchResult search_parameters(const ParameterSpace& space, const SharedProblem& problem,
                               const SearchOptions& options) {
  std::vector<Index> sizes = stage_sizes(*problem, space.size());
  if (options.warm && sizes.size() > 2) sizes.erase(sizes.begin(), sizes.end() - 2);
  const std::vector<Index> order =
      Random(options.seed, problem->runs()).permutation(problem->runs());
  double total_work = 0;
  for (const Index size : sizes) total_work += size;
  Reporter reporter(options.progress, "fitting", total_work);
  reporter.advance(0);  // Other threads may take all the starts of a small fit.

  const auto make_stage = [&](Index size, const Vector& near) {
    const SharedProblem part =
        size == problem->runs() ? problem
                                : std::make_shared<const Problem>(
                                      problem->select_runs({order.begin(), order.begin() + size}));
    return std::make_unique<Stage>(space, part, options.cost_for(part, space.at(near)), reporter);
  };

  std::unique_ptr<Stage> stage = make_stage(sizes[0], options.starts[0]);
  std::vector<Minimum> minima(space.size() > 0 ? options.starts.size() : 1);
  parallel_for(std::ssize(minima), [&](Index k) {
    minima[k] = stage->enter(options.starts[k]);
    if (sizes.size() == 1 || !options.warm) {
      minima[k] = stage->descend(minima[k], {}, sizes.size() == 1 ? 1 : 5);
    }
  });

  for (std::size_t level = 1; level < sizes.size(); ++level) {
    minima = contenders(std::move(minima));
    std::unique_ptr<Stage> next = make_stage(sizes[level], minima[0].point);
    Minimum start;
    Matrix hessian;
    for (const Minimum& minimum : minima) {
      const bool usable = std::isfinite(minimum.at.value);
      const Vector point = usable && !options.warm ? stage->reactivate(minimum) : minimum.point;
      Minimum entered = next->enter(point);
      if (start.point.size() == 0 || is_better(entered, start)) start = std::move(entered);
    }
    if (const auto at = stage->evaluate(start.point)) {
      hessian = stage->hessian({start.point, *at}) * next->runs() / stage->runs();
    }
    stage = std::move(next);
    minima = {stage->descend(start, hessian, level + 1 == sizes.size() ? 1 : 3)};
  }
  return {*std::min_element(minima.begin(), minima.end(), is_better), stage->evaluations()};
}

}  // namespace quince::detail
