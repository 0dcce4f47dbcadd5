#include <gtest/gtest.h>

#include <numbers>
#include <quince/designs/design.hpp>
#include <quince/geometry/box.hpp>
#include <quince/studies/compare.hpp>
#include <quince/studies/sensitivity.hpp>
#include <quince/studies/suggest.hpp>

#include "studies/suggest/expected_improvement.hpp"
#include "support/refusal.hpp"

namespace quince::testing {
namespace {

using std::numbers::pi;

struct Benchmark {
  explicit Benchmark(const std::string& name)
      : domain(parse_domain(usual_domain(name).value())),
        function(test_function(name, domain->names())) {}

  Dataset run(const Points& x) const { return {x, evaluate(function, x), domain->names()}; }
  Dataset run(Index n, std::uint64_t seed = 0) const {
    return run(design(*domain, n, {.seed = seed}));
  }

  std::shared_ptr<const Domain> domain;
  TestFunction function;
};

TEST(TestFunction, HasItsKnownValues) {
  const auto at = [](const char* name, const Vector& point) {
    return Benchmark(name).function(point);
  };
  EXPECT_NEAR(at("branin", Vector{{pi, 2.275}}), 0.397887, 1e-6);
  EXPECT_NEAR(at("branin", Vector{{9.42478, 2.475}}), 0.397887, 1e-6);
  EXPECT_NEAR(at("hartmann6", Vector{{0.20169, 0.150011, 0.476874, 0.275332, 0.311652, 0.6573}}),
              -3.32237, 1e-5);
  EXPECT_NEAR(at("franke", Vector{{0, 0}}), 0.766420591, 1e-9);
  EXPECT_NEAR(at("pairwise-sine", Vector::Constant(5, 0.25)), 1, 1e-15);
  EXPECT_NEAR(at("genz-continuous", Vector{{0, 0.5, 1}}), std::exp(-2), 1e-15);
  EXPECT_NEAR(at("arctan", Vector{{0.7, 0.9}}), at("ridge", Vector{{0.4, 0.8}}), 1e-15);
  for (const std::string& name : test_function_names()) {
    const Matrix y =
        Benchmark(name).run(Benchmark(name).domain->to_raw(Benchmark(name).domain->sample(20))).y;
    EXPECT_GT(y.maxCoeff(), y.minCoeff()) << name;
  }
}

TEST(TestFunction, TakesInputsByNameAndRefusesWhatItCannotTake) {
  EXPECT_NEAR(test_function("branin", {"x2", "x1"})(Vector{{2.275, pi}}), 0.397887, 1e-6);
  EXPECT_EQ(test_function("a - 2 * b", {"a", "b"})(Vector{{7, 3}}), 1);
  EXPECT_THAT([] { test_function("frank", {"a", "b"}); }, refuses_with("Did you mean 'franke'"));
  EXPECT_THAT([] { test_function("franke", {"a"}); }, refuses_with("takes 2 inputs"));
  EXPECT_THAT(
      [] {
        evaluate(test_function("1 / a", {"a"}), Points{{1}, {0}});
      },
      refuses_with("at point 2"));
}

TEST(Compare, ARowIsTheFitAndMeasureOfItsDesign) {
  const Benchmark franke("franke");
  const Dataset data = franke.run(design(*franke.domain, 200, {.method = "random"}));
  const CompareRow row = compare(data, {.designs = {"greedy"}, .sizes = {30}}).rows.at(0);

  const Design picked = pick_design(data.x, 30, {.method = "greedy"});
  const Model model = fit_gp(data.select_rows(picked.rows));
  Vector errors = model.predict(data.x).mean - data.y;
  errors(picked.rows).setZero();
  EXPECT_NEAR(row.rmse, errors.norm() / std::sqrt(170), 1e-12);
  EXPECT_NEAR(row.max_error, errors.cwiseAbs().maxCoeff(), 1e-12);
  EXPECT_EQ(row.condition_number, model.summary().condition_number);
  EXPECT_NEAR(row.uniformity.mesh_ratio.upper,
              measure(picked.points, Box::around(data.x)).mesh_ratio.upper, 1e-5);
}

TEST(Compare, RepeatsAreAveragedAndAFailedCellSparesTheOthers) {
  const Benchmark franke("franke");
  CompareOptions options{.designs = {"random"},
                         .sizes = {20},
                         .kernels = {Kernel("cubic"), Kernel::matern32()},
                         .noise_sd = 0.01,
                         .repeats = 2};
  const Comparison twice = compare(franke.function, *franke.domain, options);
  options.repeats = 1;
  const double first = compare(franke.function, *franke.domain, options).rows.at(1).rmse;
  EXPECT_THAT(twice.rows.at(0).error, ::testing::HasSubstr("not a covariance"));
  EXPECT_GT(twice.rows.at(1).rmse_sd, 0);
  EXPECT_NEAR(twice.rows.at(1).rmse_sd, std::sqrt(2) * std::abs(first - twice.rows.at(1).rmse),
              1e-12);
}

TEST(Compare, TheNearestValueErrsByAtMostTheCoveringRadius) {
  const Box square = Box::cube(2);
  const auto distance = [](const VectorView& point) { return point.norm(); };
  const CompareRow row =
      compare(distance, square, {.designs = {"greedy"}, .sizes = {41}, .models = {"nearest"}})
          .rows.at(0);
  EXPECT_LE(row.max_error, row.uniformity.covering_radius.upper);
  EXPECT_GT(row.max_error, 0.7 * row.uniformity.covering_radius.upper);
}

TEST(Compare, TheLengthFactorFollowsTheSpacing) {
  const Box box({{"a", 0, 2}, {"b", 0, 8}}, {.isotropic = true});
  CompareOptions options{
      .designs = {"greedy"}, .sizes = {25}, .models = {"rbf"}, .length_factor = 3};
  const double by_rule =
      compare(test_function("sin(a + b)", box.names()), box, options).rows.at(0).rmse;
  options.length_factor.reset();
  options.fit = {.length_scale = {{3 * std::sqrt(16.0 / 25)}}, .isotropic = true};
  EXPECT_NEAR(compare(test_function("sin(a + b)", box.names()), box, options).rows.at(0).rmse,
              by_rule, 1e-10);
}

TEST(Sensitivity, FindsIshigamisIndicesFrom300Runs) {
  const Benchmark ishigami("ishigami");
  const double v1 = std::pow(1 + 0.1 * std::pow(pi, 4) / 5, 2) / 2;
  const double v2 = 49.0 / 8;
  const double v13 = 0.01 * std::pow(pi, 8) * 8 / 225;
  const Vector first = Vector{{v1, v2, 0}} / (v1 + v2 + v13);
  const Vector total = Vector{{v1 + v13, v2, v13}} / (v1 + v2 + v13);
  const Sensitivity found = sensitivity(fit_gp(ishigami.run(300)), *ishigami.domain);
  const Sensitivity rough = sensitivity(fit_gp(ishigami.run(80)), *ishigami.domain);
  for (Index j = 0; j < 3; ++j) {
    EXPECT_NEAR(found.indices[j].first_order, first[j], 0.02);
    EXPECT_NEAR(found.indices[j].total, total[j], 0.02);
    EXPECT_NEAR(found.indices[j].total, total[j], 4 * found.indices[j].total_sd);
  }
  EXPECT_GT(rough.indices[0].total_sd, 2 * found.indices[0].total_sd);
}

TEST(Suggest, ExpectedImprovementIsItsIntegralAlsoFarInTheTail) {
  for (const double z : {1.0, -3.0, -24.9, -25.1, -200.0}) {
    // With the density at z taken out, so that nothing underflows.
    const double step = 1e-4 / std::max(1.0, -z);
    double integral = 0;
    for (int k = 0; k < 400000; ++k) {
      const double gain = (k + 0.5) * step;
      integral += step * gain * std::exp(gain * z - gain * gain / 2);
    }
    EXPECT_NEAR(detail::log_expected_improvement(2 * z, 2),
                std::log(2 * integral / std::sqrt(2 * pi)) - z * z / 2, 1e-6);
  }
}

TEST(Suggest, BringsBraninToItsMinimumIn40Runs) {
  const Benchmark branin("branin");
  int successes = 0;
  for (std::uint64_t seed = 0; seed < 10; ++seed) {
    Points x = design(*branin.domain, 10, {.seed = seed});
    while (x.rows() < 40 && branin.run(x).y.minCoeff() > 0.397887 + 0.01) {
      const Points next =
          suggest(fit_gp(branin.run(x)), *branin.domain, 1, {.goal = Goal::minimize, .seed = seed});
      x.conservativeResize(x.rows() + 1, 2);
      x.bottomRows(1) = next;
    }
    successes += branin.run(x).y.minCoeff() <= 0.397887 + 0.01 ? 1 : 0;
    RecordProperty("runs" + std::to_string(seed), static_cast<int>(x.rows()));
  }
  EXPECT_GE(successes, 9);
}

TEST(Suggest, ExploringLeavesLessVarianceThanRandomPoints) {
  const Benchmark franke("franke");
  const GaussianProcess model = fit_gp(franke.run(design(*franke.domain, 15, {.method = "random"})),
                                       {.length_scale = {{0.3}}, .noise = {{0}}});
  const auto variance_after = [&](const Points& x) {
    return model.with_rows(franke.run(x)).predict(franke.domain->sample(500, 3)).sd.squaredNorm();
  };
  const double explored = variance_after(suggest(model, *franke.domain, 8));
  for (std::uint64_t seed = 1; seed < 20; ++seed)
    EXPECT_LT(explored, variance_after(franke.domain->sample(8, seed)));
}

TEST(Suggest, NeverRepeatsARowThatIsThereOrRunning) {
  const auto domain = parse_domain("box:b=0..1:int,a=1..3:int");
  const Points x{{1, 0}, {2, 1}, {3, 0}};
  const GaussianProcess model = fit_gp({x, Vector{{1, 2, 4}}, {"a", "b"}});
  for (const Goal goal : {Goal::explore, Goal::minimize, Goal::maximize}) {
    const SuggestOptions options{.goal = goal, .pending = Points{{3, 1}}};
    const Points next = suggest(model, *domain, 2, options);
    const Vector codes = next * Eigen::Vector2d(10, 1);
    EXPECT_THAT(codes, ::testing::UnorderedElementsAre(11, 20));
    EXPECT_THAT([&] { suggest(model, *domain, 3, options); },
                refuses_with("No point of the domain is left"));
  }
}

TEST(Suggest, StaysInsideAnyDomain) {
  const auto domain = parse_domain("cube:2", {.where = {"x1 + x2 <= 0.8"}});
  const Points x = domain->sample(12);
  const GaussianProcess model =
      fit_gp(x, evaluate(test_function("x1 + x2 + sin(3 * x1) / 9", domain->names()), x));
  const Points next = suggest(model, *domain, 3, {.goal = Goal::maximize});
  EXPECT_LE(next.rowwise().sum().maxCoeff(), 0.8);
  EXPECT_GT(next.row(0).sum(), 0.79);
}

}  // namespace
}  // namespace quince::testing
