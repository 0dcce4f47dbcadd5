// The public names for using a model. Add to this file, and never take away.
#include <gtest/gtest.h>

#include <cmath>
#include <filesystem>
#include <quince/quince.hpp>

#include "support/refusal.hpp"

namespace {

quince::Model fit_bowl(const quince::Box& box, const quince::FitOptions& options = {}) {
  const quince::Points x = quince::design(box, 30);
  const quince::Vector y = (x.col(0).array() - 0.25).square() + x.col(1).array();
  return quince::fit_gp(x, y, options);
}

TEST(Surface, Optimize) {
  const quince::Box box = quince::Box::cube(2);
  const quince::Model model = fit_bowl(box);
  const quince::Goals goals{.minimize = {"y"}, .fix = {"x2=0.5"}};
  const quince::Optimum best =
      quince::optimize(model, box, goals, {.points = 1, .seed = 1, .progress = {}});
  EXPECT_NEAR(best.points(0, 0), 0.25, 0.01);
  EXPECT_NEAR(best.mean(0, 0), 0.5, 0.01);
  EXPECT_EQ(best.table.numbers({3})(0, 0), best.sd(0, 0));
  EXPECT_EQ(best.goals, goals);
  EXPECT_TRUE(best.warnings.empty());
  EXPECT_NEAR(quince::optimize(model, goals).points(0, 0), 0.25, 0.01);
  EXPECT_THAT(quince::to_html(best, model), testing::HasSubstr("Best point"));
  const quince::Progress stop = [](std::string_view, double) { return false; };
  EXPECT_THROW(quince::optimize(model, goals, {.progress = stop}), quince::Cancelled);
}

TEST(Surface, Propagate) {
  const quince::Box box = quince::Box::cube(2);
  const quince::Model model = fit_bowl(box);
  const quince::PropagateOptions options{.vary = {"x1=0.25", "x2=normal:0.5,0.1"},
                                         .event = {"y > 0.6"},
                                         .correlation = {},
                                         .draws = std::nullopt,
                                         .quantiles = {0.5},
                                         .samples = 2048,
                                         .seed = 1,
                                         .progress = {}};
  const quince::Propagation result = quince::propagate(model, box, options);
  const quince::OutputDistribution& y = result.outputs[0];
  EXPECT_NEAR(y.mean.value, 0.5, 0.01);
  EXPECT_LT(y.sd.lower, y.sd.upper);
  EXPECT_NEAR(y.quantiles[0].value, 0.5, 0.01);
  EXPECT_NEAR(y.histogram.shares.sum(), 1, 0.002);
  const quince::EventProbability& event = result.events[0];
  EXPECT_NEAR(event.probability.value, 0.1587, 0.01);
  EXPECT_NEAR(event.histograms[0].shares.sum(), event.probability.value, 0.001);
  EXPECT_EQ(event.threshold, 0.6);
  EXPECT_EQ(quince::to_json(quince::propagate(model, options)), quince::to_json(result));
  EXPECT_THAT(quince::to_html(result), testing::HasSubstr("Events"));
}

TEST(Surface, SensitivityUnderDistributions) {
  const quince::Sensitivity result =
      quince::sensitivity(fit_bowl(quince::Box::cube(2)),
                          {.samples = 1024, .vary = {"x1=uniform:0,0.5"}, .pairs = true});
  EXPECT_NEAR(result.pairs[0].second_order, 0, 0.01);
  const quince::MainEffect& effect = result.effects[1];
  EXPECT_LT(((effect.means - effect.values).array() - 1.0 / 48).abs().maxCoeff(), 0.005);
  EXPECT_THAT(quince::to_html(result), testing::HasSubstr("x1 with x2"));
}

TEST(Surface, ExportModel) {
  const quince::Box box = quince::Box::cube(2);
  const std::string path = testing::TempDir() + "quince_bowl.c";
  EXPECT_TRUE(quince::export_model(fit_bowl(box), path, {.sd = false, .domain = nullptr}).empty());
  EXPECT_THAT(quince::read_file(path), testing::HasSubstr("void quince_bowl_predict("));
  std::filesystem::remove(path);

  const quince::Kernel own(
      {"mine", [](double s) { return std::exp(-s); }, [](double s) { return -std::exp(-s); }});
  EXPECT_THAT([&] { quince::export_model(fit_bowl(box, {.kernel = own}), path); },
              quince::testing::refuses_with("kernel of your own"));
}

}  // namespace
