#include <quince/core/runtime.hpp>
#include <quince/models/model_file.hpp>

#include "models/fitting/parameter_space.hpp"
#include "models/fixtures.hpp"

namespace quince::testing {
namespace {

using detail::ModelKind;

void expect_gradient_matches_differences(ModelKind kind, const Dataset& data,
                                         const FitOptions& options) {
  SCOPED_TRACE(options.kernel.name() + ", objective " +
               std::to_string(static_cast<int>(options.objective)));
  const detail::ModelSpec spec = detail::checked_spec(kind, data, options);
  std::vector<detail::Finding> warnings;
  const detail::ScaledOutput scaled = detail::scale_output(spec, 0, options.kernel, {}, warnings);
  const detail::ParameterSpace space(spec, scaled);
  const detail::CostFunction cost =
      detail::choose_solver(options.solver, *scaled.problem, spec.criterion())
          .cost(scaled.problem, space.cost_settings(), space.at(space.start(0, 0)));
  const Vector point = space.start(6, 1);
  const Vector gradient = space.gradient(point, cost(space.at(point)).value());
  ASSERT_GT(space.size(), 0);
  for (Index k = 0; k < space.size(); ++k) {
    const Vector step = 1e-5 * Vector::Unit(space.size(), k);
    const double rise =
        cost(space.at(point + step)).value().value - cost(space.at(point - step)).value().value;
    EXPECT_NEAR(gradient[k], rise / 2e-5, 1e-5 * (1 + gradient.norm())) << "parameter " << k;
  }
}

TEST(Cost, GradientsMatchFiniteDifferences) {
  for (const Dataset& data : {smooth_values(61, 3), smooth_data(19, 2)}) {
    for (const char* name : {"matern32", "matern52", "gaussian", "wendland4", "inverse-quadratic",
                             "matern32+gaussian"}) {
      const Kernel kernel(name);
      for (const Objective objective : {Objective::ml, Objective::reml, Objective::loo}) {
        expect_gradient_matches_differences(ModelKind::gp, data,
                                            {.kernel = kernel, .trend = 1, .objective = objective});
        expect_gradient_matches_differences(ModelKind::gp, data,
                                            {.kernel = kernel,
                                             .variance = {.lower = 0.4, .upper = 0.9},
                                             .isotropic = true,
                                             .objective = objective});
      }
      // Without noise, longer length scales would leave the differences to rounding.
      expect_gradient_matches_differences(ModelKind::rbf, data,
                                          {.kernel = kernel, .length_scale = {.start = {0.2}}});
    }
    expect_gradient_matches_differences(ModelKind::rbf, data, {.kernel = Kernel("multiquadric")});
    expect_gradient_matches_differences(ModelKind::rbf, data,
                                        {.kernel = Kernel("cubic"), .noise = {.start = {1e-3}}});
  }
  expect_gradient_matches_differences(ModelKind::gp, smooth_values(30, 2),
                                      {.kernel = Kernel::matern12()});
}

TEST(Cost, LocalGradientsMatchFiniteDifferences) {
  const Dataset data = smooth_values(150, 3);
  for (const char* name : {"matern12", "matern52", "matern32+gaussian"}) {
    FitOptions options{
        .kernel = Kernel(name), .trend = 1, .solver = Solver::local, .neighbors = 13};
    expect_gradient_matches_differences(ModelKind::rbf, data, options);
    expect_gradient_matches_differences(ModelKind::gp, data, options);
    options.objective = Objective::reml;
    options.variance.upper = 0.9;
    expect_gradient_matches_differences(ModelKind::gp, data, options);
  }
}

/// Values of a Matérn 5/2 process with length scales 0.2 and 0.6 and variance 4, with noise 0.01.
Dataset drawn_from_a_known_gp(Index count, std::uint64_t seed) {
  const Points x = uniform_points(count, 2, seed);
  const FitOptions truth{
      .trend = no_trend, .length_scale = {{0.2, 0.6}}, .variance = {{4}}, .noise = {{0.01}}};
  const GaussianProcess prior = fit_gp(Points::Constant(1, 2, 1e3), Vector::Zero(1), truth);
  return {x, prior.sample(x, 1, seed, {.with_noise = true}).values};
}

std::vector<Index> range_of(Index begin, Index end) {
  std::vector<Index> rows;
  for (Index row = begin; row < end; ++row) rows.push_back(row);
  return rows;
}

TEST(Search, RecoversAKnownProcessThroughItsStages) {
  const Dataset data = drawn_from_a_known_gp(800, 1);
  const OutputSummary found = fit_gp(data).summary().outputs[0];
  const OutputSummary truth =
      fit_gp(data, {.length_scale = {{0.2, 0.6}}, .variance = {{4}}, .noise = {{0.01}}})
          .summary()
          .outputs[0];
  EXPECT_GE(found.log_likelihood, truth.log_likelihood);
  EXPECT_NEAR(found.length_scales[0], 0.2, 0.06);
  EXPECT_NEAR(found.length_scales[1], 0.6, 0.2);
  EXPECT_NEAR(found.noise, 0.01, 0.002);
  EXPECT_EQ(found.search.stopped, "converged");
}

TEST(Search, IntervalsCoverSamplesOfAKnownProcess) {
  for (const Objective objective : {Objective::ml, Objective::reml, Objective::loo}) {
    double coverage = 0;
    for (int seed = 0; seed < 8; ++seed) {
      const Dataset data = drawn_from_a_known_gp(420, seed);
      const Model model = fit_gp(data.select_rows(range_of(0, 120)), {.objective = objective})
                              .tested(data.select_rows(range_of(120, 420)));
      coverage += model.summary().outputs[0].test.value().coverage95 / 8;
    }
    RecordProperty("coverage" + std::to_string(static_cast<int>(objective)),
                   std::to_string(coverage));
    EXPECT_GE(coverage, 0.92);
    EXPECT_LE(coverage, 0.98);
  }
}

TEST(Search, GivesTheSameModelOnAnyNumberOfThreads) {
  const Dataset data = drawn_from_a_known_gp(400, 2);
  set_threads(1);
  const std::string expected = to_json(fit_gp(data));
  set_threads(3);
  EXPECT_TRUE(to_json(fit_gp(data)) == expected);
  set_threads(0);
}

TEST(Search, AnRbfHasTheLengthScaleOfLeastLeaveOneOutError) {
  Dataset data{uniform_points(60, 2)};
  data.y = (1 + 9 * (data.x.array() - 0.5).square().rowwise().sum()).inverse();
  FitOptions options{.kernel = Kernel::gaussian(), .isotropic = true};
  const OutputSummary found = fit_rbf(data, options).summary().outputs[0];
  for (const double factor : {0.3, 0.8, 1.25}) {
    options.length_scale = {{factor * found.length_scales[0]}};
    EXPECT_LT(found.loo.rmse, fit_rbf(data, options).summary().outputs[0].loo.rmse) << factor;
  }
}

TEST(Search, KeepsToBoundsAndSaysWhenOneStopsIt) {
  const Model model =
      fit_gp(drawn_from_a_known_gp(100, 3),
             {.length_scale = {.lower = 0.01, .upper = 0.1}, .noise = {.lower = 0.5}});
  EXPECT_NEAR(model.summary().outputs[0].length_scales[1], 0.1, 1e-12);
  EXPECT_NEAR(model.summary().outputs[0].noise, 0.5, 1e-12);
  EXPECT_THAT(model.summary().warnings, warns_of("along 'x2' of 'y' ended at its upper bound"));
  EXPECT_THAT(model.summary().warnings, warns_of("noise of 'y' ended at its lower bound"));
}

TEST(Search, GoesOnQuicklyFromAnEarlierModel) {
  const Dataset data = drawn_from_a_known_gp(130, 4);
  const Model earlier = fit_gp(data.select_rows(range_of(0, 120)));
  const OutputSummary cold = fit_gp(data).summary().outputs[0];
  const OutputSummary warm = fit_gp(data, {.from = &earlier}).summary().outputs[0];
  EXPECT_NEAR(warm.log_likelihood, cold.log_likelihood, 0.02);
  EXPECT_LT(3 * warm.search.evaluations, cold.search.evaluations);
}

TEST(Search, AutoPicksTheSmoothnessOfTheData) {
  Dataset data = smooth_values(120, 1);
  data.y.conservativeResize(120, 2);
  data.y.col(1) =
      fit_gp(
          Points::Constant(1, 1, 1e3), Vector::Zero(1),
          {.kernel = Kernel::matern12(), .length_scale = {{1}}, .variance = {{1}}, .noise = {{0}}})
          .sample(data.x, 1)
          .values;
  const FitSummary summary = fit_gp(data, {.kernel = Kernel("auto")}).summary();
  EXPECT_EQ(summary.outputs[0].kernel, "gaussian");
  EXPECT_EQ(summary.outputs[1].kernel, "matern12");
}

TEST(Search, CanBeCancelled) {
  const auto stop = [](std::string_view, double done) { return done < 0.1; };
  EXPECT_THROW(fit_gp(smooth_values(50, 2), {.progress = stop}), Cancelled);
}

}  // namespace
}  // namespace quince::testing
