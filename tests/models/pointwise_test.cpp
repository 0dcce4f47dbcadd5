// What a predictor says near one point, against its plain predictions.
#include <gtest/gtest.h>

#include <quince/geometry/domain_text.hpp>
#include <quince/models/model.hpp>

#include "core/stacked.hpp"
#include "models/covariance/expansion.hpp"
#include "models/interface/access.hpp"
#include "support/random_points.hpp"

namespace quince::detail {
namespace {

TEST(KernelExpansion, AgreesWithTheTilesOfEveryForm) {
  const Points centres = testing::uniform_points(301, 5, 1);
  const Points a = testing::uniform_points(3, 5, 2);
  const Points b = testing::uniform_points(3, 5, 3);
  const Vector weights = testing::uniform_points(301, 1, 4).array() - 0.5;
  // The last one lies in two factors, as a periodic input does.
  const Swaps swaps{{0}, {1, 2, 3}, {4}, {0, 4}};
  for (const char* name : {"radial", "additive", "anova", "two-directions", "embedding"}) {
    const CovarianceForm& form = covariance_form(name);
    const Kernel kernel(form.terms == 1 ? "matern52" : "matern32+gaussian");
    const CovarianceFamily family{radial_functions(kernel, 5), &form, {{0, 1}, {1, 3}, {4, 1}}};
    const auto covariance = family.at(
        {std::vector(family.functions.size(), TermScales{1.5, Vector::LinSpaced(5, 0.5, 2)}),
         Vector::LinSpaced(std::ssize(family.shape()), -1, 1)});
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

std::vector<Model> models_of_every_map() {
  const Points x = testing::uniform_points(45, 3, 5).array() + 0.1;
  const Vector y =
      (2 * x.col(0).array() + (6.283 * x.col(1).array()).sin() * x.col(2).array()).exp();
  return {
      fit_auto(x, y), fit_gp(x, y, {.trend = 2, .length_scale = {{0.4}}, .log_output = true}),
      fit_auto(x, y, {.domain = parse_domain("box:a=0.1..1.1:log,b=0.1..1.1:periodic,c=0..2")})};
}

TEST(Pointwise, SwapsAndGradientsAreThoseOfThePredictions) {
  const Points a = testing::uniform_points(4, 3, 6).array() + 0.1;
  const Points b = testing::uniform_points(4, 3, 7).array() + 0.1;
  const Swaps swaps{{0}, {1}, {2}};
  const Vector weights{{0.3, -0.2, 0.5, 0.1}};
  for (const Model& model : models_of_every_map()) {
    for (const auto& [weight, member, map] : predictor_of(model, 0).latent_members()) {
      const Predictor& process = *member;
      ASSERT_TRUE(process.has_quick_gradient());
      const Vector swapped = process.latent_swaps(a, b, swaps).reshaped();
      EXPECT_LT((swapped - process.latent_mean(swapped_points(a, b, swaps))).norm(), 1e-6);

      Vector signs(5);
      signs << 1, -weights;
      const auto moments = [&](const Points& x) {
        return Vector{{process.latent_mean(x)[0],
                       signs.dot(process.latent_covariance(stacked(x, b)) * signs)}};
      };
      Points differences(2, 3);
      for (Index j = 0; j < 3; ++j) {
        const Points step = 3e-4 * Eigen::RowVector3d::Unit(j);
        differences.col(j) = (moments(a.row(0) + step) - moments(a.row(0) - step)) / 6e-4;
      }
      const Points slopes = process.latent_gradients(a.row(0), b, weights);
      const double rounding = 1e-11 * process.latent_prior_variance();
      for (const Index k : {0, 1})
        EXPECT_LT((slopes - differences).row(k).norm(),
                  2e-3 * differences.row(k).norm() + rounding);
    }
  }
}

}  // namespace
}  // namespace quince::detail
