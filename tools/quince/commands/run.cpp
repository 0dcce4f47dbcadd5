#include <memory>
#include <quince/io/text.hpp>
#include <quince/studies/run.hpp>

#include "command.hpp"
#include "console.hpp"
#include "domain_arguments.hpp"
#include "goal_arguments.hpp"
#include "ranks.hpp"
#include "simulator_arguments.hpp"
#include "table_arguments.hpp"

namespace quince::tool {
namespace {

struct RunCommandLine {
  std::string file;
  DomainArguments domain;
  std::optional<std::int64_t> count;
  std::string function;
  SimulatorArguments simulator;
  Goals goals;
  std::string runs;
  std::optional<double> until_q2;
  std::optional<std::int64_t> seed;
  TableArguments table;
  OutputArgument output;
};

StudyFile study_as_given(const RunCommandLine& given) {
  StudyFile study = given.file.empty() ? StudyFile() : read_study(given.file);
  RunOptions& options = study.options;
  given.simulator.apply(study.command, options);
  override_with(given.domain.text(), study.domain);
  override_with(given.domain.options().where, study.where);
  override_with(given.function, study.function);
  override_with(given.runs, study.runs);
  if (!given.goals.minimize.empty() || !given.goals.maximize.empty()) {
    options.goals.minimize = given.goals.minimize;
    options.goals.maximize = given.goals.maximize;
  }
  override_with(given.goals.subject_to, options.goals.subject_to);
  override_with(given.goals.fix, options.goals.fix);
  if (given.until_q2) options.until_q2 = given.until_q2;
  if (given.seed.value_or(0) < 0) throw UsageError("--seed takes a whole number from 0 up.");
  if (given.seed) options.seed = *given.seed;
  if (!given.count && study.n == 0) throw UsageError("Say how many runs may be spent, with -n.");
  study.n = given.count.value_or(study.n);
  if (options.dir.empty() && study.function.empty()) options.dir = "study";
  given.output.check({given.file, study.runs, study.domain, options.dir + "/runs.csv"});
  if (!study.runs.empty()) options.runs = given.table.read_together(study.runs);
  study.runs.clear();
  return study;
}

void run_whole_study(const RunCommandLine& given) {
  const StudyFile file = study_as_given(given);
  Study study;
  run_simulator([&] { study = run(file); });
  if (team().rank > 0) return;
  if (!given.output.path().empty()) given.output.write(study.runs);
  if (given.output.path() == "-") return;
  for (const std::string& finding : study.findings) print(printable(finding) + '\n');
  if (file.options.dir.empty()) return;
  print(printable("In " + file.options.dir + ": runs.csv, " +
                  (study.best.rows() > 0 ? "best.csv, " : "") +
                  (study.model ? "model.json, " : "") + "log.jsonl and report.html.") +
        '\n');
}

std::function<void()> set_up_run(Arguments& arguments) {
  const auto given = std::make_shared<RunCommandLine>();
  arguments.add("STUDY", given->file,
                "A TOML file with these options as keys; the command line overrides it");
  given->domain.declare_shape(arguments, "", "The inputs' ranges");
  arguments.add("-n,--points", given->count,
                "All the runs that may be spent, earlier ones included");
  const Option command = given->simulator.declare(
      arguments, "Keep the study here, and go on from what is there (default for a command: study)",
      false);
  arguments
      .add("--function", given->function,
           "In place of a command: a test function, or an expression")
      .excludes(command);
  declare_goals(arguments, given->goals);
  arguments.add("--runs", given->runs, "Earlier results to start from").value_name("FILE");
  arguments
      .add("--until-q2", given->until_q2,
           "Stop once new runs are predicted this well before they are made")
      .value_name("Q2");
  arguments.add("--seed", given->seed, "Seeds the first design and the searches (default: 0)");
  given->table.declare(arguments);
  given->output.declare(arguments, "Also write the runs to this file (.csv, .xlsx, .npy, .vtu)");
  return [given] { run_whole_study(*given); };
}

const Command run_command(
    {.name = "run",
     .position = 5,
     .summary = "Run a simulator where it teaches most: for a model, an optimum or a front",
     .example = "quince run --domain box:r=1e3..1e5:log,c=1e-9..1e-6:log -n 60 \\\n"
                "    --command \"ngspice -b filter.cir\" --template filter.cir --result ripple "
                "--minimize ripple",
     .uses_ranks = true},
    set_up_run);

}  // namespace
}  // namespace quince::tool
