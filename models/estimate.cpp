#include "models/estimate.hpp"

#include <fmt/core.h>

#include <cmath>
#include <quince/core/error.hpp>

#include "models/dense/dense.hpp"
#include "models/pose.hpp"
#include "models/search/search.hpp"
#include "models/sparse/sparse.hpp"
#include "models/trend.hpp"

namespace quince::detail {
namespace {

/// Whether the trend alone gives the values, which then say nothing about a kernel.
bool trend_is_exact(const Problem& problem) {
  const Matrix basis = TrendBasis(problem.sites, problem.trend).at_sites;
  const Vector along = basis.transpose() * problem.values;
  return (problem.values - basis * along).cwiseAbs().maxCoeff() < 1e-14;
}

/// The parameters of the same output of an earlier model in this one's scaled units, if they suit.
std::optional<Hyperparameters> earlier_parameters(const Model& from, const Setting& setting,
                                                  const PosedOutput& posed) {
  const ModelState& state = ModelState::of(from);
  if (state.setting->data.x.cols() != setting.data.x.cols() ||
      state.outputs.size() != setting.data.outputs.size()) {
    throw Error("The model to start from has other numbers of inputs or outputs than the data",
                "Give the same columns, or fit without it");
  }
  const FittedOutput& output = state.outputs[posed.index];
  if (state.setting->kind != setting.kind || output.posed.kernel.name() != posed.kernel.name()) {
    return std::nullopt;
  }
  Hyperparameters parameters = output.parameters;
  const double ratio = setting.is_gp() ? output.posed.scaling.scale / posed.scaling.scale : 1;
  const Vector& before = state.setting->inputs.factor;
  for (TermScales& term : parameters.terms) {
    term.variance *= ratio * ratio;
    for (const int input : state.setting->inputs.active_inputs()) {
      term.length_scales[input] *= setting.inputs.factor[input] / before[input];
    }
  }
  parameters.noise *= ratio * ratio;
  parameters.gradient_noise *= ratio * ratio;
  return parameters;
}

/// Names the parameters that a bound stopped. Those that only fade away are no news.
void warn_of_bounds(const Setting& setting, const ParameterSpace& space, const Vector& point,
                    Estimate& estimate) {
  using Role = ParameterSpace::Role;
  const FitOptions& options = setting.options;
  for (Index k = 0; k < space.size(); ++k) {
    const int side = space.bound_reached(point, k);
    const Role role = space[k].role;
    if (side == 0 || role == Role::gradient_noise) continue;
    const Parameter& given = role == Role::length_scale ? options.length_scale
                             : role == Role::variance   ? options.variance
                                                        : options.noise;
    const bool users = side > 0 ? given.upper.has_value() : given.lower.value_or(0) > 0;
    if (!users && role == Role::noise && side < 0) continue;
    std::string name = role == Role::variance ? "variance" : "noise";
    if (role == Role::length_scale) {
      const Index input = space[k].entries[0] % (1 + setting.data.x.cols()) - 1;
      name = options.isotropic ? "length scale"
                               : fmt::format("length scale along '{}'", setting.data.inputs[input]);
    }
    const char* remedy = "Try another kernel, or give bounds of your own";
    if (role == Role::length_scale && side > 0) {
      remedy = options.solver == Solver::sparse
                   ? "That keeps the matrix sparse; raise --neighbors for a better fit"
                   : "The output is flat or nearly linear there; --trend linear may suit";
    }
    if (users) remedy = "Widen the bounds if the fit is poor";
    estimate.warnings.push_back(fmt::format("The {} of '{}' ended at its {} bound. {}.", name,
                                            setting.data.outputs[estimate.output.posed.index],
                                            side > 0 ? "upper" : "lower", remedy));
  }
}

std::string describe_stop(const ParameterSpace& space, Stop stop) {
  if (space.size() == 0) return "nothing to search for";
  if (stop == Stop::no_descent) return "no better point within rounding";
  return stop == Stop::converged ? "converged" : "iteration limit";
}

Estimate estimate_with(const Setting& setting, Index output, const Kernel& kernel,
                       const Model* from, const Progress& progress) {
  const FitOptions& options = setting.options;
  const std::string& name = setting.data.outputs[output];
  Estimate estimate;
  FittedOutput& fitted = estimate.output;
  fitted.posed = pose_output(setting, output, kernel, std::nullopt, estimate.warnings);
  const SharedProblem& problem = fitted.posed.problem;
  const double limit = options.solver == Solver::sparse ? sparse_length_limit(*problem) : HUGE_VAL;
  const ParameterSpace space = std::isinf(limit) ? ParameterSpace(setting, fitted.posed)
                                                 : ParameterSpace(setting, fitted.posed, limit);
  const bool searches = space.size() > 0 || space.cost_settings().profiled;
  fitted.solver = &choose_solver(
      options.solver, *problem, searches ? std::optional(setting.criterion()) : std::nullopt,
      options.length_scale.fixed.empty() ? std::nullopt
                                         : std::optional(space.at(space.start(0, 0))));

  if (searches && (problem->sites.size() == 1 || trend_is_exact(*problem))) {
    fitted.parameters = space.result(space.start(3, options.seed), 1);
    estimate.search.stopped = "the data cannot tell the parameters";
    estimate.warnings.push_back(fmt::format(
        "Output '{}' {}, so length scales cannot be found and any sd is only nominal. Add rows "
        "where it differs.",
        name, problem->runs() == 1 ? "has a single row" : "is constant or exactly its trend"));
    return estimate;
  }
  if (!searches && options.kernel.name() != "auto") {
    fitted.parameters = space.result({}, 1);
    estimate.search.stopped = describe_stop(space, Stop::converged);
    return estimate;
  }

  SearchOptions search{.seed = options.seed, .progress = progress};
  search.cost_for = [&](const SharedProblem& part, const Hyperparameters& near) {
    // On a few hundred rows, the exact cost is as quick as any.
    const auto cost = part != problem && part->runs() <= 400 ? dense_cost : fitted.solver->cost;
    return cost(part, space.cost_settings(), near);
  };
  if (const auto earlier =
          from != nullptr ? earlier_parameters(*from, setting, fitted.posed) : std::nullopt) {
    search.starts = {space.locate(*earlier)};
    search.warm = true;
  }
  for (Index k = 0; k < options.starts && !search.warm; ++k) {
    search.starts.push_back(space.start(k, options.seed));
  }
  const auto [minimum, evaluations] = search_parameters(space, problem, search);
  if (!std::isfinite(minimum.at.value)) {
    throw Error(
        fmt::format("No start gave a usable fit of '{}' with kernel '{}'", name, kernel.name()),
        "Add rows, lower the trend's degree, or use a positive definite kernel");
  }

  fitted.parameters = space.result(minimum.point, minimum.at.scale);
  estimate.cost = minimum.at.value;
  estimate.search = {describe_stop(space, minimum.stop), evaluations};
  warn_of_bounds(setting, space, minimum.point, estimate);
  if (minimum.stop == Stop::iteration_limit) {
    estimate.warnings.push_back(fmt::format(
        "The search for the parameters of '{}' had not converged. Go on from it with --from.",
        name));
  }
  return estimate;
}

}  // namespace

Estimate estimate_output(const Setting& setting, Index output, const Model* from,
                         const Progress& progress) {
  const Kernel& wanted = setting.options.kernel;
  if (wanted.name() != "auto") return estimate_with(setting, output, wanted, from, progress);

  // They have the same parameters, so that their costs compare. A tie goes to the earlier one.
  std::optional<Estimate> best;
  for (const Kernel& kernel : {Kernel::matern52(), Kernel::matern32(), Kernel::matern72(),
                               Kernel::gaussian(), Kernel::matern12()}) {
    if (kernel.name() == "matern12" && setting.data.gradients.size() > 0) continue;
    Estimate estimate = estimate_with(setting, output, kernel, from, progress);
    if (!best || estimate.cost < best->cost) best = std::move(estimate);
  }
  return std::move(*best);
}

}  // namespace quince::detail
