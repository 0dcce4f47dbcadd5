// Replicates are reduced to their means, counts and scatter. The reference is the fit that keeps a
// row for each, which known noise gives.
#include "models/fitting/scaled_output.hpp"
#include "models/fixtures.hpp"

namespace quince::testing {
namespace {

Dataset replicated_data() {
  std::vector<Index> rows;
  for (Index site = 0; site < 20; ++site) rows.insert(rows.end(), 1 + site % 4, site);
  std::vector<Index> shuffled;
  for (const Index place : detail::Random(2).permutation(std::ssize(rows)))
    shuffled.push_back(rows[place]);
  Dataset data = smooth_values(20, 2).select_rows(shuffled);
  data.y += normal_noise(data.y.rows(), 0.1);
  return data;
}

TEST(Replicates, GiveTheLikelihoodPredictionsAndScoresOfAllRows) {
  for (const bool log_output : {false, true}) {
    Dataset data = replicated_data();
    FitOptions options{.trend = 1,
                       .length_scale = {{0.4}},
                       .variance = {{2}},
                       .noise = {{0.02}},
                       .log_output = log_output};
    const Model reduced = fit_gp(data, options);
    data.noise = 0.02 * data.y.array().pow(log_output ? 2 : 0);
    options.noise = {};
    const Model whole = fit_gp(data, options);

    const Points queries = uniform_points(9, 2, 5);
    EXPECT_LT(largest_gap(reduced.predict(queries).mean, whole.predict(queries).mean), 1e-10);
    EXPECT_LT(largest_gap(reduced.predict(queries).sd, whole.predict(queries).sd), 1e-10);
    const OutputSummary& ours = reduced.summary().outputs[0];
    const OutputSummary& theirs = whole.summary().outputs[0];
    EXPECT_NEAR(ours.log_likelihood, theirs.log_likelihood, 1e-8);
    EXPECT_NEAR(ours.loo.rmse, theirs.loo.rmse, 1e-10);
    EXPECT_EQ(ours.loo.coverage95, theirs.loo.coverage95);
  }
}

TEST(Replicates, GiveTheCostAndGradientOfAllRowsOnBothSolvers) {
  using namespace detail;
  const ModelSpec spec = checked_spec(ModelKind::gp, replicated_data(), {.neighbors = 60});
  std::vector<Finding> warnings;
  const SharedProblem reduced = scale_output(spec, 0, Kernel::matern52(), {}, warnings).problem;
  const SharedProblem whole =
      scale_output(spec, 0, Kernel::matern52(), {.merges_all_copies = true}, warnings).problem;
  ASSERT_EQ(reduced->runs(), 20);
  ASSERT_EQ(whole->runs(), 50);
  const Hyperparameters at{.terms = {{1.3, Vector{{0.5, 0.8}}}}, .noise = 0.03};
  for (const Solver solver : {Solver::dense, Solver::local}) {
    for (const CostSettings settings :
         {CostSettings{}, CostSettings{Criterion::restricted_likelihood, true}}) {
      const Cost ours = solver_for(solver, *reduced).cost(reduced, settings, at)(at).value();
      const Cost theirs = solver_for(Solver::dense, *whole).cost(whole, settings, at)(at).value();
      // A restricted likelihood holds a constant that depends on the trend's basis.
      if (!settings.profiled) {
        EXPECT_NEAR(ours.value, theirs.value, 1e-8);
      }
      EXPECT_NEAR(ours.scale, theirs.scale, 1e-10);
      EXPECT_LT(largest_gap(ours.gradient, theirs.gradient), 1e-7);
    }
  }
}

}  // namespace
}  // namespace quince::testing
