#include <gtest/gtest.h>

#include <quince/core/runtime.hpp>
#include <quince/stencils/stencils.hpp>

#include "support/random_points.hpp"
#include "support/refusal.hpp"

namespace quince {
namespace {

using testing::refuses_with;

/// What an operator makes of f(a · x), over the derivative of f of its order.
double chain_factor(const StencilOperator& approximated, const Vector& a) {
  if (approximated.name() == "laplacian") return a.squaredNorm();
  double factor = 1;
  for (const Index coordinate : approximated.coordinates()) factor *= a[coordinate];
  return factor;
}

TEST(Stencils, AreExactOnPolynomialsOfTheTrendsDegree) {
  for (const Index dimension : {1, 2, 3, 4}) {
    const Points x = testing::uniform_points(dimension == 1 ? 12 : 101, dimension, 3);
    const Vector a = Vector::LinSpaced(dimension, 0.9, -0.6);
    const Eigen::ArrayXd ridge = (x * a).array() + 0.3;  // Its cube holds every monomial.
    const std::array<Vector, 3> derivatives{ridge.cube(), 3 * ridge.square(), 6 * ridge};
    for (const char* kernel : {"cubic", "quintic", "phs:4", "gaussian"}) {
      for (const auto& approximated :
           {StencilOperator::value(), StencilOperator::derivative(dimension - 1),
            StencilOperator::derivative(dimension - 1, 0), StencilOperator::laplacian()}) {
        const Stencils result = stencils(
            x, approximated,
            {.kernel = Kernel(kernel), .trend = 3, .neighbors = 5 * dimension * dimension});
        const Vector exact = chain_factor(approximated, a) * derivatives[approximated.order()];
        EXPECT_LT((result.weights * derivatives[0] - exact).cwiseAbs().maxCoeff(), 1e-8)
            << dimension << ' ' << kernel << ' ' << approximated.name();
      }
    }
  }
}

TEST(Stencils, ConvergeAtTheTrendsDegreePlusOneLessTheOrder) {
  const Points pattern = testing::uniform_points(120, 2).array() - 0.5;
  const Vector a = Eigen::Vector2d(1, 0.7);
  for (const int trend : {2, 3, 4}) {
    for (const char* name : {"dx", "dxy", "laplacian"}) {
      const StencilOperator approximated(name);
      const auto error = [&](double width) {
        const Vector values = (width * pattern * a).array().exp();
        const SparseMatrix weights =
            stencils(width * pattern, approximated, {.trend = trend}).weights;
        return (weights * values - chain_factor(approximated, a) * values).norm();
      };
      EXPECT_NEAR(std::log2(error(0.2) / error(0.1)), trend + 1 - approximated.order(), 0.1)
          << name;
    }
  }
}

TEST(Stencils, GiveTheClassicalWeightsOnALine) {
  const Stencils result =
      stencils(Vector::LinSpaced(5, 0, 2), StencilOperator("dxx"), {.trend = 4, .neighbors = 5});
  const std::array classical{-1.0, 16.0, -30.0, 16.0, -1.0};
  for (Index j = 0; j < 5; ++j) EXPECT_NEAR(result.weights.coeff(2, j), classical[j] / 3, 1e-12);
}

TEST(Stencils, DifferentiateTheirOwnGaussians) {
  const Points x = testing::uniform_points(15, 2);
  const Points centres = testing::uniform_points(3, 2, 1);
  const Stencils result = stencils_at(
      centres, x, StencilOperator::laplacian(),
      {.kernel = Kernel::gaussian(), .trend = no_trend, .neighbors = 15, .length_scale = 0.5});
  const auto squared = [&](const Points& at) -> Eigen::ArrayXd {
    return 4 * (at.rowwise() - x.row(4)).rowwise().squaredNorm();
  };
  const Vector exact = 16 * (squared(centres) - 1) * (-squared(centres)).exp();
  EXPECT_LT((result.weights * (-squared(x)).exp().matrix() - exact).norm(), 1e-9);
}

TEST(Stencils, DoNotDependOnTheThreads) {
  const Points x = testing::uniform_points(1001, 2);
  const auto on_threads = [&](int count) {
    set_threads(count);
    return to_matrix_market(stencils(x, StencilOperator("dy")).weights);
  };
  EXPECT_EQ(on_threads(1), on_threads(3));
  set_threads(0);
}

TEST(Stencils, NameTheNodeThatIsDegenerate) {
  Points x = testing::uniform_points(60, 2);
  x.row(41) = x.row(6);
  EXPECT_THAT([&] { stencils(x, StencilOperator("dx")); }, refuses_with("Node 42 repeats node 7"));
  for (Index i = 40; i < 60; ++i) x.row(i) << i, 2 * i;
  EXPECT_THAT([&] { stencils(x, StencilOperator("dx")); },
              ::testing::ThrowsMessage<Error>(
                  ::testing::ContainsRegex("node [456][0-9] at .* is degenerate")));
}

TEST(Stencils, RefuseWhatCannotWork) {
  const auto attempt = [](const char* name, const StencilOptions& options) {
    return [=] { stencils(testing::uniform_points(40, 2), StencilOperator(name), options); };
  };
  EXPECT_THAT(attempt("dxyz", {}), refuses_with("no operator"));
  EXPECT_THAT(attempt("dz", {}), refuses_with("coordinate 3"));
  EXPECT_THAT(attempt("dx", {.neighbors = 5}), refuses_with("6 terms"));
  EXPECT_THAT(attempt("dx", {.neighbors = 41}), refuses_with("41 of the 40"));
  EXPECT_THAT(attempt("dx", {.trend = 0}), refuses_with("degree 0"));
  EXPECT_THAT(attempt("dxx", {.kernel = Kernel("thin-plate")}), refuses_with("no derivative"));
  EXPECT_THAT(attempt("dx", {.kernel = Kernel::gaussian(), .length_scale = 1e4}),
              refuses_with("singular"));
}

}  // namespace
}  // namespace quince
