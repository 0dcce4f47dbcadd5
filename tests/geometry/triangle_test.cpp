// The results of Xu and Goda, "Constructive quasi-uniform sequences over triangles", by their
// numbers there.

#include <numbers>

#include "support.hpp"

namespace quince::testing {
namespace {

constexpr std::uint64_t triangle_trials = 60;

/// The sides a ≥ b ≥ c of the triangle with these three rows as vertices.
std::array<double, 3> sorted_sides(const Points& vertices) {
  std::array<double, 3> sides{};
  for (Index k = 0; k < 3; ++k)
    sides[k] = distance_between(vertices.row(k), vertices.row((k + 1) % 3));
  std::sort(sides.begin(), sides.end(), std::greater());
  return sides;
}

double sine_of_smallest_angle(const Points& vertices) {
  const auto [a, b, c] = sorted_sides(vertices);
  return std::sin(std::acos((a * a + b * b - c * c) / (2 * a * b)));
}

/// The prefixes from three points on, indexed by their size.
std::vector<Uniformity> greedy_prefixes(const Triangle& triangle, Index count) {
  std::vector<Uniformity> prefixes =
      measure_prefixes(greedy_packing(triangle, count).points, triangle);
  prefixes.insert(prefixes.begin(), 2, {});
  return prefixes;
}

TEST(TrianglePaper, Lemma_2_9_RadiiOfTheVertices) {
  for (std::uint64_t seed = 0; seed < triangle_trials; ++seed) {
    const Triangle triangle = random_triangle(seed);
    const auto [a, b, c] = sorted_sides(triangle.vertices());
    const double h = a * a > b * b + c * c ? a * b * b / (a * a + b * b - c * c)
                                           : a * b * c / (4 * triangle.volume());
    const Uniformity uniformity = measure(triangle.vertices(), triangle);
    EXPECT_DOUBLE_EQ(uniformity.separation_radius, c / 2);
    EXPECT_NEAR(uniformity.covering_radius.lower / h, 1, 1e-11);
    EXPECT_NEAR(uniformity.covering_radius.upper / h, 1, 1e-11);
  }
}

TEST(TrianglePaper, Corollary_2_10_SmallestAngleBoundsTheVerticesRatio) {
  for (std::uint64_t seed = 0; seed < triangle_trials; ++seed) {
    const Triangle triangle = random_triangle(seed);
    const double ratio = measure(triangle.vertices(), triangle).mesh_ratio.lower;
    EXPECT_LE(ratio * sine_of_smallest_angle(triangle.vertices()), 1 + 1e-9);
  }
}

TEST(TrianglePaper, Lemma_3_2_DynamicsOfGreedyPacking) {
  for (std::uint64_t seed = 0; seed < triangle_trials; ++seed) {
    const std::vector<Uniformity> p = greedy_prefixes(random_triangle(seed), 80);
    for (Index n = 3; n < 80; ++n) {
      const double h = p[n].covering_radius.lower;
      const bool uneven = p[n].mesh_ratio.lower > 2 + 1e-8;
      EXPECT_NEAR(p[n + 1].separation_radius / (uneven ? p[n].separation_radius : h / 2), 1, 1e-8);
      EXPECT_LE(p[n + 1].covering_radius.lower, h * (1 + 1e-11));
      EXPECT_TRUE(!uneven || p[n].separation_radius == p[3].separation_radius);
    }
  }
  // Once all the tied farthest points are in, three of them here, the covering radius falls.
  const auto p = greedy_prefixes(Triangle({0, 0}, {2, 0}, {1, std::numbers::sqrt3}), 10);
  EXPECT_NEAR(p[9].covering_radius.lower, p[4].covering_radius.lower, 1e-12);
  EXPECT_LT(p[10].covering_radius.upper, 0.9 * p[4].covering_radius.lower);
}

TEST(TrianglePaper, Theorem_3_3_RatioIsAtMostTwoBeyondK) {
  int uneven_starts = 0;
  for (std::uint64_t seed = 0; seed < triangle_trials; ++seed) {
    const Triangle triangle = random_triangle(seed);
    const auto bound = static_cast<Index>(triangle.greedy_bound());
    const std::vector<Uniformity> p = greedy_prefixes(triangle, bound + 40);
    const bool even = p[3].mesh_ratio.upper <= 2;
    uneven_starts += even ? 0 : 1;
    for (Index n = even ? 3 : bound + 1; n <= bound + 40; ++n) {
      EXPECT_LE(p[n].mesh_ratio.upper, 2 + 1e-8) << seed << ' ' << n;
    }
  }
  EXPECT_GT(uneven_starts, 10);
}

TEST(TrianglePaper, Remark_3_4_AnyStartRecovers) {
  for (const auto& domain : {parse_domain("cube:2"), parse_domain("cube:3"), parse_domain("ball:2"),
                             domain_from("polygon", l_shape)}) {
    Points start = Points::Constant(2, domain->dimension(), 0.3);
    start(1, 0) = 0.55;
    const auto more = static_cast<Index>(detail::greedy_recovery_bound(*domain, 0.125));
    EXPECT_GT(measure(start, *domain).mesh_ratio.lower, 2);
    const Points design = greedy_packing(*domain, 2 + more, {.start = start}).points;
    EXPECT_LE(measure(design, *domain).mesh_ratio.lower, 2 + 1e-8);
  }
  EXPECT_EQ(detail::greedy_recovery_bound(Box::cube(2), 0.1),
            std::floor(1 + 140 / std::numbers::pi));
  EXPECT_EQ(detail::greedy_recovery_bound(Box::cube(3), 0.25, Norm::infinity), 27);
}

/// Whether the circle through three rows is empty of the others and centred in the triangle.
bool meet_at_voronoi_vertex(const Points& three, const Points& design, const Triangle& triangle) {
  const Vector u = three.row(1) - three.row(0);
  const Vector v = three.row(2) - three.row(0);
  const Vector offset = point_at({v[1] * u.squaredNorm() - u[1] * v.squaredNorm(),
                                  u[0] * v.squaredNorm() - v[0] * u.squaredNorm()}) /
                        (2 * (u[0] * v[1] - u[1] * v[0]));
  const Vector centre = three.row(0).transpose() + offset;
  return triangle.contains(centre) && distance_to_set(centre, design) >= offset.norm() * (1 - 1e-9);
}

TEST(TrianglePaper, Proposition_3_5_RatioBoundsTheDelaunayAngles) {
  constexpr Index count = 24;
  int vertices = 0;
  for (std::uint64_t seed = 0; seed < 20; ++seed) {
    const Triangle triangle = random_triangle(seed);
    const Points design = greedy_packing(triangle, count).points;
    const double ratio = measure(design, triangle).mesh_ratio.upper;
    for (Index code = 0; code < count * count * count; ++code) {
      const std::array rows = {code % count, code / count % count, code / count / count};
      if (rows[0] >= rows[1] || rows[1] >= rows[2]) continue;
      const Points three = design(rows, Eigen::indexing::all);
      if (!meet_at_voronoi_vertex(three, design, triangle)) continue;
      ++vertices;
      EXPECT_GE(sine_of_smallest_angle(three), 1 / ratio - 1e-9);
    }
  }
  EXPECT_GT(vertices, 200);
}

TEST(Triangle, SkinnyOneOfThePaperIsEvenAtFourHundredPoints) {
  const Triangle skinny({0, 0}, {1, 0}, {0.028, 0.045});
  const Points design = greedy_packing(skinny, 400).points;
  EXPECT_EQ(design.topRows(3), skinny.vertices());
  EXPECT_LE(measure(design, skinny).mesh_ratio.upper, 2);
}

TEST(Triangle, HasItsQuotientAndBound) {
  EXPECT_DOUBLE_EQ(Triangle({0, 0}, {2, 0}, {1, std::numbers::sqrt3}).isoperimetric_quotient(), 1);
  const Triangle right({0, 0}, {0, 3}, {4, 0});
  EXPECT_DOUBLE_EQ(right.isoperimetric_quotient(), std::numbers::sqrt3 / 2);
  EXPECT_EQ(right.greedy_bound(), 4);  // 1 + (6 + 12 · 1.5) / (π · 1.5²) = 4.4
}

}  // namespace
}  // namespace quince::testing
