// Sequential quadratic programming. Each step p solves
//
//   min t + pᵀ B p / 2    subject to    fᵢ + ∇fᵢᵀ p ≤ max f + t    and    c + ∇cᵀ p ≥ 0,
//
// with B the damped BFGS estimate of the Lagrangian's Hessian, and is cut back until it lowers
// max f + Σ μ max(-c, 0) (Nocedal and Wright, "Numerical Optimization", chapter 18). Gradients are
// central differences, whatever the domain's coordinates. They come from one batch of predictions,
// or from the tangent of a model that knows its own gradient.
#include "minimize/sqp.hpp"

#include <algorithm>
#include <optional>

#include "core/random.hpp"
#include "minimize/quadratic_step.hpp"

namespace quince::detail {
namespace {

constexpr double least_difference = 5e-5;

/// The values at a point, and their derivatives by each coordinate.
struct Linearised {
  Vector point;
  Vector values;
  Matrix slopes;  ///< One row a value.
  Vector bends;   ///< The pieces' largest second derivatives; 0 at a bound.
};

Linearised linearise(const MinimaxProblem& problem, const Vector& wanted, double step) {
  const Index d = wanted.size();
  Linearised at{wanted};
  for (Index j = 0; j < d; ++j) {
    if (at.point[j] < problem.lower[j] + 1e-12) at.point[j] = problem.lower[j];
    if (at.point[j] > problem.upper[j] - 1e-12) at.point[j] = problem.upper[j];
  }
  Points stencil = at.point.transpose().replicate(2 * d + 1, 1);
  for (Index j = 0; j < d; ++j) {
    stencil(1 + j, j) = std::min(at.point[j] + step, problem.upper[j]);
    stencil(1 + d + j, j) = std::max(at.point[j] - step, problem.lower[j]);
  }
  const bool is_near = problem.values_nearby && step == least_difference;
  const Matrix values = (is_near ? problem.values_nearby : problem.values)(stencil);
  at.values = values.row(0);
  at.slopes.resize(values.cols(), d);
  at.bends.setZero(d);
  for (Index j = 0; j < d; ++j) {
    const double width = stencil(1 + j, j) - stencil(1 + d + j, j);
    at.slopes.col(j) = (values.row(1 + j) - values.row(1 + d + j)) / width;
    for (Index i = 0; width > 1.999 * step && i < problem.pieces; ++i) {
      const double bend = values(1 + j, i) + values(1 + d + j, i) - 2 * values(0, i);
      at.bends[j] = std::max(at.bends[j], std::abs(bend) / (step * step));
    }
  }
  return at;
}

/// A tangent has no bends. How each slope changes when all coordinates move a little bounds them.
void estimate_bends(const MinimaxProblem& problem, Linearised& at) {
  constexpr double reach = 1e-3;
  Random random(0);
  Vector moved = at.point;
  for (Index j = 0; j < moved.size(); ++j) {
    const bool rises = random.below(2) == 0 ? moved[j] + reach < problem.upper[j]
                                            : moved[j] - reach < problem.lower[j];
    moved[j] = std::clamp(moved[j] + (rises ? reach : -reach), problem.lower[j], problem.upper[j]);
  }
  const Matrix change = linearise(problem, moved, least_difference).slopes - at.slopes;
  if (change.allFinite())
    at.bends = change.topRows(problem.pieces).cwiseAbs().colwise().maxCoeff() / reach;
}

/// A constraint that is broken need only be mended by the share `mended`.
std::optional<QuadraticStep> step_from(const MinimaxProblem& problem, const Linearised& at,
                                       const Matrix& hessian, const Vector& multipliers,
                                       Vector values, double mended) {
  for (Index i = problem.pieces; i < values.size(); ++i) values[i] *= values[i] < 0 ? mended : 1;
  return quadratic_step(
      {hessian, at.slopes, problem.equations, problem.pieces, problem.lower - at.point,
       problem.upper - at.point, at.slopes.transpose() * multipliers},
      values);
}

/// Such that a first step goes at most a fifth of the way along each coordinate.
Matrix first_hessian(const Linearised& at, Index pieces) {
  const Vector diagonal =
      at.bends.cwiseMax(5 * at.slopes.topRows(pieces).cwiseAbs().colwise().maxCoeff().transpose());
  const double floor = (at.values.size() > 1 ? 1e-3 : 1e-7) * diagonal.maxCoeff();
  return diagonal.cwiseMax(std::max(floor, 1e-10)).asDiagonal();
}

void update_hessian(Matrix& hessian, const Vector& step, Vector change) {
  const Vector pushed = hessian * step;
  const double expected = step.dot(pushed);
  if (!(expected > 0)) return;
  if (const double seen = step.dot(change); seen < 0.2 * expected) {
    const double share = 0.8 * expected / (expected - seen);
    change = share * change + (1 - share) * pushed;
  }
  const double seen = step.dot(change);
  for (Index j = 0; j < step.size(); ++j)
    hessian.col(j) += change[j] / seen * change - pushed[j] / expected * pushed;
}

}  // namespace

Vector minimise_locally(const MinimaxProblem& problem, Vector start) {
  constexpr double least_gain = 1e-11;
  const Index d = start.size();
  const Index pieces = problem.pieces;
  double difference = least_difference;
  Linearised at = linearise(problem, start, difference);
  if (!at.slopes.allFinite()) return start;
  if (problem.values_nearby) estimate_bends(problem, at);
  Matrix hessian = first_hessian(at, pieces);
  bool is_fresh = true;
  Vector multipliers = Vector::Unit(at.values.size(), 0);
  Vector penalties = Vector::Zero(at.values.size() - pieces);
  const auto breaches = [&](const Vector& values) -> Vector {
    return (-values.tail(penalties.size())).cwiseMax(0);
  };
  const auto merit = [&](const Vector& values) {
    return values.head(pieces).maxCoeff() + penalties.dot(breaches(values));
  };

  for (Index iteration = 0; iteration < 60 + 5 * d; ++iteration) {
    const bool is_feasible = breaches(at.values).sum() < constraint_tolerance;
    if (is_feasible && problem.is_known && problem.is_known(at.point, merit(at.values))) break;
    double mended = 1;
    const auto step_for = [&](const Vector& values) {
      return step_from(problem, at, hessian, multipliers, values, mended);
    };
    std::optional<QuadraticStep> step = step_for(at.values);
    while (!step && mended > 1e-3) {
      mended /= 4;
      step = step_for(at.values);
    }
    if (!step && is_fresh) break;
    if (!step) {
      // Rounding may have left the Hessian indefinite.
      hessian = first_hessian(at, pieces);
      is_fresh = true;
      continue;
    }
    multipliers = step->multipliers;
    const Vector needed = -1.5 * step->multipliers.tail(penalties.size());
    penalties = needed.cwiseMax((penalties + needed) / 2);
    const double promised = step->gain + mended * penalties.dot(breaches(at.values));
    if (!(promised > (is_feasible ? least_gain : 0))) break;

    const auto descends = [&](const Linearised& trial, double length) {
      return trial.slopes.allFinite() &&
             merit(trial.values) <= merit(at.values) - 1e-4 * length * promised;
    };
    Linearised next = linearise(problem, at.point + step->direction, difference);
    if (!descends(next, 1) && at.values.size() > 1 && next.values.allFinite()) {
      // Along a curved constraint a good step can look bad, until it is corrected to second order.
      const Vector shifted = next.values - at.slopes.lazyProduct(step->direction);
      if (const auto second = step_for(shifted)) {
        Linearised corrected = linearise(problem, at.point + second->direction, difference);
        if (descends(corrected, 1)) next = std::move(corrected);
      }
    }
    double length = 1;
    // A gain that a shorter step could still make would be lost in the model's rounding.
    while (!descends(next, length) && length > 1e-5 && (length * promised > 1e-9 || !is_feasible)) {
      const double excess = merit(next.values) - merit(at.values) + length * promised;
      length *= excess > 0 ? std::clamp(length * promised / (2 * excess), 0.1, 0.5) : 0.1;
      next = linearise(problem, at.point + length * step->direction, difference);
    }
    if (!descends(next, length)) {
      // The model's rounding may have spoilt the gradient, which longer differences mend.
      if (promised < 1e-8 || (difference *= 8) > 5e-3) break;
      at = linearise(problem, at.point, difference);
      if (!at.slopes.allFinite()) break;
      hessian = first_hessian(at, pieces);
      continue;
    }
    update_hessian(hessian, next.point - at.point,
                   (next.slopes - at.slopes).transpose().lazyProduct(step->multipliers));
    is_fresh = false;
    at = std::move(next);
  }
  return at.point;
}

}  // namespace quince::detail
