#include <fmt/core.h>

#include <algorithm>
#include <quince/core/error.hpp>
#include <quince/geometry/box.hpp>

#include "core/stacked.hpp"
#include "models/data/failed_runs.hpp"
#include "models/diagnostics/scores.hpp"
#include "models/diagnostics/warnings.hpp"
#include "models/interface/access.hpp"
#include "models/predictors/model_state.hpp"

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
ModelState start_model(ModelSpec spec, const std::optional<Uniformity>& design) {
  ModelState state{std::make_shared<const ModelSpec>(std::move(spec))};
  const Dataset& data = *state.spec->data;
  const FitOptions& options = state.spec->options;
  state.summary.model = name_of(state.spec->kind);
  state.summary.inputs = data.inputs;
  state.summary.left_out = data.left_out;
  state.summary.warnings = data.warnings;
  state.summary.design = design ? *design
                                : measure(data.x, Box::around(data.x, {}, {options.isotropic}),
                                          {.max_steps = MeasureOptions::quick_steps});
  add_new_warnings(state.summary.warnings, diagnose_inputs(*state.spec));
  return state;
}

/// Reports on an output, and adds it to the model.
void add_output(ModelState& state, SharedPredictor output,
                const std::vector<std::string>& warnings) {
  FitSummary& summary = state.summary;
  OutputSummary described = output->describe();
  described.loo =
      score(state.spec->data->y.col(std::ssize(state.outputs)), output->leave_one_out());
  add_new_warnings(summary.warnings, warnings);
  add_new_warnings(summary.warnings,
                   diagnose_output(dynamic_cast<const Process&>(*output), described));
  // Outputs that chose different kernels name their own; the model file names each one's solver.
  const auto merge = [&](std::string& all, const std::string& own) {
    all = state.outputs.empty() || all == own ? own : "auto";
  };
  merge(summary.kernel, described.kernel);
  merge(summary.solver, output->solver_name());
  summary.condition_number = std::max(summary.condition_number, described.condition_number);
  summary.outputs.push_back(std::move(described));
  state.outputs.push_back(std::move(output));
}

std::optional<WarmStart> warm_start(const Model* from, const Dataset& data, Index output) {
  if (from == nullptr) return std::nullopt;
  if (from->data().x.cols() != data.x.cols() || from->data().y.cols() != data.y.cols()) {
    throw Error("The model to start from has other numbers of inputs or outputs than the data",
                "Give the same columns, or fit without it");
  }
  const auto* process = dynamic_cast<const Process*>(&predictor_of(*from, output));
  if (process == nullptr) return std::nullopt;
  return WarmStart{process->spec(), process->estimate()};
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

Model fit_model(ModelKind kind, const Dataset& data, const FitOptions& options,
                const std::optional<Uniformity>& design) {
  ModelSpec spec = checked_spec(kind, data, options);
  const auto estimate = [&](const ModelSpec& of, Index output) {
    return estimate_output(of, output, warm_start(options.from, *of.data, output),
                           options.progress);
  };
  // A fit that is refused is refused before the design is measured.
  Estimate next = estimate(spec, 0);
  ModelState state = start_model(std::move(spec), design);
  std::shared_ptr<const Process> last;
  for (Index output = 0; output < data.y.cols(); ++output) {
    if (output > 0) next = estimate(*state.spec, output);
    last = Process::infer(state.spec, next, last.get());
    add_output(state, last, next.warnings);
  }
  return std::move(state).into_model();
}

}  // namespace detail

Model Model::with_rows(const Dataset& rows) const {
  using namespace detail;
  const ModelSpec& before = *state_->spec;
  Dataset all = *before.data;
  all.x = with_new_rows(all.x, rows.x, "inputs");
  all.y = with_new_rows(all.y, rows.y, "outputs");
  all.noise = with_new_rows(all.noise, rows.noise, "noise");
  all.gradients = with_new_rows(all.gradients, rows.gradients, "gradients");
  add_failed(all, rows.failed);
  all.source.clear();
  all.lines.clear();

  // The scaling stays, so that the parameters mean what they did.
  ModelSpec spec = checked_spec(before.kind, std::move(all), before.options);
  spec.inputs = before.inputs;
  ModelState state = start_model(std::move(spec), std::nullopt);
  for (const SharedPredictor& earlier : state_->outputs) {
    std::vector<std::string> warnings;
    SharedPredictor output = earlier->condition(state.spec, warnings);
    add_output(state, std::move(output), warnings);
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
