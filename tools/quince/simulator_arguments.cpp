#include "simulator_arguments.hpp"

#include <fmt/format.h>

#include "console.hpp"
#include "ranks.hpp"
#include "signals.hpp"

namespace quince::tool {

Option SimulatorArguments::declare(Arguments& arguments, const std::string& dir_help,
                                   bool only_for_command) {
  const Option command =
      arguments
          .add("--command", command_.command,
               "The simulator, started without a shell in a folder for each run. {name} is an "
               "input's value, {here} the current folder and {run} the run's number")
          .value_name("WORDS");
  const auto add = [&](const char* flag, auto& value, const char* word, const std::string& help) {
    const Option option = arguments.add(flag, value, help).value_name(word);
    return only_for_command ? option.needs(command) : option;
  };
  add("--template", command_.templates, "FILE",
      "Put this in each run's folder, with {name} or {name:10.3f} filled in; may be repeated")
      .repeated();
  add("--copy", command_.copies, "PATH", "Put this file or folder there as it is; may be repeated")
      .repeated();
  add("--stdin", command_.standard_input, "FILE", "A template for the command's standard input");
  add("--result", command_.results, "Y[=PATTERN]",
      "An output: the last 'Y = 1.5', a JSON key, the last row of a column, or the pattern's first "
      "group; may be repeated (default: the last line's numbers)")
      .repeated();
  add("--result-file", command_.result_file, "FILE",
      "Read the results there, and not in what is printed");
  add("--jobs", jobs_, "N", "Runs at a time (default: 1)");
  add("--timeout", timeout_, "SECONDS", "End a run that takes longer (default: no limit)");
  add("--retries", retries_, "N", "Further tries after a failure (default: 0)");
  add("--launcher", command_.launcher, "WORDS", "Put these before the command, like \"srun -n1\"");
  add("--dir", dir_, "FOLDER", dir_help);
  return command;
}

void SimulatorArguments::apply(SimulatorCommand& command, EvaluateOptions& options) const {
  override_with(command_.command, command.command);
  override_with(command_.templates, command.templates);
  override_with(command_.copies, command.copies);
  override_with(command_.standard_input, command.standard_input);
  override_with(command_.results, command.results);
  override_with(command_.result_file, command.result_file);
  override_with(command_.launcher, command.launcher);
  override_with(dir_, options.dir);
  command.timeout = timeout_.value_or(command.timeout);
  options.jobs = jobs_.value_or(options.jobs);
  options.retries = retries_.value_or(options.retries);
  options.team = team();
  options.warn = [](const std::string& warning) { warn({warning}); };
  options.progress = [show = progress_line()](std::string_view line, double done) {
    return !is_interrupted() && show(line, done);
  };
}

void run_simulator(const std::function<void()>& work) {
  defer_interrupts();
  try {
    work();
  } catch (const RunsFailed& failure) {
    const FailedRun& last = failure.evaluations().failures.back();
    if (!last.output.empty())
      quote(fmt::format("the output of run {} ends with", last.number), last.output);
    throw;
  } catch (const Cancelled&) {
    if (!is_interrupted())
      throw Error("A rank was interrupted", "Give the same command again to go on");
    complain("interrupted", "The runs in flight were ended, and those that had finished are kept.");
  }
  obey_interrupts();
}

}  // namespace quince::tool
