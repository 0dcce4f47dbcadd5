// What every predictor that is built from several processes must do.
#include <quince/core/runtime.hpp>
#include <quince/models/model_file.hpp>

#include "models/fixtures.hpp"

namespace quince::testing {
namespace {

struct Composite {
  std::string name;
  std::string model;
  FitOptions options;
  double noise = 0;  ///< Its sd over the square of the first input, which reaches 1.2.
  Index replicates = 1;
  Index outputs = 1;
  Index levels = 0;
};

Matrix composite_truth(const Points& x, Index outputs) {
  return Matrix::NullaryExpr(x.rows(), outputs, [&](Index i, Index j) {
    return std::exp(std::sin(3 * x(i, 0) + 0.3 * j) + x(i, 1) * x(i, 1));
  });
}

class CompositeContract : public ::testing::TestWithParam<Composite> {
 protected:
  static Dataset data(Index sites = 30, std::uint64_t seed = 0) {
    const Composite& kind = GetParam();
    const Points x =
        (uniform_points(sites, 2, seed).array() + 0.2).matrix().replicate(kind.replicates, 1);
    Dataset made{x, composite_truth(x, kind.outputs)};
    made.y.col(0).array() +=
        normal_noise(x.rows(), kind.noise, seed).array() * x.col(0).array().square();
    return made;
  }
  static Dataset with_levels(Dataset dear) {
    for (Index level = GetParam().levels; level > 0; --level) {
      const Points x = uniform_points(40, 2, 5 + level).array() + 0.2;
      add_low_fidelity(
          dear, {x, (0.8 * composite_truth(x, dear.y.cols())).colwise() + 0.3 * level * x.col(0)});
    }
    return dear;
  }
  static GaussianProcess fitted(const Dataset& values) {
    return GaussianProcess(fit(GetParam().model, values, GetParam().options));
  }
  static Points queries() { return 0.8 * uniform_points(6, 2, 9).array() + 0.3; }
};

TEST_P(CompositeContract, AnswersAgreeWithEachOther) {
  const GaussianProcess model = fitted(with_levels(data()));
  const Prediction all = model.predict(queries(), {.gradient = true, .interval = 0.8});
  EXPECT_LT(largest_gap(all.mean, composite_truth(queries(), 1)), 0.03 + 1.44 * GetParam().noise);
  EXPECT_LT(largest_gap(all.gradient, difference_gradient(model, queries(), 1e-3)), 2e-3);
  EXPECT_NEAR(model.predict(queries().row(2)).mean[0], all.mean[2], 1e-7);

  const Matrix joint = model.covariance(queries());
  EXPECT_LT(largest_gap(joint.diagonal().cwiseSqrt(), all.sd), 0.02 * all.sd.maxCoeff());
  constexpr Index count = 20000;
  const Matrix apart = model.sample(queries(), count, 3).values.colwise() - all.mean;
  EXPECT_LT(largest_gap(apart * apart.transpose() / count, joint), 0.15 * joint.maxCoeff());
  for (Index i = 0; i < apart.rows(); ++i) {
    const Eigen::ArrayXd drawn = apart.row(i).array() + all.mean[i];
    EXPECT_NEAR((drawn < all.lower[i]).count(), 0.1 * count, 0.012 * count);
    EXPECT_NEAR((drawn > all.upper[i]).count(), 0.1 * count, 0.012 * count);
  }

  const Model tested = model.tested(data(10, 4));
  const std::string text = to_json(tested);
  const Model loaded = parse_model(text, "text");
  const PredictOptions last{
      .output = GetParam().outputs - 1, .with_noise = true, .gradient = true, .interval = 0.9};
  const Prediction before = model.predict(queries(), last);
  const Prediction after = loaded.predict(queries(), last);
  EXPECT_TRUE(before.mean == after.mean && before.sd == after.sd);
  EXPECT_TRUE(before.gradient == after.gradient && before.upper == after.upper);
  EXPECT_TRUE(to_json(loaded) == text);

  const Dataset far{Points{{1.6, 1.3}}, composite_truth(Points{{1.6, 1.3}}, GetParam().outputs)};
  const Model grown = parse_model(to_json(loaded.with_rows(far)), "text");
  EXPECT_LT(std::abs(grown.predict(far.x).mean[0] - far.y(0, 0)),
            std::abs(model.predict(far.x).mean[0] - far.y(0, 0)));
}

TEST_P(CompositeContract, DoesNotDependOnUnitsRowOrderOrThreads) {
  const GaussianProcess model = fitted(with_levels(data()));
  const Vector mean = model.predict(queries()).mean;
  const int usual = threads();
  set_threads(usual == 1 ? 2 : 1);
  EXPECT_TRUE(fitted(with_levels(data())).predict(queries()).mean == mean);
  set_threads(usual);

  Dataset moved = with_levels(data().select_rows(detail::Random(1).permutation(data().x.rows())));
  const auto rescale = [](Dataset& level) {
    level.x.col(1) *= 1e5;
    level.y *= 1e-7;
  };
  rescale(moved);
  for (Dataset& level : moved.low_fidelity) rescale(level);
  Points there = queries();
  there.col(1) *= 1e5;
  EXPECT_LT(largest_gap(1e7 * fitted(moved).predict(there).mean, mean),
            0.1 * model.summary().outputs[0].loo.rmse);
}

INSTANTIATE_TEST_SUITE_P(
    EveryKind, CompositeContract,
    ::testing::Values(Composite{"automatic", "auto"},
                      Composite{"bounded", "auto", {.output_bounds = {.lower = 0}}, 0.1},
                      Composite{"replicated", "auto", {}, 0.1, 3},
                      Composite{"varying", "gp", {.noise = {.varying = true}}, 0.2, 4},
                      Composite{"automatic_varying", "auto", {.noise = {.varying = true}}, 0.2, 4},
                      Composite{
                          .name = "curve", .model = "gp", .options = {.curve = true}, .outputs = 9},
                      Composite{.name = "log_curve",
                                .model = "auto",
                                .options = {.log_output = true, .curve = true},
                                .outputs = 9},
                      Composite{.name = "three_levels", .model = "gp", .noise = 0.05, .levels = 2},
                      Composite{.name = "curve_levels",
                                .model = "gp",
                                .options = {.curve = true},
                                .noise = 0.05,
                                .outputs = 3,
                                .levels = 1}),
    [](const auto& test) { return test.param.name; });

}  // namespace
}  // namespace quince::testing
