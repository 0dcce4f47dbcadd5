#include <fmt/format.h>

#include <algorithm>
#include <memory>
#include <quince/studies/test_function.hpp>

#include "command.hpp"
#include "console.hpp"
#include "table_arguments.hpp"

namespace quince::tool {
namespace {

struct EvaluateCommandLine {
  std::string points;
  std::string function;
  std::vector<std::string> inputs;
  std::optional<std::string> name;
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

void run_evaluate(const EvaluateCommandLine& given) {
  given.output.check({given.points});
  Table table = given.table.read(given.points);
  const Vector values = evaluate(given.function, table, table.columns(given.inputs));
  table.append(given.name ? *given.name : free_name(table), values);
  given.output.write(table);
}

std::function<void()> set_up_evaluate(Arguments& arguments) {
  const auto given = std::make_shared<EvaluateCommandLine>();
  arguments.add("POINTS", given->points, "A table of points; - is standard input").required();
  arguments
      .add("--function", given->function,
           fmt::format("An expression of the columns, or one of: {}",
                       fmt::join(test_function_names(), ", ")))
      .required();
  arguments.add("--inputs", given->inputs, "The function's columns (default: all)")
      .value_name("A,B");
  arguments.add("--name", given->name, "The new column's name (default: y, or f if y is taken)");
  given->table.declare(arguments);
  given->output.declare(arguments);
  return [given] { run_evaluate(*given); };
}

const Command evaluate_command(
    {.name = "evaluate",
     .position = 30,
     .summary = "Append the values of a test function or an expression to points",
     .example = "quince design --domain cube:2 -n 50 | quince evaluate - --function franke"},
    set_up_evaluate);

}  // namespace
}  // namespace quince::tool
