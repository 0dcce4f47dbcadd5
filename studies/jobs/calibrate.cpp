#include <fmt/format.h>

#include <array>
#include <quince/geometry/domain_table.hpp>

#include "core/checks.hpp"
#include "core/option_name.hpp"
#include "studies/jobs/simulator_settings.hpp"
#include "studies/jobs/study_file.hpp"
#include "studies/run/run_function.hpp"

namespace quince::jobs {
namespace {

template <class Kind>
struct NamedKind {
  std::string_view name;
  Kind kind;
};

constexpr std::array<NamedKind<MeasurementError>, 3> measurement_errors{
    {{"normal", MeasurementError::normal},
     {"lognormal", MeasurementError::lognormal},
     {"student", MeasurementError::student}}};
constexpr std::array<NamedKind<Discrepancy>, 3> discrepancies{
    {{"auto", Discrepancy::automatic}, {"gp", Discrepancy::gp}, {"none", Discrepancy::none}}};

struct CalibrateSettings {
  std::string file;
  DomainSettings domain;
  Source measured;
  std::optional<Index> n;
  SimulatorCommand command;
  Source function;
  Source model;
  Source runs;
  CalibrateOptions options;
  TableSettings tables;

  void declare(OptionTable& table) {
    table.add("file", file, "A TOML file with these options as keys; the command line overrides it")
        .flag("STUDY")
        .file();
    domain.declare(table, "a model's own", "The ranges of the parameters and the conditions");
    table
        .add("measured", measured,
             "The data: a column for each output, '<y>_sd' for known errors, and a column for each "
             "input that is a condition")
        .file();
    table
        .add("outputs", options.outputs,
             "The measured columns to fit (default: all that hold numbers and are no inputs)")
        .in(Group::data)
        .value("Y,Z");
    table
        .add("prior", options.prior,
             "A parameter's or an sd's distribution, like k=lognormal:1,0.5, as for 'propagate "
             "--vary', or a constant that holds it; may be repeated (default: uniform)")
        .in(Group::errors)
        .repeated()
        .value("X=DISTRIBUTION");
    table
        .word(
            "error",
            [this](const auto& word) {
              options.error = detail::find_named(measurement_errors, "kind of error", word).kind;
            },
            "How measurements scatter: normal (default), lognormal, or student for outliers")
        .in(Group::errors)
        .value("KIND");
    table
        .word(
            "discrepancy",
            [this](const auto& word) {
              options.discrepancy = detail::find_named(discrepancies, "discrepancy", word).kind;
            },
            "A process for what the simulator cannot reproduce: gp, none, or auto (default) if the "
            "residuals call for it")
        .in(Group::errors)
        .value("KIND");
    table.add("function", function, "In place of a command: a formula that gives the last column");
    table.add("model", model, "In place of a command: a model that was fitted to its runs").file();
    table.add("n", n, "All the runs that may be spent, earlier ones included").flag("-n,--points");
    declare_simulator(
        table, command, options,
        "Keep the study here, and go on from what is there (default for a command: study)");
    table.add("runs", runs, "Earlier results to start from").in(Group::runs).file();
    table.add("seed", options.seed, "Seeds the runs, the searches and the draws").in(Group::method);
    tables.declare(table);
  }
};

void check_stand_in(const CalibrateSettings& job) {
  using detail::option_name;
  const bool has_command = !job.command.command.empty();
  const int count =
      (has_command ? 1 : 0) + (job.function.is_given() ? 1 : 0) + (job.model.is_given() ? 1 : 0);
  if (count != 1) {
    throw UsageError(
        count == 0 ? "There is nothing to calibrate" : "There are two things to calibrate",
        fmt::format("Give one of {}, {} and {}", option_name("command"), option_name("function"),
                    option_name("model")));
  }
  if (!has_command && job.command != SimulatorCommand{}) {
    throw UsageError("Only a command has templates, results, a time limit or a launcher",
                     "Leave them out, or give a command");
  }
  if (!job.measured.is_given()) {
    throw UsageError("There are no measurements",
                     "Give a table of them with " + option_name("measured"));
  }
  if (job.domain.text.empty() && !job.model.is_given()) {
    throw UsageError(
        "The parameters have no ranges",
        fmt::format("Give them in {}, like box:k=0.1..2,c=1e-3..1:log", option_name("domain")));
  }
  if (has_command || job.function.simulator) {
    if (job.n) return;
    throw UsageError(
        "The calibration has no budget",
        "Say how many runs may be spent, with " + detail::in_callers_terms({"-n", "n", "n"}));
  }
  if (job.runs.is_given()) {
    throw UsageError("A formula or a model needs no runs", "Leave out " + option_name("runs"));
  }
  if (job.function.is_given() && !job.options.along.empty()) {
    throw UsageError("A formula reads the columns itself", "Leave out " + option_name("along"));
  }
}

Result<Calibrated> run_calibrate(const Arguments& given, const Caller& caller) {
  auto job = settings_of<CalibrateSettings>(over_study_file<CalibrateSettings>(given), caller);
  check_stand_in(job);
  CalibrateOptions& options = job.options;
  options.progress = caller.progress;
  const Table measured = job.tables.read(job.measured, caller);
  const auto found = std::make_shared<Calibrated>();
  Calibration& calibration = *found;
  std::shared_ptr<const Domain> domain;
  if (job.model.is_given()) {
    const Model model = read_model(job.model, caller);
    domain = job.domain.domain(model);
    calibration = quince::calibrate(model, *domain, measured, options);
    warn(caller, calibration.warnings);
  } else if (domain = job.domain.domain(); job.function.is_given() && !job.function.simulator) {
    calibration = quince::calibrate(job.function.text, *domain, measured, options);
  } else {
    if (!job.function.simulator && options.dir.empty()) options.dir = detail::default_study_folder;
    connect(options, job.command, job.function, Table(Points::Zero(1, 1)), caller);
    if (job.runs.is_given()) options.runs = job.tables.read(job.runs, caller);
    calibration =
        job.function.simulator
            ? quince::calibrate(job.function.simulator, *domain, measured, *job.n, options)
            : quince::calibrate(job.command, *domain, measured, *job.n, options);
  }
  found->dir = options.dir;
  return {found, domain, [found] { return found->draws; }, [found] { return to_html(*found); }};
}

}  // namespace

const Job<Calibrated> calibrate{options_of<CalibrateSettings>, run_calibrate};

}  // namespace quince::jobs
