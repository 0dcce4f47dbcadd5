#include <gtest/gtest.h>
#include <rapidcheck.h>

#include <numeric>
#include <quince/designs/design.hpp>
#include <quince/designs/lattice.hpp>
#include <quince/geometry/box.hpp>

#include "designs/lattice/korobov_search.hpp"
#include "designs/lattice/shortest_vector.hpp"
#include "support/refusal.hpp"

namespace quince::detail {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using testing::refuses_with;

// The tables are those of Sakai and Goda, "Space-filling lattice designs for computer experiments".

std::vector<Index> first_rank1_sizes(Index dimension, std::int64_t prime) {
  return design_sizes(Box::cube(dimension), 18, {.method = "rank1", .prime = prime});
}

TEST(Rank1, Table1) {
  using Sizes = std::vector<Index>;
  EXPECT_EQ(design_sizes(Box::cube(2), 18, {.method = "fibonacci"}),
            (Sizes{1, 2, 3, 5, 8, 13, 21, 34, 55, 89, 144, 233, 377, 610, 987, 1597, 2584, 4181}));
  EXPECT_EQ(first_rank1_sizes(2, 2),
            (Sizes{1, 3, 7, 12, 46, 177, 681, 858, 2620, 5921, 10080, 22780, 38781, 149203, 574032,
                   723235, 2208486, 2782518}));
  EXPECT_EQ(first_rank1_sizes(2, 3),
            (Sizes{1, 2, 11, 25, 113, 312, 1411, 2485, 3896, 9515, 21515, 48649, 70164, 268656,
                   607476, 3354685, 7585502, 41889671}));
  EXPECT_EQ(first_rank1_sizes(2, 5),
            (Sizes{1, 3, 11, 14, 131, 224, 500, 1224, 1724, 13161, 14385, 16109, 45379, 212010,
                   574542, 1406473, 1981015, 5580513}));
  EXPECT_EQ(first_rank1_sizes(2, 7), (Sizes{1, 2, 3, 9, 12, 35, 126, 138, 1447, 1585, 16619, 18204,
                                            190872, 209076, 1792249, 2192197, 2401273, 4593470}));
}

TEST(Rank1, Table2) {
  using Sizes = std::vector<Index>;
  EXPECT_EQ(first_rank1_sizes(3, 2), (Sizes{1, 2, 4, 7, 9, 10, 22, 31, 53, 63, 116, 333, 1480, 1760,
                                            3969, 5729, 7822, 13155}));
  EXPECT_EQ(first_rank1_sizes(5, 2), (Sizes{1, 3, 8, 15, 24, 31, 65, 138, 531, 596, 669, 6883, 8730,
                                            9326, 9995, 13662, 14862, 31544}));
  EXPECT_EQ(first_rank1_sizes(7, 2),
            (Sizes{1, 2, 4, 26, 31, 343, 1813, 1977, 2156, 3790, 20031, 23821, 74744, 221318,
                   241349, 267326, 2929805, 2953626}));
}

TEST(Rank1, WarnsOfTheCollapseAt138Points) {
  const DesignSummary summary = make_design(Box::cube(5), 138, {.method = "rank1"}).summary;
  EXPECT_THAT(summary.generator, ElementsAre(17, 36, 57, 81, 108));
  EXPECT_THAT(summary.warnings.at(0), HasSubstr("inputs 2 and 5, which has only 23 distinct"));
}

TEST(Rank1, RefusesASizeWithItsNeighbours) {
  EXPECT_THAT([] { design(Box::cube(2), 100, {.method = "rank1"}); }, refuses_with("46 or 177"));
  EXPECT_THAT([] { design(Box::cube(2), 100, {.method = "fibonacci"}); },
              refuses_with("89 or 144"));
  EXPECT_THAT([] { design(Box::cube(2), 3, {.method = "rank1", .prime = 4}); },
              refuses_with("not a prime"));
}

TEST(Lattice, IsExactPast32And64Bits) {
  const Index n = 149203;
  const Design made = make_design(Box::cube(2), n, {.method = "rank1"});
  const std::int64_t z = made.summary.generator[1];
  ASSERT_GT(n * z, Index{1} << 32U);
  EXPECT_EQ(made.points(n - 1, 1), static_cast<double>(n - z) / n);
  // 7 is a primitive root of 2^31 - 1, and this power of it has order 31: Fermat's little theorem.
  std::int64_t a = 7;
  for (const Index factor : {2, 9, 7, 11, 151, 331})
    a = korobov_generator(max_lattice_size, a, factor + 1).back();
  EXPECT_NE(a, 1);
  EXPECT_EQ(korobov_generator(max_lattice_size, a, 32).back(), 1);
}

std::int64_t primal_by_brute_force(std::int64_t n, const Generator& z) {
  std::int64_t shortest = n * n;
  for (std::int64_t i = 1; i < n; ++i) {
    std::int64_t squared = 0;
    for (const std::int64_t component : z) {
      const std::int64_t gap = std::min(i * component % n, n - i * component % n);
      squared += gap * gap;
    }
    shortest = std::min(shortest, squared);
  }
  return shortest;
}

/// Whether some h ≠ 0 with h·z = 0 mod n has a squared length of at most `budget`.
bool has_dual_vector(std::int64_t n, const Generator& z, std::int64_t budget, std::size_t j = 0,
                     std::int64_t product = 0, bool is_zero = true) {
  if (j == z.size()) return !is_zero && product % n == 0;
  const auto reach = static_cast<std::int64_t>(std::sqrt(static_cast<double>(budget)));
  for (std::int64_t h = -reach; h <= reach; ++h) {
    if (has_dual_vector(n, z, budget - h * h, j + 1, product + h * z[j], is_zero && h == 0))
      return true;
  }
  return false;
}

void assert_shortest_vectors(std::int64_t n, const Generator& z) {
  RC_ASSERT(shortest_squared(primal_basis(n, z)) == primal_by_brute_force(n, z));
  const std::int64_t dual = shortest_squared(dual_basis(n, z));
  RC_ASSERT(has_dual_vector(n, z, dual) && !has_dual_vector(n, z, dual - 1));
}

TEST(Lattice, ShortestVectorsMatchBruteForce) {
  EXPECT_TRUE(rc::check([] {
    const auto n = *rc::gen::resize(100, rc::gen::inRange<std::int64_t>(2, 5000));
    const auto z =
        *rc::gen::container<Generator>(*rc::gen::inRange<std::size_t>(2, 13),
                                       rc::gen::resize(100, rc::gen::inRange<std::int64_t>(0, n)));
    RC_PRE(std::accumulate(z.begin(), z.end(), n, std::gcd<std::int64_t, std::int64_t>) == 1);
    assert_shortest_vectors(n, z);
    assert_shortest_vectors(30, {6, 10, 15});  // No component is coprime to 30.
    RC_ASSERT(planar_shortest_squared(n, 1, z[1]) == primal_by_brute_force(n, {1, z[1]}));
  }));
}

TEST(Lattice, FiguresOfASquareLattice) {
  const LatticeFigures figures = lattice_figures(13, {1, 5});  // Spanned by (2, -3) and (3, 2).
  EXPECT_DOUBLE_EQ(figures.shortest_vector, 1 / std::sqrt(13));
  EXPECT_DOUBLE_EQ(figures.spectral_test, 1 / std::sqrt(13));
  EXPECT_DOUBLE_EQ(figures.isotropic_discrepancy_bound, 128 / std::sqrt(13));
  EXPECT_DOUBLE_EQ(figures.mesh_ratio_bound, (1 + std::sqrt(2)) * std::sqrt(8));
  EXPECT_THAT([] { lattice_figures(12, {2, 4}); }, refuses_with("only 6 distinct"));
}

TEST(Korobov, ReachesTheKnownScores) {
  const std::array<Index, 4> dimensions{2, 3, 5, 7};
  const std::vector<std::pair<Index, std::array<std::int64_t, 4>>> known{
      {127, {21025, 21054, 16366, 26765}},
      {1021, {1221025, 1365001, 1351717, 1903120}},
      {8191, {88153321, 89252106, 107330052, 115467366}}};
  for (const auto& [n, scores] : known) {
    for (std::size_t k = 0; k < dimensions.size(); ++k) {
      EXPECT_EQ(static_cast<std::int64_t>(search_korobov(n, dimensions[k], false).score),
                scores[k]);
    }
  }
  EXPECT_EQ(static_cast<std::int64_t>(search_korobov(524287, 2, false).score), 365929416241);
  EXPECT_EQ(static_cast<std::int64_t>(search_korobov(524287, 5, false).score), 465580462350);
}

TEST(Korobov, TakesTheSmallestBestParameterOfAPlainSearch) {
  for (const Index n : {2, 60, 101, 138, 256}) {
    for (const bool projections : {false, true}) {
      std::pair<std::int64_t, std::int64_t> best;
      for (std::int64_t a = 1; a < n; ++a) {
        if (std::gcd(a, n) != 1) continue;
        const Generator z = korobov_generator(n, a, 4);
        std::int64_t worst = projections ? n * n : 1;
        for (Index j = 1; j < 4; ++j) worst = std::min(worst, primal_by_brute_force(n, {1, z[j]}));
        best = std::max(
            best, {primal_by_brute_force(n, z) * shortest_squared(dual_basis(n, z)) * worst, -a});
      }
      EXPECT_EQ(search_korobov(n, 4, projections).parameter, -best.second) << n;
    }
  }
}

}  // namespace
}  // namespace quince::detail
