#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <quince/core/error.hpp>

#include "core/checks.hpp"
#include "models/pose.hpp"
#include "models/rows.hpp"

namespace quince::detail {
namespace {

void check_shapes(const Dataset& data) {
  const Index n = data.x.rows();
  if (n == 0 || data.x.cols() == 0 || data.y.cols() == 0) {
    throw Error(fmt::format("The data has {} rows, {} inputs and {} outputs", n, data.x.cols(),
                            data.y.cols()),
                "Give at least one of each");
  }
  const auto require = [](std::string_view what, Index given, Index wanted, bool optional) {
    if (given == wanted || (optional && given == 0)) return;
    throw Error(fmt::format("The data has {} {} where its inputs and outputs call for {}", given,
                            what, wanted),
                "Give one row for each run, and one column for each input and output");
  };
  require("rows of outputs", data.y.rows(), n, false);
  require("input names", std::ssize(data.inputs), data.x.cols(), true);
  require("output names", std::ssize(data.outputs), data.y.cols(), true);
  require("line numbers", std::ssize(data.lines), n, true);
  if (data.noise.size() > 0) {
    require("rows of noise", data.noise.rows(), n, false);
    if (data.noise.cols() > 1) require("columns of noise", data.noise.cols(), data.y.cols(), false);
  }
  if (data.gradients.size() > 0) {
    require("rows of gradients", data.gradients.rows(), n, false);
    require("columns of gradients", data.gradients.cols(), data.x.cols() * data.y.cols(), false);
  }
}

void check_values(const Dataset& data, const FitOptions& options) {
  require_finite(data.x, "the inputs");
  require_finite(data.y, "the outputs");
  require_finite(data.noise, "the noise");
  require_finite(data.gradients, "the gradients");
  // Variances are in the outputs' squared units, and ranges are differences of inputs.
  if (data.x.cwiseAbs().maxCoeff() > 1e300 || data.y.cwiseAbs().maxCoeff() > 1e140) {
    throw Error("The data holds an input beyond 1e300 or an output beyond 1e140",
                "Remove any such marks for missing values, or use larger units");
  }
  Index row = 0;
  Index column = 0;
  if (data.noise.size() > 0 && data.noise.minCoeff(&row, &column) < 0) {
    throw Error(fmt::format("The noise in {} is negative", describe_rows(data, {row})),
                "Give variances, which are at least 0");
  }
  if (options.log_output && data.y.minCoeff(&row, &column) <= 0) {
    throw Error(fmt::format("Output '{}' is {} in {}, which has no logarithm", data.outputs[column],
                            data.y(row, column), describe_rows(data, {row})),
                "Fit it without --log-output, or remove the row");
  }
}

/// `counts` are the lengths that a list may have.
void check_parameter(const Parameter& parameter, std::string_view name, bool may_be_zero,
                     const std::vector<Index>& counts) {
  if (!parameter.fixed.empty() &&
      (!parameter.start.empty() || parameter.lower || parameter.upper)) {
    throw Error(fmt::format("The {} is both fixed and given a start or bounds", name),
                "Either fix it or let it be fitted");
  }
  std::vector<double> values = parameter.fixed.empty() ? parameter.start : parameter.fixed;
  if (!values.empty() && std::count(counts.begin(), counts.end(), std::ssize(values)) == 0) {
    throw Error(fmt::format("The {} has {} values", name, values.size()),
                counts.back() == 1 ? "Give one" : fmt::format("Give one, or {}", counts.back()));
  }
  if (parameter.upper) values.push_back(*parameter.upper);
  if (parameter.lower && *parameter.lower != 0) values.push_back(*parameter.lower);
  for (const double value : values) {
    if (std::isfinite(value) && (value > 0 || (value == 0 && may_be_zero))) continue;
    throw Error(fmt::format("The {} cannot be {}", name, value), "Give a positive, finite number");
  }
  if (parameter.upper && parameter.lower.value_or(0) >= *parameter.upper) {
    throw Error(fmt::format("The bounds on the {} leave no room: {} to {}", name,
                            parameter.lower.value_or(0), *parameter.upper),
                "Give the lower bound first, or fix the value");
  }
}

void check_options(ModelKind kind, const FitOptions& options, Index dimension) {
  const Index terms = std::max<Index>(1, std::ssize(KernelTerm::of(options.kernel)));
  const Index lengths = options.isotropic ? 1 : dimension;
  check_parameter(options.length_scale, "length scale", false, {1, lengths, terms * lengths});
  check_parameter(options.variance, "variance", false, {1, terms});
  check_parameter(options.noise, "noise", !options.noise.fixed.empty(), {1});
  if (kind == ModelKind::rbf && options.variance != Parameter{}) {
    throw Error("An RBF has no variance", "Leave it out, or use --model gp");
  }
  if (kind == ModelKind::rbf && options.objective == Objective::reml) {
    throw Error("An RBF has no likelihood to restrict",
                "Leave the objective out, or use --model gp");
  }
  if (options.neighbors < 0 || options.neighbors == 1) {
    throw Error(fmt::format("{} neighbours are too few", options.neighbors), "Give at least 2");
  }
  if (options.starts < 1 || options.starts > 1000) {
    throw Error(fmt::format("The search cannot have {} starts", options.starts), "Give 1 to 1000");
  }
}

}  // namespace

Criterion Setting::criterion() const {
  if (!is_gp()) return Criterion::loo_error;
  if (options.objective == Objective::loo) return Criterion::loo_probability;
  return options.objective == Objective::reml ? Criterion::restricted_likelihood
                                              : Criterion::likelihood;
}

bool Setting::fits_noise() const {
  if (options.noise == Parameter{}) return is_gp() && data.noise.size() == 0;
  return options.noise.fixed.empty();
}

Setting checked_setting(ModelKind kind, Dataset data, const FitOptions& options) {
  check_shapes(data);
  if (data.inputs.empty()) data.inputs = numbered_names(data.x.cols());
  for (Index k = std::ssize(data.outputs); k < data.y.cols(); ++k) {
    data.outputs.push_back(data.y.cols() == 1 ? "y" : fmt::format("y{}", k + 1));
  }
  check_values(data, options);
  check_options(kind, options, data.x.cols());

  Setting setting{kind, std::move(data), options};
  setting.options.progress = {};
  setting.options.from = nullptr;
  setting.inputs = InputScaling::of(setting.data.x, options);
  const Vector low = setting.data.x.colwise().minCoeff();
  const Vector high = setting.data.x.colwise().maxCoeff();
  const Vector margin = (high - low) * std::clamp(3.0 / setting.data.x.rows(), 0.05, 0.1);
  setting.reach = {low - margin, high + margin};
  return setting;
}

}  // namespace quince::detail
