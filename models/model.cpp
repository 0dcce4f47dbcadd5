#include <fmt/core.h>

#include <cmath>
#include <quince/core/error.hpp>

#include "core/checks.hpp"
#include "core/reporter.hpp"
#include "models/diagnosis.hpp"
#include "models/pose.hpp"
#include "models/queries.hpp"
#include "models/scores.hpp"

namespace quince {
namespace detail {
namespace {

/// Calls `work` with the scaled sites of each block of queries, and the block's first row.
void for_each_block(const Setting& setting, const PointsView& queries, const Progress& progress,
                    const std::function<void(const Sites&, Index)>& work) {
  constexpr Index block = 192 * compute::tile;
  Reporter reporter(progress, "predicting", queries.rows());
  for (Index begin = 0; begin < queries.rows(); begin += block) {
    const Index count = std::min(block, queries.rows() - begin);
    work({setting.inputs.apply(queries.middleRows(begin, count))}, begin);
    reporter.advance(count);
  }
}

/// The derivative of the scaled variance by one scaled input. It only corrects the gradient of a
/// log-normal mean, for which central differences are ample.
Vector variance_slope(const FittedOutput& output, const Sites& sites, int input) {
  double step = 1e-4;
  for (const TermScales& term : output.parameters.terms) {
    step = std::min(step, 1e-4 * term.length_scales[input]);
  }
  Sites above = sites;
  Sites below = sites;
  above.points.col(input).array() += step;
  below.points.col(input).array() -= step;
  return (output.posterior->predict(above, true).variance -
          output.posterior->predict(below, true).variance) /
         (2 * step);
}

/// The gradient in raw units of a `mean` in raw units.
Points mean_gradient(const Setting& setting, const FittedOutput& output, const Sites& sites,
                     const Vector& mean) {
  const double scale = output.posed.scaling.scale;
  Points gradient = Points::Zero(sites.size(), sites.points.cols());
  for (const int input : setting.inputs.active_inputs()) {
    const Sites derivatives{sites.points, std::vector<int>(sites.size(), input)};
    Vector slope = scale * output.posterior->predict(derivatives, false).mean;
    if (setting.options.log_output) {
      if (setting.is_gp()) slope += scale * scale / 2 * variance_slope(output, sites, input);
      slope.array() *= mean.array();
    }
    gradient.col(input) = setting.inputs.factor[input] * slope;
  }
  return gradient;
}

void require_finite_prediction(const Prediction& prediction) {
  for (Index i = 0; i < prediction.mean.size(); ++i) {
    const double sd = prediction.sd.size() > 0 ? prediction.sd[i] : 0;
    if (!std::isfinite(prediction.mean[i] + sd)) throw PredictionOverflow(i);
  }
}

bool is_rough(const Problem& problem) {
  return std::any_of(problem.functions.begin(), problem.functions.end(),
                     [](const RadialFunction& function) { return function.smoothness < 1; });
}

}  // namespace

PredictionOverflow::PredictionOverflow(Index query)
    : Error(fmt::format("The prediction at query {} overflows", query + 1),
            "Check its units: it lies very far from the data"),
      query_(query) {}

const FittedOutput& ModelState::output(Index index) const {
  if (index >= 0 && index < std::ssize(outputs)) return outputs[index];
  throw Error(fmt::format("The model has no output {}", index),
              fmt::format("Give an index from 0 to {}", outputs.size() - 1));
}

void check_queries(const Setting& setting, const PointsView& queries) {
  if (queries.cols() != setting.data.x.cols()) {
    throw Error(fmt::format("The queries have {} columns, and the model has {} inputs",
                            queries.cols(), setting.data.x.cols()),
                "Give one row for each query and one column for each input");
  }
  require_finite(queries, "the queries");
}

double observation_noise(const FittedOutput& output) {
  const Problem& problem = *output.posed.problem;
  return output.parameters.noise + problem.known_noise.sum() / problem.runs();
}

}  // namespace detail

const FitSummary& Model::summary() const { return state_->summary; }
const Dataset& Model::data() const { return state_->setting->data; }
const FitOptions& Model::options() const { return state_->setting->options; }

Prediction Model::predict(const PointsView& queries, const PredictOptions& options) const {
  using namespace detail;
  const Setting& setting = *state_->setting;
  const FittedOutput& output = state_->output(options.output);
  check_queries(setting, queries);
  if (setting.is_gp() ? options.power : options.with_noise) {
    throw Error(setting.is_gp() ? "A GP has no power function" : "An RBF has no sd to add noise to",
                "Use a GP for the sd, and an RBF for the power function");
  }
  const bool with_sd = setting.is_gp() && options.sd;
  const bool with_variance =
      with_sd || options.power || (setting.is_gp() && setting.options.log_output);

  const Index count = queries.rows();
  Prediction result{Vector(count), Vector(with_sd ? count : 0),
                    Points(options.gradient ? count : 0, queries.cols()),
                    Vector(options.power ? count : 0), diagnose_queries(setting, queries)};
  for_each_block(setting, queries, options.progress, [&](const Sites& sites, Index begin) {
    Moments moments = output.posterior->predict(sites, with_variance);
    if (options.power) {
      result.power.segment(begin, sites.size()) = std::exchange(moments.variance, {}).cwiseSqrt();
    }
    if (options.with_noise) moments.variance.array() += observation_noise(output);
    moments = unscale(setting, output.posed.scaling, std::move(moments));
    result.mean.segment(begin, sites.size()) = moments.mean;
    if (with_sd) result.sd.segment(begin, sites.size()) = moments.variance.cwiseSqrt();
    if (!options.gradient) return;
    result.gradient.middleRows(begin, sites.size()) =
        mean_gradient(setting, output, sites, moments.mean);
  });
  require_finite_prediction(result);
  if (options.gradient && is_rough(*output.posed.problem)) {
    result.warnings.push_back(fmt::format(
        "Kernel '{}' has a kink at each row of the data, where the gradient is the mean of both "
        "sides. Use matern32 or a smoother kernel for gradients.",
        output.posed.kernel.name()));
  }
  return result;
}

Model Model::tested(const Dataset& test, const Progress& progress) const {
  using namespace detail;
  ModelState state = *state_;
  const Setting& setting = *state.setting;
  check_queries(setting, test.x);
  const Setting checked = checked_setting(setting.kind, test, setting.options);
  if (test.y.cols() != setting.data.y.cols()) {
    throw Error(fmt::format("The test data has {} outputs, and the model has {}", test.y.cols(),
                            setting.data.y.cols()),
                "Give the same outputs");
  }
  for (const FittedOutput& output : state.outputs) {
    const Index index = output.posed.index;
    Moments all{Vector(test.x.rows()), Vector(test.x.rows())};
    for_each_block(setting, test.x, progress, [&](const Sites& sites, Index begin) {
      const Moments moments = output.posterior->predict(sites, setting.is_gp());
      all.mean.segment(begin, sites.size()) = moments.mean;
      all.variance.segment(begin, moments.variance.size()) = moments.variance;
    });
    if (setting.is_gp() && test.noise.size() > 0) {
      all.variance += scaled_noise(checked, index, output.posed.scaling);
      all.variance.array() += output.parameters.noise;
    } else if (setting.is_gp()) {
      all.variance.array() += observation_noise(output);
    }
    state.summary.outputs[index].test =
        score(setting, output.posed.scaling, test.y.col(index), all);
  }
  auto& warnings = state.summary.warnings;
  warnings.insert(warnings.end(), test.warnings.begin(), test.warnings.end());
  return std::move(state).into_model();
}

}  // namespace quince
