// What a predictor says near one point, against its plain predictions.
#include <gtest/gtest.h>

#include <quince/geometry/domain_text.hpp>
#include <quince/models/model.hpp>

#include "core/stacked.hpp"
#include "models/interface/access.hpp"
#include "support/random_points.hpp"

namespace quince::detail {
namespace {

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
