#include <gtest/gtest.h>
#include <rapidcheck.h>

#include <numbers>
#include <quince/designs/design.hpp>
#include <quince/geometry/triangle.hpp>

namespace quince {
namespace {

// The results are those of Xu and Goda, "Constructive quasi-uniform sequences over triangles".

double any_between(double low, double high) {
  return std::lerp(low, high, *rc::gen::resize(100, rc::gen::inRange(0, 100001)) / 1e5);
}

/// A triangle on the unit base, skinny ones included, with no angle over `widest` degrees.
Triangle any_triangle(double widest) {
  const double first = any_between(2, widest);
  const double second =
      any_between(std::max(1.0, 180 - first - widest), std::min(widest, 179 - first));
  constexpr double degree = std::numbers::pi / 180;
  const double side = std::sin(second * degree) / std::sin((first + second) * degree);
  return {{0, 0}, {1, 0}, {side * std::cos(first * degree), side * std::sin(first * degree)}};
}

struct TriangleLengths {
  explicit TriangleLengths(const Triangle& triangle) {
    const Points& v = triangle.vertices();
    for (Index k = 0; k < 3; ++k) {
      sides[k] = (v.row((k + 1) % 3) - v.row(k)).norm();
      medians[k] = ((v.row((k + 1) % 3) + v.row((k + 2) % 3)) / 2 - v.row(k)).norm();
    }
  }
  Eigen::Array3d sides;
  Eigen::Array3d medians;
};

Uniformity measured_design(const Triangle& triangle, Index n, const DesignOptions& options) {
  return measure(design(triangle, n, options), triangle);
}

Uniformity van_der_corput(const Triangle& triangle, Index n) {
  return measured_design(triangle, n, {.method = "van-der-corput"});
}

bool agrees(double value, double expected) { return std::abs(value / expected - 1) < 1e-6; }

TEST(VanDerCorput, Lemma3_7_CoveringRadiusIsAThirdOfTheLongestMedian) {
  EXPECT_TRUE(rc::check([] {
    const Triangle triangle = any_triangle(177);
    const double expected = TriangleLengths(triangle).medians.maxCoeff() / 3;
    RC_ASSERT(agrees(van_der_corput(triangle, 4).covering_radius.lower, expected));
    RC_ASSERT(agrees(van_der_corput(triangle, 64).covering_radius.lower, expected / 4));
  }));
}

TEST(VanDerCorput, Lemma3_8_SeparationRadiusOfFourPoints) {
  EXPECT_TRUE(rc::check([] {
    const Triangle triangle = any_triangle(177);
    const TriangleLengths lengths(triangle);
    RC_ASSERT(agrees(van_der_corput(triangle, 4).separation_radius,
                     std::min(lengths.medians.minCoeff() / 6, lengths.sides.minCoeff() / 4)));
  }));
}

TEST(VanDerCorput, Theorem3_9_WithMaxForMin) {
  EXPECT_TRUE(rc::check([] {
    const Triangle triangle = any_triangle(120);
    const TriangleLengths lengths(triangle);
    const double ratio =
        2 * lengths.medians.maxCoeff() *
        std::max(1 / lengths.medians.minCoeff(), 2 / (3 * lengths.sides.minCoeff()));
    RC_ASSERT(agrees(van_der_corput(triangle, 64).mesh_ratio.lower, ratio));
    const Index n = *rc::gen::inRange(4, 100);
    RC_ASSERT(van_der_corput(triangle, n).mesh_ratio.lower <= 2 * ratio * (1 + 1e-9));
  }));
}

TEST(VanDerCorput, HasTheKnownRatiosAt64Points) {
  const auto ratio = [](double x, double y) {
    return van_der_corput({{0, 0}, {1, 0}, {x, y}}, 64).mesh_ratio.lower;
  };
  EXPECT_NEAR(ratio(0.5, std::sqrt(0.75)), 2, 1e-6);
  EXPECT_NEAR(ratio(0, 1), std::sqrt(10), 1e-6);
  EXPECT_NEAR(ratio(0.028, 0.045), 24.811488947, 1e-5);
}

TEST(TriangularKronecker, Theorem3_12_BoundsTheRatioAtAnyAngle) {
  EXPECT_TRUE(rc::check([] {
    const Triangle triangle = any_triangle(170);
    const Index n = *rc::gen::inRange(2, 200);
    const double angle = *rc::gen::arbitrary<bool>() ? any_between(0, 6.3) : 0;
    const Uniformity result = measured_design(triangle, n, {.method = "kronecker", .angle = angle});
    // The singular values of a 2 × 2 matrix have the product |det| and the square sum |M|².
    const double sum = triangle.vertices().squaredNorm() / (2 * triangle.volume());
    const double condition = (sum + std::sqrt(std::max(0.0, sum * sum - 4))) / 2;
    const double constant = 2 * std::sqrt(2 + std::sqrt(2)) + 3 * std::sqrt(2) + 2;
    RC_ASSERT(result.points == n && result.outside == 0);
    RC_ASSERT(result.mesh_ratio.upper <= constant * condition);
  }));
}

TEST(BarycentricGrid, HasTheLeastRatioAtTriangularNumbersAndAtMostTwoBetween) {
  const Triangle equilateral({0, 0}, {1, 0}, {0.5, std::sqrt(0.75)});
  for (const Index n : {3, 6, 45, 210}) {
    EXPECT_NEAR(measured_design(equilateral, n, {.method = "grid"}).mesh_ratio.lower,
                2 / std::sqrt(3), 1e-6);
  }
  for (const Index n : {4, 50, 200}) {
    const Uniformity result = measured_design(equilateral, n, {.method = "grid"});
    EXPECT_EQ(result.points, n);
    EXPECT_LE(result.mesh_ratio.lower, 2 + 1e-6);
  }
}

}  // namespace
}  // namespace quince
