#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <quince/core/error.hpp>
#include <quince/geometry/box.hpp>

#include "core/checks.hpp"
#include "core/stacked.hpp"
#include "models/describe.hpp"
#include "models/diagnosis.hpp"
#include "models/estimate.hpp"
#include "models/fit.hpp"
#include "models/pose.hpp"

namespace quince {
namespace detail {
namespace {

void add_new_warnings(std::vector<std::string>& warnings, const std::vector<std::string>& more) {
  for (const std::string& warning : more) {
    if (std::find(warnings.begin(), warnings.end(), warning) == warnings.end()) {
      warnings.push_back(warning);
    }
  }
}

/// A model without outputs, and the part of its summary that does not depend on them.
ModelState start_model(Setting setting, const std::optional<Uniformity>& design) {
  ModelState state{std::make_shared<const Setting>(std::move(setting))};
  const Dataset& data = state.setting->data;
  const FitOptions& options = state.setting->options;
  state.summary.model = state.setting->is_gp() ? "gp" : "rbf";
  state.summary.inputs = data.inputs;
  state.summary.left_out = data.left_out;
  state.summary.warnings = data.warnings;
  state.summary.design = design ? *design
                                : measure(data.x, Box::around(data.x, {}, {options.isotropic}),
                                          {.max_steps = MeasureOptions::quick_steps});
  add_new_warnings(state.summary.warnings, diagnose_inputs(*state.setting));
  return state;
}

/// Solves an output, reports on it, and adds it to the model.
void add_output(ModelState& state, Estimate estimate, const FittedOutput* earlier) {
  FittedOutput& output = estimate.output;
  const bool related =
      earlier != nullptr && earlier->posed.kernel.name() == output.posed.kernel.name();
  const Solved solved = output.solver->solve(output.posed.problem, output.parameters,
                                             related ? earlier->posterior.get() : nullptr);
  output.parameters.jitter = solved.jitter;
  output.posterior = solved.posterior;

  FitSummary& summary = state.summary;
  OutputSummary described = describe_output(*state.setting, output, solved);
  described.search = estimate.search;
  add_new_warnings(summary.warnings, estimate.warnings);
  add_new_warnings(summary.warnings, diagnose_output(*state.setting, output, solved, described));
  // Outputs that chose different kernels name their own; the model file names each one's solver.
  summary.kernel =
      state.outputs.empty() || summary.kernel == described.kernel ? described.kernel : "auto";
  summary.solver =
      state.outputs.empty() || summary.solver == output.solver->name ? output.solver->name : "auto";
  summary.condition_number = std::max(summary.condition_number, described.condition_number);
  summary.outputs.push_back(std::move(described));
  state.outputs.push_back(std::move(output));
}

Points with_new_rows(const PointsView& top, const PointsView& bottom, std::string_view what) {
  if (top.cols() != bottom.cols()) {
    throw Error(fmt::format("The new rows have {} columns of {}, and the model has {}",
                            bottom.cols(), what, top.cols()),
                "Give rows like those that the model was fitted to");
  }
  return stacked(top, bottom);
}

}  // namespace

ModelKind parse_model_kind(std::string_view name) {
  struct Entry {
    std::string_view name;
    ModelKind kind;
  };
  constexpr std::array<Entry, 2> kinds{{{"gp", ModelKind::gp}, {"rbf", ModelKind::rbf}}};
  return find_named(kinds, "model", name).kind;
}

Model fit_model(ModelKind kind, const Dataset& data, const FitOptions& options,
                const std::optional<Uniformity>& design) {
  Setting setting = checked_setting(kind, data, options);
  // A fit that is refused is refused before the design is measured.
  Estimate first = estimate_output(setting, 0, options.from, options.progress);
  ModelState state = start_model(std::move(setting), design);
  add_output(state, std::move(first), nullptr);
  for (Index output = 1; output < data.y.cols(); ++output) {
    add_output(state, estimate_output(*state.setting, output, options.from, options.progress),
               &state.outputs.back());
  }
  return std::move(state).into_model();
}

}  // namespace detail

Model Model::with_rows(const Dataset& rows) const {
  using namespace detail;
  const Setting& before = *state_->setting;
  Dataset all = before.data;
  all.x = with_new_rows(all.x, rows.x, "inputs");
  all.y = with_new_rows(all.y, rows.y, "outputs");
  all.noise = with_new_rows(all.noise, rows.noise, "noise");
  all.gradients = with_new_rows(all.gradients, rows.gradients, "gradients");
  all.source.clear();
  all.lines.clear();

  // The scaling stays, so that the parameters mean what they did.
  Setting setting = checked_setting(before.kind, std::move(all), before.options);
  setting.inputs = before.inputs;
  ModelState state = start_model(std::move(setting), std::nullopt);
  for (const FittedOutput& earlier : state_->outputs) {
    Estimate estimate{.output = earlier, .search = {"kept from before rows were added"}};
    const PosedOutput& posed = earlier.posed;
    estimate.output.posed =
        pose_output(*state.setting, posed.index, posed.kernel, posed.scaling, estimate.warnings);
    choose_solver(earlier.solver->solver, *estimate.output.posed.problem);
    add_output(state, std::move(estimate), &earlier);
  }
  return std::move(state).into_model();
}

Model fit(std::string_view model, const Dataset& data, const FitOptions& options) {
  return detail::fit_model(detail::parse_model_kind(model), data, options);
}

GaussianProcess fit_gp(const Dataset& data, const FitOptions& options) {
  return GaussianProcess(detail::fit_model(detail::ModelKind::gp, data, options));
}

GaussianProcess fit_gp(const PointsView& x, const MatrixView& y, const FitOptions& options) {
  return fit_gp(Dataset{x, y}, options);
}

Model fit_rbf(const Dataset& data, const FitOptions& options) {
  return detail::fit_model(detail::ModelKind::rbf, data, options);
}

Model fit_rbf(const PointsView& x, const MatrixView& y, const FitOptions& options) {
  return fit_rbf(Dataset{x, y}, options);
}

}  // namespace quince
