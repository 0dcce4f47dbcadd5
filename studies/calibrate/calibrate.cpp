#include <fmt/format.h>

#include <algorithm>
#include <numeric>
#include <quince/models/model_domain.hpp>

#include "core/option_name.hpp"
#include "core/parallel.hpp"
#include "geometry/domains/range.hpp"
#include "models/interface/access.hpp"
#include "models/interface/support.hpp"
#include "studies/calibrate/responses/formula_response.hpp"
#include "studies/calibrate/responses/model_response.hpp"
#include "studies/calibrate/results/answer.hpp"
#include "studies/calibrate/runs/calibration_loop.hpp"
#include "studies/calibrate/runs/experiments.hpp"
#include "studies/calibrate/runs/folder.hpp"
#include "studies/run/run_function.hpp"
#include "studies/study/history.hpp"

namespace quince {
namespace detail::calibration {
namespace {

/// A question with the parts that it refers to.
struct Posed {
  Posed(const Domain& domain, const Table& measured, MeasuredLayout layout,
        const CalibrateOptions& options)
      : priors(read_priors(options.prior)),
        data(read_measurements(measured, (layout.error = options.error, layout), priors)),
        unknowns(domain, data, priors),
        errors(data, priors),
        question{unknowns, data, errors, options.discrepancy, options.seed} {
    for (Index k = 0; k < errors.sds() && data.measured() <= unknowns.size(); ++k) {
      const std::string& name = errors.series_of(k).sd_name;
      if (priors.contains(name)) continue;
      throw Error(
          fmt::format(
              "{} has {} value{} for {} parameter{}, so nothing tells how large its errors are",
              data.source, data.measured(), data.measured() > 1 ? "s" : "", unknowns.size(),
              unknowns.size() > 1 ? "s" : ""),
          fmt::format("Give them in a column '{}_sd' and the like, or as with {}", data.outputs[0],
                      option_name("CalibrateOptions::prior", name + "=0.1")));
    }
  }

  PriorTexts priors;
  Measurements data;
  Unknowns unknowns;
  ErrorModel errors;
  Question question;
};

std::vector<Mode> searched(const InverseProblem& problem, const CalibrateOptions& options) {
  // A search from one start takes some tens of steps, each of which needs the slopes.
  const Index d = problem.unknowns.size();
  const double each = 80.0 * d * problem.work(problem.unknowns.bounds().lower);
  const auto starts = static_cast<Index>(std::clamp(2e10 / each, 8.0, 20.0 + 20.0 * d));
  std::vector<Mode> modes = search_modes(problem, starts, options.seed, options.progress);
  if (!modes.empty()) return modes;
  throw Error(fmt::format("At no values of the parameters that were tried is there a {} result for "
                          "every row of {}",
                          options.error == MeasurementError::lognormal ? "positive" : "finite",
                          problem.data.source),
              "Look for a row at which it is not defined, or narrow the domain");
}

/// The leading ones, climbed again in this problem.
std::vector<Mode> climbed_again(const InverseProblem& problem, std::vector<Mode> modes,
                                const Climb& options) {
  modes.resize(std::min<std::size_t>(modes.size(), 16));
  parallel_for(std::ssize(modes),
               [&](Index k) { modes[k] = climb(problem, modes[k].point, options); });
  return distinct_modes(std::move(modes));
}

/// For a response that needs no runs. Any `focus` is told where the posterior lies, which may be
/// far from its peaks, before the draws are made.
Calibration answered(StandIn stand_in, const InverseProblem& plain, std::vector<Mode> modes,
                     const CalibrateOptions& options,
                     const std::function<void(const Points&)>& focus = {}) {
  const auto focus_on = [&](const InverseProblem& problem) {
    if (!focus) return;
    const PosteriorDraws draws =
        sample_posterior(problem, modes, Effort::rough, options.seed, options.progress);
    focus(draws.thinned(32).leftCols(problem.unknowns.size()));
  };
  const double top = modes[0].log_mass;
  std::erase_if(modes, [&](const Mode& mode) { return mode.log_mass < top - 30; });
  focus_on(plain);
  if (std::vector<Mode> again = climbed_again(plain, modes, {.tolerance = 1e-4, .rounds = 6});
      !again.empty())
    modes = std::move(again);
  Mode best = *std::ranges::min_element(modes, {}, &Mode::cost);
  const double tolerance = stand_in == StandIn::formula ? 1e-11 : 1e-5;
  if (Mode exact = climb(plain, best.point, {.tolerance = tolerance, .rounds = 30}); exact.exists())
    best = std::move(exact);

  const DiscrepancyTest test(plain, best);
  const InverseProblem problem =
      plain.with(test.is_added(options.discrepancy) ? test.errors : plain.errors);
  if (problem.errors.has_discrepancy()) {
    modes = climbed_again(problem, modes, {.scales = test.mode.scales});
    modes.push_back(test.mode);
    modes = distinct_modes(std::move(modes));
    focus_on(problem);
  }
  PosteriorDraws draws =
      sample_posterior(problem, modes, Effort::full, options.seed, options.progress);
  return summarise({stand_in, plain, best, problem, modes, test, std::move(draws)},
                   options.discrepancy, options.seed);
}

void check_conditions(const Measurements& data) {
  for (const Datum& datum : data.data) {
    for (Index j = 0; j < data.experiments.cols(); ++j) {
      const Variable& input = data.conditions[j];
      const double value = data.experiments(datum.experiment, j);
      if (value >= input.low && value <= input.high &&
          (std::isinf(count_values(input)) || input.time || nearest_allowed(input, value) == value))
        continue;
      throw Error(fmt::format("'{}' is {:g} on line {} of {}, which its range does not allow",
                              input.name, value, datum.line, data.source),
                  "Widen the range, or leave out that row");
    }
  }
}

/// A calibration that runs the simulator, before that is known.
struct PosedForRuns : Posed {
  PosedForRuns(const Domain& domain, const Table& measured, Index n, const CalibrateOptions& given,
               std::string_view usual_dir = {})
      : Posed(domain, measured, {domain.variables(), given.outputs, given.along, false}, given),
        space(domain, {}),
        options(given) {
    check_conditions(data);
    const Index experiments = data.experiments.rows();
    const Index least = experiments * (Emulator::least_trials(unknowns.size()) + 1);
    constexpr Index most = 100'000;
    if (n < least || n > most) {
      const std::string name = in_callers_terms({"-n", "n", "n"});
      throw Error(
          fmt::format(
              "{} parameter{} cannot be calibrated in {} runs{}", unknowns.size(),
              unknowns.size() > 1 ? "s" : "", n,
              experiments > 1
                  ? fmt::format(" when each try takes one for each of {} conditions", experiments)
                  : ""),
          fmt::format("Give {} from {} to {}{}", name, least, most,
                      experiments > 1
                          ? ", or fit a model over the conditions too and calibrate on that"
                          : ""));
    }
    if (options.dir.empty()) options.dir = usual_dir;
    if (!options.along.empty()) options.at = places_to_keep(data, options);
  }

  SearchSpace space;
  CalibrateOptions options;
};

}  // namespace
}  // namespace detail::calibration

Calibration calibrate(const SimulatorCommand& command, const Domain& domain, const Table& measured,
                      Index n, const CalibrateOptions& options) {
  using namespace detail;
  const calibration::PosedForRuns posed(domain, measured, n, options, default_study_folder);
  SimulatorCommand named = command;
  const std::vector<std::string>& columns = posed.data.outputs;
  const std::string unnamed = default_output_names(domain.names(), 1)[0];
  const auto is_default = [&](const std::string& name) {
    return name.starts_with(unnamed) && name.find_first_not_of("0123456789", 1) == name.npos;
  };
  if (named.results.empty() && options.along.empty() && !std::ranges::all_of(columns, is_default))
    named.results = columns;
  std::vector<Run> examples;
  for (Index e = 0; e < posed.data.experiments.rows(); ++e)
    examples.push_back(run_at(posed.unknowns.inputs(posed.unknowns.bounds().upper, e), domain));
  const std::optional<Backend> backend =
      command_backend(named, domain.names(), examples, posed.options, n);
  if (!backend) return {};
  check_formats(posed.space, backend->as_sent);
  return calibrate_by_runs(posed.question, *backend, posed.space, n, posed.options);
}

Calibration calibrate(const Simulator& simulator, const Domain& domain, const Table& measured,
                      Index n, const CalibrateOptions& options) {
  const detail::calibration::PosedForRuns posed(domain, measured, n, options);
  return calibrate_by_runs(posed.question, detail::function_backend(simulator, posed.options, n),
                           posed.space, n, posed.options);
}

Calibration calibrate(const std::string& formula, const Domain& domain, const Table& measured,
                      const CalibrateOptions& options) {
  namespace own = detail::calibration;
  own::check_folder_without_runs(options.dir);
  const own::TableFormula bound(formula, domain, measured, options.outputs);
  const own::Posed posed(domain, measured, bound.layout, options);
  const own::FormulaResponse response(*bound.expression, posed.unknowns, posed.data);
  const own::InverseProblem plain = posed.question.on(response);
  Calibration found =
      own::answered(own::StandIn::formula, plain, own::searched(plain, options), options);
  own::write_answer(options.dir, found);
  return found;
}

Calibration calibrate(const Model& model, const Domain& domain, const Table& measured,
                      const CalibrateOptions& options) {
  namespace own = detail::calibration;
  own::check_folder_without_runs(options.dir);
  detail::require_units(measured, model);
  const own::Posed posed(domain, measured, {domain.variables(), options.outputs, options.along},
                         options);
  const own::Unknowns& unknowns = posed.unknowns;
  own::ModelResponse response(model, unknowns, posed.data);
  detail::Random random(options.seed, 2);
  response.focus(unknowns.sample(16, random));
  const own::InverseProblem plain = posed.question.on(response);
  Calibration found = own::answered(own::StandIn::model, plain, own::searched(plain, options),
                                    options, [&](const Points& points) { response.focus(points); });
  std::vector<Index> columns(unknowns.size());
  std::iota(columns.begin(), columns.end(), 0);
  const Points draws = found.draws.numbers(columns);
  Points points(96, unknowns.size());
  for (Index i = 0; i < points.rows(); ++i) {
    for (const Index j : columns)
      points(i, j) = detail::fraction_of(unknowns.variable(j), draws(i, j));
  }
  found.warnings = detail::SupportTally(model, response.inputs(points))
                       .warnings("the draws, with their conditions,", 0.02);
  own::write_answer(options.dir, found);
  return found;
}

Calibration calibrate(const Model& model, const Table& measured, const CalibrateOptions& options) {
  return calibrate(model, *domain_of(model), measured, options);
}

}  // namespace quince
