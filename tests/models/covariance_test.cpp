#include "models/covariance/covariance.hpp"

#include <gtest/gtest.h>

#include "models/covariance/expansion.hpp"
#include "support/random_points.hpp"

namespace quince::detail {
namespace {

TEST(Covariance, BetweenDerivativesMatchesFiniteDifferences) {
  const CovarianceFamily family{radial_functions(Kernel::matern52(), 2)};
  const auto covariance = family.at({{{1.5, Vector{{0.7, 2}}}}});
  const Points a{{0.1, 0.2}};
  const Points b{{0.5, 0.9}};
  for (int p = Sites::value; p < 2; ++p) {
    for (int q = 0; q < 2; ++q) {
      const Points step = 1e-6 * Eigen::RowVector2d::Unit(q);
      const Matrix difference =
          covariance->matrix({a, {p}}, {b + step}) - covariance->matrix({a, {p}}, {b - step});
      EXPECT_NEAR(covariance->matrix({a, {p}}, {b, {q}})(0, 0), difference(0, 0) / 2e-6, 1e-8);
    }
  }
}

/// The sum of one entry of each lower tile, and then the gradient with those tiles as weights.
Vector lower_sum_and_gradient(const Covariance& covariance, const PreparedSites& sites) {
  std::vector<compute::Tile> tiles;
  const Index panels = sites.points[0].panels();
  for (Index i = 0; i < panels; ++i) {
    for (Index j = 0; j <= i; ++j) covariance.fill_lower(tiles.emplace_back().data(), sites, i, j);
  }
  Vector sums = Vector::Zero(1 + covariance.gradient_size());
  auto weights = tiles.begin();
  for (Index i = 0; i < panels; ++i) {
    for (Index j = 0; j <= i; ++j, ++weights) {
      sums[0] += (*weights)(sites.count_in(i) - 1, 0);
      covariance.add_lower_gradient(&sums[1], weights->data(), sites, i, j);
    }
  }
  return sums;
}

constexpr std::array every_form{"radial", "additive", "anova", "two-directions", "embedding"};

/// Of two numbers, with a category of three levels between them.
std::shared_ptr<const Covariance> covariance_of_five(const char* name) {
  const CovarianceForm& form = covariance_form(name);
  const Kernel kernel(form.terms == 1 ? "matern52" : "matern32+gaussian");
  const CovarianceFamily family{radial_functions(kernel, 5), &form, {{0, 1}, {1, 3}, {4, 1}}};
  return family.at(
      {std::vector(family.functions.size(), TermScales{1.5, Vector::LinSpaced(5, 0.5, 2)}),
       Vector::LinSpaced(std::ssize(family.shape()), -1, 1)});
}

TEST(Covariance, GivesTheSameBitsFromKeptTiles) {
  for (const char* name : every_form) {
    const auto covariance = covariance_of_five(name);
    PreparedSites sites = covariance->prepare({testing::uniform_points(53, 5, 1)});
    const Vector computed_twice = lower_sum_and_gradient(*covariance, sites);
    sites.pieces = covariance->pieces();
    std::vector<compute::Tile> room(sites.tiles_to_keep(3));
    sites.room = room.data();
    EXPECT_EQ(lower_sum_and_gradient(*covariance, sites), computed_twice) << name;
    EXPECT_NE(room.back()[1], 0) << name;
  }
}

TEST(KernelExpansion, AgreesWithTheTilesOfEveryForm) {
  const Points centres = testing::uniform_points(301, 5, 1);
  const Points a = testing::uniform_points(3, 5, 2);
  const Points b = testing::uniform_points(3, 5, 3);
  const Vector weights = testing::uniform_points(301, 1, 4).array() - 0.5;
  // The last one lies in two factors, as a periodic input does.
  const Swaps swaps{{0}, {1, 2, 3}, {4}, {0, 4}};
  for (const char* name : every_form) {
    const auto covariance = covariance_of_five(name);
    const auto sums = [&](const Points& x) -> Vector {
      return covariance->matrix({x}, {centres}) * weights;
    };
    const KernelExpansion expansion(*covariance, centres);
    const Vector swapped = expansion.swapped(a, b, swaps, weights).reshaped();
    EXPECT_LT((swapped - sums(swapped_points(a, b, swaps))).norm(), 1e-11) << name;
    const Points steps = 1e-5 * Points::Identity(5, 5);
    const Vector differences =
        (sums(steps.rowwise() + a.row(0)) - sums((-steps).rowwise() + a.row(0))) / 2e-5;
    EXPECT_LT((expansion.gradient(a.row(0), weights) - differences).norm(), 1e-7) << name;
  }
}

}  // namespace
}  // namespace quince::detail
