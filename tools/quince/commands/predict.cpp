#include <memory>
#include <quince/core/error.hpp>
#include <quince/models/model_file.hpp>
#include <quince/models/model_table.hpp>

#include "command.hpp"
#include "console.hpp"
#include "ranks.hpp"
#include "table_arguments.hpp"

namespace quince::tool {
namespace {

struct PredictCommandLine {
  std::string model;
  std::string points;
  TablePredictOptions options;
  TableArguments table;
  OutputArgument output;
};

void run_predict(const PredictCommandLine& given) {
  given.output.check({given.model, given.points});
  const Model model = given.model == "-" ? parse_model(read_on_all_ranks("-"), "Standard input")
                                         : load(given.model);
  TablePredictOptions options = given.options;
  options.progress = progress_bar();
  TableReader queries(given.points, given.table.options());
  TableWriter output = given.output.writer();
  std::vector<std::string> warnings;
  try {
    warnings = predict(model, queries, output, options, team());
  } catch (const Error&) {
    warn(queries.warnings());  // What the reader assumed may be the cause.
    throw;
  }
  warn(queries.warnings());
  warn(warnings);
}

std::function<void()> set_up_predict(Arguments& arguments) {
  const auto given = std::make_shared<PredictCommandLine>();
  arguments.add("MODEL", given->model, "A file that 'quince fit -o' wrote").required();
  arguments.add("POINTS", given->points, "A table with the model's inputs; - is standard input")
      .required();
  TablePredictOptions& options = given->options;
  arguments.flag("--gradient", options.gradient, "Add the mean's derivatives, <y>_d_<x>");
  arguments.flag("--with-noise", options.with_noise, "Give the sd and samples of new observations");
  arguments.add(
      "--interval", options.interval,
      "Add a GP's <y>_lower and <y>_upper, with this probability between them, like 0.95");
  arguments.flag("--power", options.power, "Add an RBF's power function, <y>_power");
  arguments.add("--samples", options.samples, "Add this many functions drawn from a GP");
  arguments.add("--seed", options.seed, "Seeds the samples");
  given->table.declare(arguments);
  given->output.declare(arguments);
  return [given] { run_predict(*given); };
}

const Command predict_command(
    {.name = "predict",
     .position = 50,
     .summary = "Append a model's predictions to a table of points",
     .example = "quince predict model.json points.csv --gradient -o predicted.csv",
     .uses_ranks = true},
    set_up_predict);

}  // namespace
}  // namespace quince::tool
