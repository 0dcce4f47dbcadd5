#include <fmt/format.h>

#include <quince/geometry/domain_table.hpp>
#include <quince/io/file.hpp>

#include "core/option_name.hpp"
#include "studies/jobs/simulator_settings.hpp"
#include "studies/jobs/study_file.hpp"
#include "studies/run/run_function.hpp"
#include "studies/uncertainty/variation.hpp"

namespace quince::jobs {
namespace {

struct RunSettings {
  std::string file;
  DomainSettings domain;
  std::optional<Index> n;
  SimulatorCommand command;
  Source function;
  Source runs;
  RunOptions options;
  TableSettings tables;

  void declare(OptionTable& table) {
    table.add("file", file, "A TOML file with these options as keys; the command line overrides it")
        .flag("STUDY")
        .file();
    domain.declare(table, "", "The inputs' ranges");
    domain.declare_active(table);
    table.add("n", n, "All the runs that may be spent, earlier ones included").flag("-n,--points");
    declare_simulator(
        table, command, options,
        "Keep the study here, and go on from what is there (default for a command: study)");
    table.add("function", function, "In place of a command: a test function, or an expression");
    declare_goals(table, options.goals);
    declare_events(table, options.goals.event, options.goals.correlation,
                   "Spend the runs on the probability of this");
    declare_pass_fail(table, options.pass_fail);
    table.add("runs", runs, "Earlier results to start from").in(Group::runs).file();
    table
        .add("until_q2", options.until_q2,
             "Stop once new runs are predicted this well before they are made")
        .in(Group::goals)
        .value("Q2");
    table.add("seed", options.seed, "Seeds the first design and the searches").in(Group::method);
    tables.declare(table);
  }
};

/// Those of the study file, if there is one, overridden by the others.
Arguments with_study_file(const Arguments& given) {
  Arguments all = over_study_file<RunSettings>(given);
  // An objective that is given replaces those of the file, in either direction.
  if (given.contains("minimize") != given.contains("maximize"))
    all.erase(given.contains("minimize") ? "maximize" : "minimize");
  return all;
}

FinishedStudy spend(RunSettings job, const Caller& caller) {
  using detail::option_name;
  const bool has_command = !job.command.command.empty();
  if (has_command == job.function.is_given()) {
    throw Error(has_command ? "The study has both a command and a function"
                            : "The study has nothing to run",
                fmt::format("Give either {} or {}", option_name("StudyFile::command"),
                            option_name("StudyFile::function")));
  }
  if (!has_command && job.command != SimulatorCommand{}) {
    throw Error("A function has no templates, results, time limit or launcher",
                "Leave them out, or give a command");
  }
  if (job.domain.text.empty()) job.domain.text = usual_domain(job.function.text).value_or("");
  job.domain.text = detail::with_varied_inputs(job.domain.text, job.options.goals.vary);
  if (job.domain.text.empty()) {
    throw Error("The study has no domain",
                fmt::format("Give the inputs' ranges in {}, like box:t=300..400,p=1..5",
                            option_name("StudyFile::domain")));
  }
  if (!job.n) {
    throw UsageError("The study has no budget", "Say how many runs may be spent, with " +
                                                    detail::in_callers_terms({"-n", "n", "n"}));
  }
  const Index n = *job.n;
  RunOptions& options = job.options;
  if (has_command && options.dir.empty()) options.dir = detail::default_study_folder;
  const std::shared_ptr<const Domain> domain = job.domain.domain();
  connect(options, job.command, job.function,
          to_table(domain->to_raw(domain->bounds().lower.transpose()), *domain), caller);
  if (job.runs.is_given()) options.runs = job.tables.read(job.runs, caller);
  const Source& function = job.function;
  return {has_command          ? quince::run(job.command, *domain, n, options)
          : function.simulator ? quince::run(function.simulator, *domain, n, options)
                               : detail::run_function(test_function(function.text, *domain),
                                                      function.text, *domain, n, options),
          options.dir, options.goals.minimize.size() + options.goals.maximize.size()};
}

Result<FinishedStudy> run_study(const Arguments& given, const Caller& caller) {
  return {std::make_shared<FinishedStudy>(
      spend(settings_of<RunSettings>(with_study_file(given), caller), caller))};
}

}  // namespace

const Job<FinishedStudy> run{options_of<RunSettings>, run_study};

}  // namespace quince::jobs

namespace quince {

StudyFile read_study(const std::string& path) {
  const auto job =
      jobs::settings_of<jobs::RunSettings>(jobs::with_study_file({{"file", path}}), {});
  return {job.domain.text, job.domain.options.where, job.n.value_or(0),
          job.command,     job.function.text,        job.runs.text,
          job.options,     job.tables.options,       job.domain.options.active};
}

Study run(const StudyFile& study) {
  const RunOptions& options = study.options;
  return jobs::spend({.domain = {study.domain, {.where = study.where, .active = study.active}},
                      .n = study.n,
                      .command = study.command,
                      .function = {study.function},
                      .runs = {study.runs},
                      .options = options,
                      .tables = {study.table}},
                     {options.progress, options.warn, options.team});
}

}  // namespace quince
