// With B = L Lᵀ, the step is a nearest point in the coordinates Lᵀ p. Each bound that takes part
// costs a solve with L, and in many dimensions most of them need not. So coordinates that are
// pushed against a bound are first held there, and the other bounds are left out. The step is
// found again until it breaks no bound, and nothing pulls a held coordinate away.
#include "minimize/quadratic_step.hpp"

#include <Eigen/Cholesky>
#include <algorithm>
#include <vector>

#include "compute/cholesky.hpp"
#include "minimize/nearest_point.hpp"

namespace quince::detail {
namespace {

/// The problem in some of its coordinates, with the others held at 0.
class ReducedStep {
 public:
  ReducedStep(const StepProblem& problem, const Vector& values, std::vector<Index> free)
      : problem_(problem),
        free_(std::move(free)),
        size_(std::ssize(free_)),
        lower_(compute::PanelMatrix::lower(size_)),
        is_bounded_(2 * size_, false),
        normals_(0, size_ + 1) {
    using compute::tile;
    is_definite_ = compute::cholesky(lower_, [&](Index i, Index j, double* entries) {
      for (Index c = 0; c < lower_.rows_in(j); ++c) {
        for (Index r = 0; r < lower_.rows_in(i); ++r)
          entries[c * tile + r] = problem.hessian(free_[i * tile + r], free_[j * tile + c]);
      }
    });
    if (!is_definite_) return;
    for (Index i = 0; i < values.size(); ++i) {
      const Vector slope = problem.slopes(i, free_);
      if (i < problem.pieces) {
        add_row(-slope, 1 / root_curvature, values.head(problem.pieces).maxCoeff() - values[i]);
      } else {
        add_row(slope, 0, values[i]);
      }
    }
    for (const double sign : {-1.0, 1.0}) {
      for (Index i = 0; i < problem.equations.rows(); ++i)
        add_row(sign * Vector(problem.equations(i, free_)), 0, 0);
    }
  }

  std::optional<QuadraticStep> solve() {
    const Vector target = -Vector::Unit(size_ + 1, size_) / root_curvature;
    while (is_definite_) {
      const std::optional<Eigen::VectorXd> nearest =
          nearest_feasible_point(normals_, offsets_, target, slack);
      if (!nearest) break;
      const Vector move = compute::solve_upper(lower_, nearest->head(size_));
      if (add_broken_bounds(move)) continue;
      QuadraticStep step{Vector::Zero(problem_.least.size()), -(*nearest)[size_] / root_curvature,
                         multipliers(*nearest, target)};
      step.direction(free_) = move;
      return step;
    }
    return std::nullopt;
  }

 private:
  static constexpr double root_curvature = 0.3;  // The dual method needs some on t too.
  static constexpr double slack = 1e-14;

  /// offset + slopeᵀ p + by_gain · t ≥ 0, with t in units of its root curvature.
  void add_row(const Vector& slope, double by_gain, double offset) {
    Vector normal(size_ + 1);
    normal << compute::solve_lower(lower_, slope), by_gain;
    // A row of zeros is one that no step changes.
    const bool is_idle = normal.norm() == 0;
    lengths_.push_back(is_idle ? 1 : normal.norm());
    const Index row = normals_.rows();
    normals_.conservativeResize(row + 1, Eigen::NoChange);
    offsets_.conservativeResize(row + 1);
    normals_.row(row) = normal / lengths_.back();
    const bool is_held_back = size_ < problem_.least.size() && offset < 0;
    offsets_[row] = is_idle && !is_held_back ? 1 : offset / lengths_.back();
  }

  bool add_broken_bounds(const Vector& move) {
    const Index before = normals_.rows();
    for (Index k = 0; k < size_; ++k) {
      const bool is_below = move[k] < problem_.least[free_[k]];
      const Index side = 2 * k + (is_below ? 0 : 1);
      if (is_bounded_[side] || !(is_below || move[k] > problem_.most[free_[k]])) continue;
      is_bounded_[side] = true;
      add_row((is_below ? 1 : -1) * Vector::Unit(size_, k), 0,
              is_below ? -problem_.least[free_[k]] : problem_.most[free_[k]]);
    }
    return normals_.rows() > before;
  }

  /// The way from the target to the nearest point is a sum of the active rows' normals.
  Vector multipliers(const Vector& nearest, const Vector& target) const {
    const Index count = problem_.slopes.rows();
    if (count == 1) return Vector::Ones(1);
    const Index ties = problem_.equations.rows();
    std::vector<Index> active;
    for (Index i = 0; i < normals_.rows(); ++i) {
      const bool is_twin = i >= count && i < count + ties;
      if (!is_twin && offsets_[i] + normals_.row(i).dot(nearest) < 1e-11) active.push_back(i);
    }
    const Eigen::MatrixXd rows = normals_(active, Eigen::indexing::all);
    Eigen::MatrixXd gram = rows.lazyProduct(rows.transpose());
    gram.diagonal().array() += 1e-13;
    const Vector shares = gram.llt().solve(Eigen::VectorXd(rows.lazyProduct(nearest - target)));
    Vector all = Vector::Zero(count);
    for (Index k = 0; k < shares.size() && active[k] < count; ++k) {
      all[active[k]] =
          (active[k] < problem_.pieces ? 1 : -1) * std::max(shares[k], 0.0) / lengths_[active[k]];
    }
    return all;
  }

  const StepProblem& problem_;
  std::vector<Index> free_;
  Index size_;
  compute::PanelMatrix lower_;
  bool is_definite_ = false;
  std::vector<bool> is_bounded_;  ///< Whether each lower and upper bound has its row.
  Eigen::MatrixXd normals_;       ///< Of length 1: the values', the equations' twice, the bounds'.
  Eigen::VectorXd offsets_;
  std::vector<double> lengths_;
};

}  // namespace

std::optional<QuadraticStep> quadratic_step(const StepProblem& problem, const Vector& values) {
  const Index d = problem.least.size();
  const auto is_pushed = [&](const Vector& pull, Index j) {
    return (problem.least[j] == 0 && pull[j] >= 0) || (problem.most[j] == 0 && pull[j] <= 0);
  };
  // The pull leaves out the equations, which tie the coordinates together.
  std::vector<bool> is_held(d);
  for (Index j = 0; j < d; ++j)
    is_held[j] = problem.equations.rows() == 0 && is_pushed(problem.pull, j);
  if (std::ranges::count(is_held, false) == 0) is_held[0] = false;
  while (true) {
    std::vector<Index> free;
    for (Index j = 0; j < d; ++j) {
      if (!is_held[j]) free.push_back(j);
    }
    std::optional<QuadraticStep> step = ReducedStep(problem, values, free).solve();
    if (std::ssize(free) == d) return step;
    Vector pull = Vector::Zero(d);
    if (step)
      pull = problem.hessian * step->direction + problem.slopes.transpose() * step->multipliers;
    for (Index j = 0; j < d; ++j) is_held[j] = is_held[j] && step && is_pushed(pull, j);
    if (std::ranges::count(is_held, false) == std::ssize(free)) return step;
  }
}

}  // namespace quince::detail
