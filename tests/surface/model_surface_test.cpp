// The public names for models and studies. Add to this file, and never take away.
#include <gmock/gmock.h>

#include <cmath>
#include <quince/quince.hpp>

#include "io/scratch.hpp"

namespace {

using quince::Kernel;
using quince::Points;
using quince::Vector;
using ::testing::Contains;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;

quince::Dataset branin_runs(quince::Index count, std::uint64_t seed = 0) {
  const auto domain = quince::parse_domain(quince::usual_domain("branin").value());
  const Points x = quince::design(*domain, count, {.method = "sobol", .seed = seed});
  return {.x = x,
          .y = quince::evaluate(quince::test_function("branin", domain->names()), x),
          .inputs = domain->names(),
          .outputs = {"y"},
          .noise = {},
          .gradients = {},
          .categories = {},
          .source = "",
          .lines = {},
          .left_out = {},
          .warnings = {}};
}

TEST(Surface, Kernels) {
  const Kernel own(quince::CustomKernel{.name = "own",
                                        .value = [](double s) { return std::exp(-s); },
                                        .slope = [](double s) { return -std::exp(-s); }});
  const Points two{{0}, {1}};
  EXPECT_TRUE(own.matrix(two, two).isApprox(Kernel::gaussian().matrix(two, two)));
  EXPECT_EQ((Kernel::matern12() + Kernel::matern72()).name(), "matern12+matern72");
  EXPECT_THAT(Kernel::names(), Contains("thin-plate"));
  EXPECT_EQ(quince::parse_trend("none"), quince::no_trend);
  EXPECT_THAT((std::array{quince::parse_objective("ml"), quince::parse_objective("loo")}),
              ElementsAre(quince::Objective::ml, quince::Objective::loo));
  EXPECT_THAT(
      (std::array{quince::parse_solver("auto"), quince::parse_solver("sparse"),
                  quince::parse_solver("local")}),
      ElementsAre(quince::Solver::automatic, quince::Solver::sparse, quince::Solver::local));
}

TEST(Surface, FitsAndTheirSummaries) {
  const quince::Dataset data = branin_runs(40);
  const quince::GaussianProcess first = quince::fit_gp(data.x, data.y);
  const quince::Parameter no_noise{.fixed = {0}};
  const quince::Model model = quince::fit_gp(data, {.kernel = Kernel::matern52(),
                                                    .trend = 1,
                                                    .length_scale = {.lower = 1, .upper = 1e3},
                                                    .variance = {.start = {1e4}},
                                                    .noise = no_noise,
                                                    .isotropic = false,
                                                    .log_output = false,
                                                    .objective = quince::Objective::reml,
                                                    .solver = quince::Solver::dense,
                                                    .neighbors = 0,
                                                    .starts = 1,
                                                    .from = &first,
                                                    .seed = 0,
                                                    .progress = {}})
                                  .tested(branin_runs(20, 1));
  EXPECT_TRUE(model.options().noise == no_noise && model.data().x == data.x);
  const quince::FitSummary& summary = model.summary();
  EXPECT_THAT((std::array{summary.model, summary.kernel, summary.solver}),
              ElementsAre("gp", "matern52", "dense"));
  EXPECT_TRUE(summary.inputs == data.inputs && summary.left_out.empty());
  EXPECT_TRUE(summary.design.points == 40 && summary.warnings.size() < 5);
  const quince::OutputSummary& output = summary.outputs.at(0);
  const quince::KernelComponent& term = output.components.at(0);
  const quince::TrendSummary& trend = output.trend;
  const quince::SearchSummary& search = output.search;
  const quince::Scores& test = output.test.value();
  EXPECT_TRUE(output.name == "y" && output.kernel == term.kernel);
  EXPECT_TRUE(output.length_scales == term.length_scales && output.variance == term.variance);
  EXPECT_TRUE(output.noise == 0 && output.jitter >= 0 && std::isfinite(output.log_likelihood));
  EXPECT_TRUE(output.gradient_noise.empty() && output.approximation.empty());
  EXPECT_EQ(output.condition_number, summary.condition_number);
  EXPECT_TRUE(trend.degree == 1 && trend.coefficients.size() == 3);
  EXPECT_TRUE(search.evaluations > 0 && !search.stopped.empty());
  EXPECT_TRUE(test.mae <= test.rmse && test.rmse <= test.max_error && test.coverage95 > 0.5);
  EXPECT_GT(output.loo.q2, 0.99);
  EXPECT_THAT(quince::to_json(summary), HasSubstr("log_likelihood"));
  EXPECT_THAT(quince::to_html(model), HasSubstr("<svg"));
}

TEST(Surface, Predictions) {
  const quince::Dataset data = branin_runs(20);
  const quince::GaussianProcess gp(quince::fit("gp", data, {.noise = {.fixed = {0}}}));
  const quince::Prediction at = gp.predict(
      data.x, {.output = 0, .sd = true, .with_noise = true, .gradient = true, .progress = {}});
  EXPECT_TRUE(at.mean.isApprox(data.y, 1e-6) && at.sd.size() == 20 && at.gradient.cols() == 2);
  EXPECT_THAT(at.warnings, IsEmpty());
  const Points query{{1, 5}};
  EXPECT_NEAR(std::sqrt(gp.covariance(query)(0, 0)), gp.predict(query).sd[0], 1e-3);
  const quince::Samples samples = gp.sample(query, 3, 7);
  EXPECT_TRUE(samples.values.cols() == 3 && samples.warnings.empty());
  EXPECT_EQ(gp.with_rows(branin_runs(4, 1).select_rows({0, 2})).data().x.rows(), 22);

  const quince::Model rbf = quince::fit_rbf(data.x, data.y, {.kernel = Kernel("cubic")});
  EXPECT_GT(rbf.predict(query, {.power = true}).power[0], 0);
  const quince::Model again = quince::fit_rbf(data, rbf.options());
  EXPECT_EQ(quince::parse_model(quince::to_json(again), "text").predict(query).mean,
            rbf.predict(query).mean);
}

using SurfaceFiles = quince::testing::ScratchTest;

TEST_F(SurfaceFiles, ModelsMeetTables) {
  const quince::Table table =
      quince::parse_table("x,c,y\n0,a,0\n1,b,2\n2,a,1\n3,b,4\n4,a,1\n", "runs");
  const quince::Dataset data = quince::select_data(
      table, quince::ColumnChoice{.inputs = {"x", "c"}, .outputs = {"y"}, .noise = {}}, nullptr);
  const quince::Category& category = data.categories.at(0);
  EXPECT_TRUE(category.column == "c" && category.levels.size() == 2);
  EXPECT_EQ(quince::select_like(table, data).x, quince::select_inputs(table, data));
  EXPECT_THAT(quince::columns_like(data).outputs, ElementsAre("y"));

  quince::save(quince::fit_gp(data), folder / "model.json");
  const quince::Model model = quince::load(folder / "model.json", {});
  const quince::TablePredictOptions options{.with_noise = true,
                                            .gradient = false,
                                            .power = false,
                                            .samples = 1,
                                            .seed = 0,
                                            .progress = {}};
  const quince::TablePrediction whole = quince::predict(model, table, options);
  quince::write_table(folder / "runs.csv", table);
  quince::TableReader reader(folder / "runs.csv");
  std::string streamed;
  quince::TableWriter writer([&](std::string_view part) { streamed += part; });
  const quince::Team alone{.rank = 0, .size = 1, .exchange = quince::Team().exchange};
  EXPECT_EQ(quince::predict(model, reader, writer, options, alone), whole.warnings);
  EXPECT_EQ(streamed, quince::to_csv(whole.table));
}

TEST(Surface, Studies) {
  const quince::Dataset data = branin_runs(30);
  const quince::Box box = quince::Box::around(data.x);
  const quince::TestFunction sum = [](const quince::VectorView& point) { return point.sum(); };
  const quince::CompareOptions options{.designs = {"greedy"},
                                       .sizes = {9},
                                       .models = {"rbf"},
                                       .kernels = {Kernel::matern52()},
                                       .fit = {.trend = 1},
                                       .length_factor = 2,
                                       .noise_sd = 0,
                                       .repeats = 2,
                                       .test_points = 50,
                                       .seed = 0,
                                       .progress = {},
                                       .resume = "",
                                       .team = {}};
  const quince::Comparison comparison = quince::compare(sum, box, options);
  const quince::CompareRow& row = comparison.rows.at(0);
  EXPECT_THAT((std::array{row.design, row.model, row.kernel, row.error}),
              ElementsAre("greedy", "rbf", "matern52", ""));
  EXPECT_TRUE(row.points == row.uniformity.points && row.condition_number > 1 && row.seconds >= 0);
  EXPECT_LT(row.jitter + row.rmse + row.rmse_sd + row.max_error, 1e-9);
  EXPECT_THAT(quince::to_json(comparison), HasSubstr("rmse"));
  EXPECT_THAT(quince::to_html(comparison), HasSubstr("<svg"));
  EXPECT_EQ(quince::to_table(quince::compare(data, options)).rows(), 1);
  EXPECT_EQ(quince::compare(data, box, options).rows.at(0).error, "");
  EXPECT_THAT(quince::test_function_names(), Contains("franke"));
  EXPECT_THAT(quince::to_html(quince::measure(data.x, box), data.x, box), HasSubstr("<svg"));

  const quince::GaussianProcess model = quince::fit_gp(data);
  EXPECT_THAT((std::array{quince::parse_goal("explore"), quince::parse_goal("maximize")}),
              ElementsAre(quince::Goal::explore, quince::Goal::maximize));
  const quince::SuggestOptions wanted{.goal = quince::Goal::minimize,
                                      .pending = Points{{1, 5}},
                                      .output = 0,
                                      .seed = 0,
                                      .progress = {}};
  EXPECT_TRUE(box.contains(quince::suggest(model, box, 1, wanted).row(0)));
  const quince::Sensitivity shares = quince::sensitivity(
      model, box, quince::SensitivityOptions{.samples = 1024, .seed = 0, .progress = {}});
  const quince::SobolIndex& index = shares.indices.at(0);
  EXPECT_TRUE(index.output == "y" && index.input == data.inputs[0] && shares.warnings.empty());
  EXPECT_LT(index.first_order + index.first_order_sd, index.total - index.total_sd);
  EXPECT_THAT(quince::to_json(shares), HasSubstr("first_order"));
}

TEST(Surface, ModelWithDomain) {
  const auto box = std::make_shared<quince::Box>(
      std::vector<quince::Range>{{.name = "t, in K", .low = 1, .high = 2},
                                 {.name = "metal", .categories = {"steel", "brass"}}});
  const std::string formula = "x1^2 + (metal == 'brass')";
  const quince::Points x = quince::design(*box, 12);
  const quince::Vector y = x.col(0).cwiseAbs2() + x.col(1);
  quince::Table runs = quince::to_table(x, *box);
  EXPECT_TRUE(quince::evaluate(formula, runs).isApprox(y));
  EXPECT_TRUE(quince::evaluate(quince::test_function(formula, *box), x).isApprox(y));
  runs.append("y", y);

  const auto fitted = quince::fit_gp(quince::select_data(runs, *box), {.domain = box});
  const quince::GaussianProcess model(quince::parse_model(quince::to_json(fitted), "the text"));
  EXPECT_EQ(model.predict(x).mean, quince::fit_gp(x, y, {.domain = box}).predict(x).mean);
  EXPECT_LT(model.tested({x, y}).summary().outputs[0].test.value().rmse, 1e-3);
  EXPECT_EQ(
      model.with_rows({quince::Points{{1.234, 1}}, quince::Matrix{{2.522756}}}).data().x(12, 2), 1);

  const quince::DomainText words = quince::to_text(*quince::domain_of(model)).value();
  EXPECT_EQ(quince::parse_domain(words.text, words.options)->names(), box->names());
  const quince::Points next = quince::suggest(model, 1, {.goal = quince::Goal::maximize});
  EXPECT_EQ(quince::to_table(next, model).text(1)[0], "brass");
  EXPECT_EQ(quince::sensitivity(model, {.samples = 256}).indices.size(), 2);
}

}  // namespace
