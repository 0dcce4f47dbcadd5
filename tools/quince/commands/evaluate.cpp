#include <fmt/ranges.h>

#include <algorithm>
#include <memory>
#include <quince/studies/test_function.hpp>

#include "command.hpp"
#include "console.hpp"
#include "ranks.hpp"
#include "simulator_arguments.hpp"
#include "table_arguments.hpp"

namespace quince::tool {
namespace {

struct EvaluateCommandLine {
  std::string points;
  std::string function;
  std::vector<std::string> inputs;
  std::optional<std::string> name;
  SimulatorArguments simulator;
  TableArguments table;
  OutputArgument output;
};

/// Points in the plane have a coordinate y already.
std::string free_name(const Table& table) {
  const std::vector<std::string> names = table.names();
  if (std::count(names.begin(), names.end(), "y") == 0) return "y";
  warn(
      {"The points have a column 'y', so the values are in 'f'. Choose another name with --name."});
  return "f";
}

void evaluate_with_command(const EvaluateCommandLine& given) {
  SimulatorCommand command;
  EvaluateOptions options;
  given.simulator.apply(command, options);
  if (!options.dir.empty() && given.output.names(options.dir + "/runs.csv"))
    throw UsageError("--dir keeps a runs.csv of its own. Give -o another file.");
  const Table points = given.table.read_together(given.points);
  Evaluations result;
  run_simulator([&] {
    try {
      result = evaluate(command, points, options, points.columns(given.inputs));
    } catch (const RunsFailed& failure) {
      if (given.output.is_file()) given.output.write(failure.evaluations().runs);
      throw;
    }
  });
  if (team().rank == 0) given.output.write(result.runs);
}

void run_evaluate(const EvaluateCommandLine& given) {
  given.output.check({given.points});
  if (given.simulator.has_command()) return evaluate_with_command(given);
  if (given.function.empty())
    throw UsageError("Give --command or --function. See 'quince evaluate --help'.");
  Table table = given.table.read(given.points);
  const Vector values = evaluate(given.function, table, table.columns(given.inputs));
  table.append(given.name ? *given.name : free_name(table), values);
  given.output.write(table);
}

std::function<void()> set_up_evaluate(Arguments& arguments) {
  const auto given = std::make_shared<EvaluateCommandLine>();
  arguments.add("POINTS", given->points, "A table of points; - is standard input").required();
  const Option command =
      given->simulator.declare(arguments,
                               "Keep the runs here, and go on from what is there (default: a new "
                               "folder, which is removed if no run fails)",
                               true);
  arguments
      .add("--function", given->function,
           fmt::format("In place of a command: an expression of the columns, or one of: {}",
                       fmt::join(test_function_names(), ", ")))
      .excludes(command);
  arguments.add("--inputs", given->inputs, "The columns that are inputs (default: all)")
      .value_name("A,B");
  arguments.add("--name", given->name, "The function's column (default: y, or f if y is taken)")
      .excludes(command);
  given->table.declare(arguments);
  given->output.declare(arguments);
  return [given] { run_evaluate(*given); };
}

const Command evaluate_command(
    {.name = "evaluate",
     .position = 30,
     .summary = "Append the results of a simulator or a function to points",
     .example = "quince design --domain cube:2 -n 50 | quince evaluate - --function franke"},
    set_up_evaluate);

}  // namespace
}  // namespace quince::tool
