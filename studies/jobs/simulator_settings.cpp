#include "studies/jobs/simulator_settings.hpp"

#include <fmt/format.h>

#include <cmath>

#include "core/option_name.hpp"
#include "io/text/number.hpp"
#include "studies/record/study_folder.hpp"
#include "studies/simulator/command_runner.hpp"

namespace quince::jobs {
namespace {

/// Each word is a number, or like "0..10:step=0.5".
std::vector<double> places_named(const Words& words) {
  std::vector<double> places;
  for (const std::string_view word : words) {
    const auto number = [&](std::string_view text) {
      const double value = detail::parse_plain(text).value_or(std::nan(""));
      if (std::isfinite(value)) return value;
      throw UsageError(fmt::format("{} cannot be '{}'", detail::option_name("at"), word),
                       "Give numbers, or steps like 0..10:step=0.5");
    };
    const std::size_t dots = word.find("..");
    const std::size_t colon = word.find(":step=");
    if (dots == word.npos || colon == word.npos || colon < dots) {
      places.push_back(number(word));
      continue;
    }
    const double low = number(word.substr(0, dots));
    const double step = number(word.substr(colon + 6));
    const double steps = (number(word.substr(dots + 2, colon - dots - 2)) - low) / step;
    if (!(steps >= 0 && steps < 1e6)) number("");
    for (int k = 0; k <= steps + 1e-9; ++k) {
      const double place = low + k * step;
      places.push_back(
          std::abs(place) < 1e-9 * std::abs(step) ? 0 : number(fmt::format("{:.12g}", place)));
    }
  }
  return places;
}

}  // namespace

void declare_simulator(OptionTable& table, SimulatorCommand& command, EvaluateOptions& options,
                       const std::string& dir_help) {
  table
      .add("command", command.command,
           "The simulator, started without a shell in a folder for each run. {name} is an input's "
           "value, {here} the current folder and {run} the run's number")
      .value("WORDS");
  table
      .add("template", command.templates,
           "Put this in each run's folder, with {name} or {name:10.3f} filled in; may be repeated")
      .file()
      .repeated();
  table.add("copy", command.copies, "Put this file or folder there as it is; may be repeated")
      .in(Group::simulator)
      .file("PATH")
      .repeated();
  table.add("stdin", command.standard_input, "A template for the command's standard input")
      .in(Group::simulator)
      .file();
  table
      .add("result", command.results,
           "An output: the last 'Y = 1.5', a JSON key, the last row of a column, or the pattern's "
           "first group; may be repeated (default: a last line of numbers or JSON)")
      .value("Y[=PATTERN]")
      .repeated();
  table
      .add("result_file", command.result_file, "Read the results there, and not in what is printed")
      .in(Group::simulator)
      .value("FILE");
  table.add("along", options.along, "The results are columns of a table, and curves along this one")
      .in(Group::simulator)
      .value("COLUMN");
  table
      .declare(
          "at", Words(),
          "The places along it that become outputs, like 0,1,5 or 0..10:step=0.5 (default: "
          "the first run's)",
          [&options](const Value& given) { options.at = places_named(std::get<Words>(given)); })
      .in(Group::simulator)
      .value("PLACES")
      .takes_numbers = true;
  table.add("jobs", options.jobs, "Runs at a time").in(Group::runs).value("N");
  table.add("timeout", command.timeout, "End a run that takes longer; 0 is no limit")
      .in(Group::runs)
      .value("SECONDS");
  table.add("retries", options.retries, "Further tries after a failure").in(Group::runs).value("N");
  table.add("launcher", command.launcher, "Put these before the command, like \"srun -n1\"")
      .in(Group::runs)
      .value("WORDS");
  table.add("dir", options.dir, dir_help).file("FOLDER");
  table.add("retry_failed", options.retry_failed, "Make the folder's failed runs again")
      .in(Group::runs);
  table
      .add("same_simulator", options.same_simulator,
           "Go on although a script, template or function has changed, since its results have not")
      .in(Group::runs);
}

void connect(EvaluateOptions& options, const SimulatorCommand& command, const Source& function,
             const Table& inputs, const Caller& caller) {
  options.team = caller.team;
  options.warn = caller.warn;
  options.progress = caller.progress;
  options.deliver = caller.deliver;
  if (function.simulator) options.identity = function.text;
  if (caller.outputs.empty() || caller.team.rank > 0) return;
  Words files;
  for (const std::string& name : detail::study_files()) {
    if (!options.dir.empty()) files.push_back(options.dir + '/' + name);
  }
  if (!command.command.empty()) {
    const detail::NamedFiles named = detail::named_files(command);
    for (const auto& [name, file] : named.files()) files.push_back(file.path);
  }
  check_outputs(caller, files);
  // Writing a draft shows whether the folder allows it, and whether the format holds the columns.
  Table sample = inputs;
  sample.append(default_output_names(sample.names(), 1)[0] + " of a run",
                Vector::Zero(sample.rows()));
  for (const std::string& path : caller.outputs) {
    if (std::filesystem::exists(path) && !std::filesystem::is_regular_file(path)) continue;
    TableWriter(path).write(sample);
  }
}

}  // namespace quince::jobs
