// Projected BFGS (Bertsekas, "Projected Newton methods for optimization problems with simple
// constraints"), from several starts in step. Each step takes two blocks of evaluations: forward
// differences for all gradients, and a few lengths along all directions.
#include "minimize/projected_bfgs.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace quince::detail {
namespace {

constexpr std::array step_lengths{0.03, 0.15, 0.45, 1.0, 2.5};

/// One start on its way. All is in the moving coordinates, as fractions of their bounds.
struct Climber {
  Index row;
  Vector gradient;
  Vector move;
  Matrix inverse_curvature;  ///< Empty until a step has shown some.
  double reach = 0.03;       ///< The length of the last step.

  void learn(const Vector& next) {
    if (move.size() > 0) {
      const Vector change = gradient - next;
      const double curvature = move.dot(change);
      if (curvature > 1e-10 * move.norm() * change.norm()) {
        if (inverse_curvature.size() == 0)
          inverse_curvature =
              Matrix::Identity(next.size(), next.size()) * curvature / change.squaredNorm();
        const Vector image = inverse_curvature * change;
        const Vector along = (1 + change.dot(image) / curvature) / 2 * move - image;
        inverse_curvature += (along * move.transpose() + move * along.transpose()) / curvature;
      }
    }
    gradient = next;
  }

  Vector direction() const {
    if (inverse_curvature.size() == 0) return reach * gradient.normalized();
    const Vector newton = (gradient.array() == 0).select(0, inverse_curvature * gradient);
    return newton / std::max(1.0, newton.norm() / 0.4);
  }
};

void learn_gradients(const AscentProblem& problem, const Points& points, const Vector& widths,
                     std::vector<Climber>& climbers) {
  const Vector& lower = problem.lower;
  const Vector& upper = problem.upper;
  const Index count = widths.size();
  Points stencil(std::ssize(climbers) * (count + 1), points.cols());
  Vector steps(stencil.rows());
  for (Index k = 0; k < stencil.rows(); ++k) {
    const Climber& climber = climbers[k / (count + 1)];
    stencil.row(k) = points.row(climber.row);
    const Index along = k % (count + 1) - 1;
    if (along < 0) continue;
    const Index j = problem.moving[along];
    // Long enough to outweigh the rounding of a variance near the runs.
    steps[k] = std::clamp(2e-3 * climber.reach, 1e-6, 1e-4);
    if (stencil(k, j) > (lower[j] + upper[j]) / 2) steps[k] = -steps[k];
    stencil(k, j) += steps[k] * widths[along];
  }
  const Vector heights = problem.height(stencil);
  for (Index c = 0; c < std::ssize(climbers); ++c) {
    const Index first = c * (count + 1);
    Vector gradient(count);
    for (Index k = 0; k < count; ++k) {
      const Index j = problem.moving[k];
      const double slope = (heights[first + 1 + k] - heights[first]) / steps[first + 1 + k];
      const double room = slope > 0 ? upper[j] - stencil(first, j) : stencil(first, j) - lower[j];
      gradient[k] = std::isfinite(slope) && room > 1e-12 * widths[k] ? slope : 0;
    }
    climbers[c].learn(gradient);
  }
}

}  // namespace

void ascend(const AscentProblem& problem, Points& points, Vector& heights, int most_steps) {
  const std::vector<Index>& moving = problem.moving;
  const Vector widths = (problem.upper - problem.lower)(moving);
  constexpr auto tries = static_cast<Index>(step_lengths.size());
  std::vector<Climber> climbers;
  for (Index row = 0; !moving.empty() && row < points.rows(); ++row) climbers.push_back({row});
  for (int step = 0; step < most_steps && !climbers.empty(); ++step) {
    learn_gradients(problem, points, widths, climbers);
    Points trials(std::ssize(climbers) * tries, points.cols());
    for (Index k = 0; k < trials.rows(); ++k) {
      const Climber& climber = climbers[k / tries];
      Vector trial = points.row(climber.row);
      trial(moving) += step_lengths[k % tries] * climber.direction().cwiseProduct(widths);
      trials.row(k) = trial.cwiseMax(problem.lower).cwiseMin(problem.upper);
    }
    const Vector found = problem.settle(trials);
    std::vector<Climber> going_on;
    for (Index c = 0; c < std::ssize(climbers); ++c) {
      Climber& climber = climbers[c];
      Index best = 0;
      const double gain = found.segment(c * tries, tries).maxCoeff(&best) - heights[climber.row];
      if (gain > 0) {
        const Vector move = trials.row(c * tries + best) - points.row(climber.row);
        climber.move = move(moving).cwiseQuotient(widths);
        climber.reach = climber.move.norm();
        points.row(climber.row) = trials.row(c * tries + best);
        heights[climber.row] = found[c * tries + best];
        if (gain < 1e-3 && step > 2) continue;
      } else {
        if (climber.reach < 1e-5) continue;
        climber = {.row = climber.row, .reach = climber.reach / 50};
      }
      // The heights are logarithms, and one that lags far behind by now seldom catches up.
      if (step >= 5 &&
          heights[climber.row] + (most_steps - step) * std::max(gain, 0.02) < heights.maxCoeff())
        continue;
      going_on.push_back(std::move(climber));
    }
    climbers = std::move(going_on);
  }
}

}  // namespace quince::detail
