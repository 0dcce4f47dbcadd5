// What every model must do, with every kernel.
#include <quince/models/model_file.hpp>

#include "kernels/radial_function.hpp"
#include "models/fixtures.hpp"

namespace quince::testing {
namespace {

Kernel cauchy_kernel() {
  return Kernel(CustomKernel{"cauchy", [](double s) { return std::pow(1 + s, -1.5); },
                             [](double s) { return -1.5 * std::pow(1 + s, -2.5); }});
}

struct Variant {
  std::string model;
  Kernel kernel;
  bool gradients = false;
};

std::vector<Variant> all_variants() {
  std::vector<Kernel> kernels{Kernel("matern12+gaussian"), cauchy_kernel()};
  for (const std::string& name : Kernel::names()) {
    if (name != "auto") kernels.emplace_back(name == "phs:K" ? "phs:4" : name);
  }
  std::vector<Variant> variants{{"gp", Kernel::matern52(), true}, {"rbf", Kernel("quintic"), true}};
  for (const Kernel& kernel : kernels) {
    variants.push_back({"rbf", kernel});
    if (detail::radial_functions(kernel, 2)[0].least_trend < 0) variants.push_back({"gp", kernel});
  }
  return variants;
}

class Contract : public ::testing::TestWithParam<Variant> {
 protected:
  static constexpr Index rows = 30;

  static Dataset data() {
    return GetParam().gradients ? smooth_data(rows, 2) : smooth_values(rows, 2);
  }
  static Points queries() { return uniform_points(7, 2, 9); }

  /// Interpolation with fixed parameters, on raw distances so that no row sets the scale.
  static FitOptions fixed(double input_unit = 1, double output_unit = 1) {
    FitOptions options{.kernel = GetParam().kernel, .noise = {{0}}, .isotropic = true};
    if (detail::radial_functions(options.kernel, 2)[0].has_length_scale) {
      options.length_scale = {{0.35 * input_unit}};
    }
    if (GetParam().model == "gp") options.variance = {{output_unit * output_unit}};
    return options;
  }
  static Model fitted(const Dataset& values, const FitOptions& options) {
    return fit(GetParam().model, values, options);
  }
  /// A fresh fit with a model's parameters. The weights of a sum can be fixed only in a GP, whose
  /// mean is the same.
  static Model refitted(const Model& model, const Dataset& values) {
    const std::vector<KernelComponent>& terms = model.summary().outputs[0].components;
    if (terms.size() == 1) return fitted(values, fixed());
    FitOptions options = fixed();
    options.variance.fixed = {terms[0].variance, terms[1].variance};
    return fit_gp(values, options);
  }
  static Model searched() { return fitted(data(), {.kernel = GetParam().kernel, .noise = {{0}}}); }
};

TEST_P(Contract, PredictsOnePointAsAmongOthers) {
  const Model model = fitted(data(), fixed());
  const PredictOptions options{.power = GetParam().model == "rbf"};
  const Prediction all = model.predict(queries(), options);
  for (Index i = 0; i < all.mean.size(); ++i) {
    const Prediction one = model.predict(queries().row(i), options);
    EXPECT_NEAR(one.mean[0], all.mean[i], 1e-13);
    EXPECT_NEAR((options.power ? one.power : one.sd)[0], (options.power ? all.power : all.sd)[i],
                1e-8);
  }
}

TEST_P(Contract, Interpolates) {
  const Prediction prediction = fitted(data(), fixed()).predict(data().x, {.gradient = true});
  EXPECT_LT(largest_gap(prediction.mean, data().y), 1e-8);
  if (GetParam().gradients) {
    EXPECT_LT(largest_gap(prediction.gradient, data().gradients), 1e-6);
  }
  EXPECT_LT(prediction.sd.norm(), 1e-5);
  EXPECT_LT(largest_gap(searched().predict(data().x).mean, data().y), 1e-4);
}

TEST_P(Contract, GradientMatchesFiniteDifferences) {
  const Model model = fitted(data(), fixed());
  EXPECT_LT(largest_gap(model.predict(queries(), {.gradient = true}).gradient,
                        difference_gradient(model, queries())),
            1e-5);
  const Points at_data = data().x.topRows(3);
  EXPECT_LT(largest_gap(model.predict(at_data, {.gradient = true}).gradient,
                        difference_gradient(model, at_data)),
            1e-3);
}

TEST_P(Contract, LeaveOneOutMatchesRefitting) {
  const Model model = fitted(data(), fixed());
  Vector errors(rows);
  double covered = 0;
  for (Index out = 0; out < rows; ++out) {
    std::vector<Index> others;
    for (Index row = 1; row < rows; ++row) others.push_back((out + row) % rows);
    const Prediction prediction =
        refitted(model, data().select_rows(others)).predict(data().x.row(out));
    errors[out] = std::abs(prediction.mean[0] - data().y(out));
    if (prediction.sd.size() > 0 && errors[out] <= 1.959964 * prediction.sd[0]) ++covered;
  }
  const Scores& loo = model.summary().outputs[0].loo;
  EXPECT_NEAR(loo.rmse, errors.norm() / std::sqrt(rows), 1e-6);
  EXPECT_NEAR(loo.max_error, errors.maxCoeff(), 1e-6);
  if (GetParam().model == "gp") {
    EXPECT_DOUBLE_EQ(loo.coverage95, covered / rows);
  }
}

TEST_P(Contract, DoesNotDependOnUnitsOrRowOrder) {
  const Dataset other = data().select_rows(detail::Random(1).permutation(rows));
  Dataset moved = other;
  moved.x = 1e5 * (other.x.array() + 3);
  moved.y = 1e-7 * (other.y.array() - 11);
  moved.gradients *= 1e-12;
  const Points moved_queries = 1e5 * (queries().array() + 3);

  const Prediction expected = fitted(data(), fixed()).predict(queries());
  const Prediction actual = fitted(moved, fixed(1e5, 1e-7)).predict(moved_queries);
  EXPECT_LT(largest_gap(1e7 * actual.mean.array() + 11, expected.mean), 1e-6);
  EXPECT_LT((1e7 * actual.sd - expected.sd).norm(), 1e-6);

  // A search may end a little elsewhere, but well within the model's own error.
  const Model reference = searched();
  const Vector mean =
      fitted(moved, {.kernel = GetParam().kernel, .noise = {{0}}}).predict(moved_queries).mean;
  EXPECT_LT(largest_gap(1e7 * mean.array() + 11, reference.predict(queries()).mean),
            0.1 * reference.summary().outputs[0].loo.max_error);
}

TEST_P(Contract, IsTheSameToTheBitAfterSavingAndLoading) {
  const Model model = searched().tested(smooth_values(10, 2, 4));
  const std::string text = to_json(model);
  const Model loaded = parse_model(text, "text", {cauchy_kernel()});
  const PredictOptions all{.gradient = true, .power = GetParam().model == "rbf"};
  const Prediction before = model.predict(queries(), all);
  const Prediction after = loaded.predict(queries(), all);
  EXPECT_TRUE(before.mean == after.mean && before.sd == after.sd);
  EXPECT_TRUE(before.gradient == after.gradient && before.power == after.power);
  EXPECT_TRUE(to_json(loaded) == text);
}

TEST_P(Contract, AddedRowsGiveTheFreshFit) {
  Dataset all = data();
  all.x.row(rows - 1) << 3, -2;
  std::vector<Index> first(rows - 2);
  for (Index row = 0; row < rows - 2; ++row) first[row] = row;
  const Model grown =
      fitted(all.select_rows(first), fixed()).with_rows(all.select_rows({rows - 2, rows - 1}));
  const Model fresh = refitted(grown, all);
  EXPECT_LT(largest_gap(grown.predict(queries()).mean, fresh.predict(queries()).mean), 1e-6);
  if (GetParam().model == "gp") {
    EXPECT_LT(largest_gap(grown.predict(queries()).sd, fresh.predict(queries()).sd), 1e-8);
  }
  EXPECT_NEAR(grown.summary().outputs[0].loo.rmse / fresh.summary().outputs[0].loo.rmse, 1, 1e-5);
}

INSTANTIATE_TEST_SUITE_P(EveryKernel, Contract, ::testing::ValuesIn(all_variants()),
                         [](const auto& test) {
                           std::string name = test.param.model + '_' + test.param.kernel.name() +
                                              (test.param.gradients ? "_gradients" : "");
                           std::replace_if(
                               name.begin(), name.end(),
                               [](unsigned char c) { return std::isalnum(c) == 0; }, '_');
                           return name;
                         });

}  // namespace
}  // namespace quince::testing
