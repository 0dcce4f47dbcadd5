// The paths that searches take with many inputs or many objectives.
#include <gtest/gtest.h>

#include <quince/geometry/box.hpp>
#include <quince/studies/optimize.hpp>

#include "minimize/quadratic_step.hpp"
#include "studies/suggest/acquisition.hpp"
#include "support/random_points.hpp"

namespace quince::testing {
namespace {

// A convex program is solved exactly where the conditions of Karush, Kuhn and Tucker hold.
TEST(QuadraticStep, IsOptimalWhateverIsHeldAtFirst) {
  constexpr Index d = 30;
  for (std::uint64_t seed = 0; seed < 40; ++seed) {
    const auto centred = [&](Index rows, Index columns, std::uint64_t stream) -> Matrix {
      return uniform_points(rows, columns, 10 * seed + stream).array() - 0.5;
    };
    const Matrix root = centred(d, d, 0);
    const Matrix hessian = root * root.transpose() + 0.1 * Matrix::Identity(d, d);
    const Matrix slopes = centred(4, d, 1);
    const Vector values{{0, -0.05, 0.02, -0.02}};
    const Vector point = (2 * centred(d, 1, 2)).array().min(0.3).max(-0.3);
    const Vector least = -0.3 - point.array();
    const Vector most = 0.3 - point.array();
    const auto step = detail::quadratic_step(
        {hessian, slopes, Matrix(), 2, least, most, centred(d, 1, 3)}, values);
    ASSERT_TRUE(step);
    const Vector reached = values + slopes * step->direction;
    for (Index i = 0; i < 4; ++i) {
      const double room = i < 2 ? -step->gain - reached[i] : reached[i];
      EXPECT_GT(room, -1e-10);
      EXPECT_NEAR(room * step->multipliers[i], 0, 1e-9);
    }
    const Vector pull = hessian * step->direction + slopes.transpose() * step->multipliers;
    const Vector projected = (step->direction - pull).cwiseMax(least).cwiseMin(most);
    EXPECT_LT((projected - step->direction).norm(), 1e-8);
  }
}

TEST(ManyInputs, TheOptimumOfAQuadraticUnderABoundIsItsProjection) {
  constexpr Index d = 14;
  const Points x = uniform_points(200, d, 1);
  const Vector centre = Vector::LinSpaced(d, -0.2, 1.2);
  Matrix y(x.rows(), 2);
  y << (x.rowwise() - centre.transpose()).rowwise().squaredNorm(), x.rowwise().sum();
  const Model model =
      fit_gp(x, y, {.trend = 2, .length_scale = {{1}}, .variance = {{1}}, .noise = {{1e-10}}});
  const Optimum found =
      optimize(model, Box::cube(d), {.minimize = {"y1"}, .subject_to = {"y2 <= 5"}});
  double low = 0;
  double high = 1;
  const auto shifted = [&](double by) -> Vector { return (centre.array() - by).max(0).min(1); };
  while (high - low > 1e-12) (shifted((low + high) / 2).sum() > 5 ? low : high) = (low + high) / 2;
  EXPECT_LT((found.points.row(0).transpose() - shifted(low)).norm(), 1e-4);
}

TEST(ManyInputs, TheTangentsOfAPredictionAreItsDifferences) {
  constexpr Index d = 13;
  const Points x = uniform_points(40, d, 2);
  // Hard enough that the variance lies far above its rounding, which would spoil the differences.
  const Vector y = ((5 * x.leftCols(4).array()).sin().rowwise().sum() * x.col(5).array()).exp();
  const Model model = fit_auto(x, y);
  Points stencils(2 * d + 2, d);
  stencils << uniform_points(1, d, 3).replicate(d + 1, 1),
      uniform_points(1, d, 9).replicate(d + 1, 1);
  for (const Index first : {Index{1}, d + 2})
    stencils.middleRows(first, d).diagonal().array() += 1e-5;
  for (const Index running : {0, 3}) {
    const auto rises = [&](Index stencil) -> Matrix {
      const Matrix scores =
          detail::PredictiveDistribution(detail::predictor_of(model, 0), stencils,
                                         uniform_points(3, d, 4).topRows(running), stencil)
              .log_improvement(y.mean(), 1)
              .reshaped(d + 1, 2);
      return scores.rowwise() - scores.row(0);
    };
    EXPECT_LT((rises(d + 1) - rises(1)).norm(), 1e-3 * rises(1).norm());
    EXPECT_NE(rises(d + 1), rises(1));
  }
}

TEST(ManyObjectives, CornersAreNotDominatedAndCannotGrow) {
  constexpr Index m = 9;
  const Matrix costs = uniform_points(50, m, 5);
  const Vector reference = Vector::Constant(m, 1.1);
  const detail::CostBoxes boxes =
      detail::promising_corners(costs, reference, uniform_points(100, m, 6), 64);
  const auto is_dominated = [&](const Vector& corner) {
    return ((costs.rowwise() - corner.transpose()).rowwise().maxCoeff().array() < 0).any();
  };
  EXPECT_GT(boxes.upper.rows(), 48);
  for (const auto corner : boxes.upper.rowwise()) {
    EXPECT_FALSE(is_dominated(corner));
    for (Index k = 0; k < m; ++k) {
      EXPECT_TRUE(corner[k] == reference[k] ||
                  is_dominated(corner.transpose() + 1e-12 * Vector::Unit(m, k)));
    }
  }
}

}  // namespace
}  // namespace quince::testing
