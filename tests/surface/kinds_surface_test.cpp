// The public names of the automatic model and of other kinds of data. Add, and never take away.
#include <gtest/gtest.h>

#include <quince/quince.hpp>

#include "support/refusal.hpp"

namespace {

quince::Dataset ramp_runs(quince::Index count, double slope) {
  const quince::Points x = quince::design(quince::Box::cube(1), count);
  return {x, (6 * x.array()).sin() + slope * x.array()};
}

TEST(Surface, AutomaticModel) {
  const quince::Dataset data = ramp_runs(24, 0);
  const quince::Interval bounds = quince::parse_interval("-1..1");
  EXPECT_EQ(quince::to_string(bounds), "-1..1");
  quince::FitOptions options;
  options.output_bounds = bounds;
  const quince::GaussianProcess model = quince::fit_auto(data, options);
  const quince::Prediction at = model.predict(quince::Points{{0.5}}, {.interval = 0.9});
  EXPECT_NEAR(at.mean[0], std::sin(3), 1e-3);
  EXPECT_LT(at.lower[0], at.upper[0]);
  EXPECT_EQ(quince::fit_auto(data.x, data.y).summary().outputs[0].verdict.grade, "good");
  EXPECT_GT(model.summary().outputs[0].members.at(0).weight, 0);
  EXPECT_THAT(quince::verdicts(model.summary()).at(0), testing::HasSubstr("good"));
  EXPECT_FALSE(quince::domain_of(model, {"x1 < 0.3"})->contains(quince::Vector{{0.5}}));
}

TEST(Surface, LevelsOfFidelity) {
  quince::Dataset data = ramp_runs(6, 0);
  quince::add_low_fidelity(data, ramp_runs(9, 0.1));
  const quince::GaussianProcess model = quince::fit_gp(data);
  const quince::LevelledPoints cheap = quince::suggest_levels(model, 1, {1, 1e9});
  EXPECT_EQ(cheap.fidelity, std::vector<quince::Index>{1});
  const quince::LevelledPoints dear =
      quince::suggest_levels(model, quince::Box::cube(1), 1, {1e9, 1}, {.seed = 1});
  EXPECT_EQ(dear.fidelity, std::vector<quince::Index>{2});
  EXPECT_EQ(dear.points.rows(), 1);
}

}  // namespace
