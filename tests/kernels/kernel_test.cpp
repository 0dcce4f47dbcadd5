#include <gtest/gtest.h>

#include <Eigen/Cholesky>
#include <map>

#include "kernels/radial_function.hpp"
#include "support/random_points.hpp"
#include "support/refusal.hpp"

namespace quince::detail {
namespace {

using testing::refuses_with;
using testing::uniform_points;

/// The textbook formulas, for three dimensions.
std::map<std::string, double> formulas_at(double r) {
  using std::exp, std::pow, std::sqrt;
  const double t = std::max(1 - r, 0.0);
  const double s = sqrt(7.0) * r;
  return {{"matern12", exp(-r)},
          {"matern32", (1 + sqrt(3.0) * r) * exp(-sqrt(3.0) * r)},
          {"matern52", (1 + sqrt(5.0) * r + 5 * r * r / 3) * exp(-sqrt(5.0) * r)},
          {"matern72", (1 + s + 2 * s * s / 5 + s * s * s / 15) * exp(-s)},
          {"gaussian", exp(-r * r)},
          {"wendland0", t * t},
          {"wendland2", pow(t, 4) * (4 * r + 1)},
          {"wendland4", pow(t, 6) * (35 * r * r + 18 * r + 3) / 3},
          {"wendland6", pow(t, 8) * (32 * r * r * r + 25 * r * r + 8 * r + 1)},
          {"inverse-multiquadric", 1 / sqrt(1 + r * r)},
          {"inverse-quadratic", 1 / (1 + r * r)},
          {"multiquadric", -sqrt(1 + r * r)},
          {"linear", -r},
          {"thin-plate", r > 0 ? r * r * std::log(r) : 0},
          {"cubic", r * r * r},
          {"quintic", -pow(r, 5)},
          {"phs:4", r > 0 ? -pow(r, 4) * std::log(r) : 0},
          {"phs:7", pow(r, 7)},
          {"matern12+gaussian", exp(-r) + exp(-r * r)}};
}

TEST(Kernel, MatchesItsFormula) {
  for (const double r : {0.0, 1e-9, 0.3, 0.99, 1.0, 2.5}) {
    const Points point{{0, r, 0}};
    for (const auto& [name, expected] : formulas_at(r)) {
      const double value = Kernel(name).matrix(point, Points::Zero(1, 3))(0, 0);
      EXPECT_NEAR(value, expected, 1e-14 * (1 + std::abs(expected))) << name << " at " << r;
    }
  }
}

TEST(Kernel, DerivativesMatchFiniteDifferencesAndTheirLimitsAtZero) {
  constexpr double step = 1e-6;
  const std::array<double, 8> squared{0.4 - step, 0.4, 0.4 + step, 0, 1e-20};
  for (const auto& entry : formulas_at(0)) {
    const RadialFunction function = radial_functions(Kernel(entry.first), 3)[0];
    double d[4][8];
    function.evaluate(squared.data(), 8, std::array{+d[0], +d[1], +d[2], +d[3]});
    for (int order = 1; order <= 3; ++order) {
      const double difference = (d[order - 1][2] - d[order - 1][0]) / (2 * step);
      EXPECT_NEAR(d[order][1], difference, 1e-7 * (1 + std::abs(difference))) << entry.first;
      const double limit = order <= function.smoothness ? d[order][4] : 0;
      EXPECT_NEAR(d[order][3], limit, 1e-7 * (1 + std::abs(limit))) << entry.first << order;
    }
  }
}

TEST(Kernel, WendlandIsPositiveDefiniteInEveryDimension) {
  for (const Index dimension : {1, 2, 6, 11}) {
    for (const char* name : {"wendland0", "wendland2"}) {
      const Points points = uniform_points(40 * dimension, dimension) / (0.3 * dimension);
      const Eigen::MatrixXd matrix = Kernel(name).matrix(points, points);
      EXPECT_EQ(matrix.llt().info(), Eigen::Success);
    }
  }
  // In seven dimensions the exponent is 6, where three dimensions have 4.
  const Points half = Points::Identity(1, 7) / 2;
  EXPECT_DOUBLE_EQ(Kernel("wendland2").matrix(half, Points::Zero(1, 7))(0, 0), 4.0 / 64);
}

TEST(Kernel, RefusesWhatItDoesNotKnow) {
  EXPECT_THAT([] { return Kernel("matern25"); }, refuses_with("Did you mean"));
  EXPECT_THAT([] { return Kernel("gaussian+"); }, refuses_with("no kernel ''"));
  EXPECT_THAT([] { return Kernel("phs:2.5"); }, refuses_with("whole number"));
  EXPECT_THAT([] { return Kernel("auto+gaussian"); }, refuses_with("part of a sum"));
  EXPECT_THAT([] { return Kernel(CustomKernel{.name = "mine"}); }, refuses_with("lacks a value"));
}

}  // namespace
}  // namespace quince::detail
