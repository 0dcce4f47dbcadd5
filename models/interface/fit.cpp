#include <fmt/core.h>

#include <algorithm>
#include <quince/core/error.hpp>
#include <quince/geometry/box.hpp>

#include "core/stacked.hpp"
#include "models/data/failed_runs.hpp"
#include "models/diagnostics/cross_validation.hpp"
#include "models/diagnostics/scores.hpp"
#include "models/diagnostics/verdict.hpp"
#include "models/diagnostics/warnings.hpp"
#include "models/interface/access.hpp"
#include "models/predictors/automatic.hpp"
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

/// In the bounding box of the inputs, or of their logarithms where those are fitted.
Uniformity measure_design(const ModelSpec& spec) {
  const Points x = spec.inputs.transformed(spec.data->x);
  Uniformity design = measure(x, Box::around(x, {}, {spec.options.isotropic}),
                              {.max_steps = MeasureOptions::quick_steps});
  Vector& witness = design.covering_radius.witness;
  for (Index j = 0; j < witness.size(); ++j)
    witness[j] = spec.inputs.transforms[j].inverse(witness.segment(j, 1))[0];
  return design;
}

/// A model without outputs, and the part of its summary that does not depend on them.
ModelState start_model(ModelSpec spec, const std::optional<Uniformity>& design) {
  ModelState state{std::make_shared<const ModelSpec>(std::move(spec))};
  const Dataset& data = *state.spec->data;
  state.summary.model = name_of(state.spec->kind);
  state.summary.inputs = data.inputs;
  state.summary.left_out = data.left_out;
  state.summary.warnings = data.warnings;
  state.summary.design = design ? *design : measure_design(*state.spec);
  add_new_warnings(state.summary.warnings, diagnose_inputs(*state.spec));
  return state;
}

struct FittedOutput {
  SharedPredictor predictor;
  std::vector<Finding> warnings;
  /// From the leave-one-out scores, predictions for which the parameters were refitted, if any.
  std::function<std::optional<HeldOut>(const Scores&)> refitted;
};

/// Reports on each output in turn, and adds it to the model.
Model finish_model(ModelState state, const std::function<FittedOutput(Index)>& fitted) {
  const ModelSpec& spec = *state.spec;
  FitSummary& summary = state.summary;
  std::vector<std::vector<Finding>> findings;
  for (Index k = 0; k < spec.data->y.cols(); ++k) {
    auto [predictor, warnings, refitted] = fitted(k);
    OutputSummary described = predictor->describe();
    const HeldOut left_out = predictor->leave_one_out();
    described.loo = score(spec.data->y.col(k), left_out, spec.is_gp());
    if (const auto again = refitted ? refitted(described.loo) : std::nullopt) {
      described.refitted = score(spec.data->y.col(k), *again, spec.is_gp());
    }
    const Judgement judgement = judge(spec, k, described);
    described.verdict = judgement.verdict;
    for (Finding& finding : diagnose_output(spec, k, *predictor, left_out, described))
      warnings.push_back(std::move(finding));
    // That a handful of rows cannot be judged would only distract from what else is wrong with
    // them.
    if (judgement.warning && (warnings.empty() || judgement.verdict.grade != "unknown")) {
      warnings.insert(warnings.begin(), *judgement.warning);
    }
    findings.push_back(std::move(warnings));

    // Outputs that chose different kernels name their own; the model file names each one's solver.
    const auto merge = [&](std::string& all, const std::string& own) {
      all = k == 0 || all == own ? own : "auto";
    };
    merge(summary.kernel, described.kernel);
    merge(summary.solver, predictor->solver_name());
    summary.condition_number = std::max(summary.condition_number, described.condition_number);
    summary.outputs.push_back(std::move(described));
    state.outputs.push_back(std::move(predictor));
  }
  add_new_warnings(summary.warnings, group_by_cause(findings, spec.data->outputs));
  return std::move(state).into_model();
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

ModelSpec spec_in_domain(ModelKind kind, const Dataset& data, const FitOptions& options) {
  if (!options.domain) return checked_spec(kind, data, options);
  const Dataset typed = data_in_domain(data, *options.domain);
  return checked_spec(kind, typed, with_domain_types(options, typed));
}

}  // namespace

Model fit_model(ModelKind kind, const Dataset& data, const FitOptions& options,
                const std::optional<Uniformity>& design) {
  ModelSpec spec = spec_in_domain(kind, data, options);
  if (kind == ModelKind::automatic) {
    const ModelState state = start_model(std::move(spec), design);
    return finish_model(state, [&](Index output) {
      AutomaticFit fit = fit_automatic(state.spec, output, options.progress);
      return FittedOutput{fit.mixture, fit.warnings,
                          [refitted = fit.refitted](const Scores&) { return refitted; }};
    });
  }
  const auto estimate = [&](const ModelSpec& of, Index output) {
    return estimate_output(of, output,
                           {warm_start(options.from, *of.data, output), options.progress});
  };
  // A fit that is refused is refused before the design is measured.
  Estimate next = estimate(spec, 0);
  const ModelState state = start_model(std::move(spec), design);
  std::shared_ptr<const Process> last;
  return finish_model(state, [&](Index output) {
    if (output > 0) next = estimate(*state.spec, output);
    last = Process::infer(state.spec, next, last.get());
    FittedOutput fitted{last, next.warnings};
    // A comparison, which passes the design, has a test of its own and shows no verdict.
    if (!design)
      fitted.refitted = [&](const Scores& loo) {
        return cross_validate(*last, loo, options.progress);
      };
    return fitted;
  });
}

}  // namespace detail

Model Model::with_rows(const Dataset& rows) const {
  using namespace detail;
  if (holds_level_indices(*this, rows.x)) return with_rows(as_inputs(*this, rows));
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
  const ModelState state = start_model(std::move(spec), std::nullopt);
  return finish_model(state, [&](Index output) {
    FittedOutput fitted;
    fitted.predictor = state_->outputs[output]->condition(state.spec, fitted.warnings);
    return fitted;
  });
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

GaussianProcess fit_auto(const Dataset& data, const FitOptions& options) {
  return GaussianProcess(detail::fit_model(detail::ModelKind::automatic, data, options));
}

GaussianProcess fit_auto(const PointsView& x, const MatrixView& y, const FitOptions& options) {
  return fit_auto(Dataset{x, y}, options);
}

Model fit_rbf(const Dataset& data, const FitOptions& options) {
  return detail::fit_model(detail::ModelKind::rbf, data, options);
}

Model fit_rbf(const PointsView& x, const MatrixView& y, const FitOptions& options) {
  return fit_rbf(Dataset{x, y}, options);
}

}  // namespace quince
