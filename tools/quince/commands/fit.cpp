#include <algorithm>
#include <memory>
#include <quince/models/model_domain.hpp>
#include <quince/models/model_file.hpp>
#include <quince/studies/report.hpp>

#include "command.hpp"
#include "console.hpp"
#include "fit_arguments.hpp"
#include "fit_report.hpp"
#include "report_argument.hpp"
#include "table_arguments.hpp"

namespace quince::tool {
namespace {

struct FitCommandLine {
  std::string data;
  std::string test;
  std::string gradients;
  std::string from;
  std::vector<std::string> low_fidelity;
  std::optional<std::string> model;
  ColumnChoice columns;
  FitArguments settings;
  TableArguments table;
  OutputArgument output;
  ReportArgument report;
  bool json = false;
};

Dataset read_data(const FitCommandLine& given, const std::optional<Model>& from,
                  const Domain* domain) {
  const Table table = given.table.read(given.data);
  ColumnChoice columns = from ? columns_like(from->data(), given.columns) : given.columns;
  const auto is_here = [&](const std::string& name) { return table.find(name).has_value(); };
  if (given.columns.noise.empty() && !std::ranges::all_of(columns.noise, is_here))
    columns.noise.clear();
  if (from && from->data().noise.size() > 0 && columns.noise.empty()) {
    warn(
        {fmt::format("{} was fitted with known noise, and this fit is not. Name the column of "
                     "variances with --noise-column.",
                     given.from)});
  }
  std::optional<Table> slopes;
  if (!given.gradients.empty()) slopes = given.table.read(given.gradients);
  const Table* gradients = slopes ? &*slopes : nullptr;
  Dataset data = domain != nullptr ? select_data(table, *domain, columns, gradients)
                                   : choose_data(table, columns, gradients);
  ColumnChoice same = columns_like(data);
  same.noise.clear();
  for (const std::string& file : given.low_fidelity) {
    const Table cheap = given.table.read(file);
    add_low_fidelity(
        data, domain != nullptr ? select_data(cheap, *domain, same) : select_data(cheap, same));
  }
  if (from && given.low_fidelity.empty()) {
    for (const Dataset& level : from->data().low_fidelity) add_low_fidelity(data, level);
    if (!data.low_fidelity.empty()) {
      data.warnings.push_back(fmt::format(
          "The cheap runs are those of {}. To use others, give --low-fidelity.", given.from));
    }
  }
  return data;
}

void run_fit(const FitCommandLine& given) {
  std::vector<std::string> inputs{given.data, given.test, given.gradients};
  inputs.insert(inputs.end(), given.low_fidelity.begin(), given.low_fidelity.end());
  given.output.check(inputs);
  given.output.check_for_text();
  given.report.check(inputs, given.output);
  std::optional<Model> from;
  if (!given.from.empty()) from = load(given.from);
  FitOptions options = from ? from->options() : FitOptions{};
  options.seed = 0;  // It is not among the settings that are taken over.
  options = given.settings.apply(options);
  options.from = from ? &*from : nullptr;
  options.progress = progress_bar();

  const Dataset data = read_data(given, from, options.domain.get());
  // Read before the fit, so that a fault in it does not cost the fit.
  std::optional<Dataset> test;
  if (!given.test.empty()) test = select_like(given.table.read(given.test), data);

  Model model = fit(given.model.value_or(from ? from->summary().model : "gp"), data, options);
  if (test) model = model.tested(*test, options.progress);
  if (!given.output.path().empty()) given.output.write(to_json(model));
  given.report.write([&] { return to_html(model); });
  if (given.output.path() == "-") return warn(model.summary().warnings);
  print_summary(model.summary(), given.json);
}

std::function<void()> set_up_fit(Arguments& arguments) {
  const auto given = std::make_shared<FitCommandLine>();
  arguments.add("DATA", given->data, "A table of inputs and outputs; - is standard input")
      .required();
  given->output.declare(arguments, "Save the model to this file");
  arguments.add("--test", given->test, "Score the model on this table").value_name("FILE");
  declare_columns(arguments, given->columns);
  arguments
      .add("--noise-column", given->columns.noise,
           "Each row's known noise variance: one column, or one for each output")
      .value_name("NAME");
  arguments
      .add("--gradients", given->gradients,
           "Observed derivatives in columns <y>_d_<x>, row for row with the data")
      .value_name("FILE");
  arguments
      .add("--low-fidelity", given->low_fidelity,
           "Cheaper runs with the same columns; repeat it for more levels, the cheapest first")
      .value_name("FILE")
      .repeated();
  arguments
      .add("--from", given->from, "Take this model's settings, and its parameters as the start")
      .value_name("MODEL");
  arguments.add("--model", given->model,
                "gp (default), rbf, or auto: a mixture that is slower and far more accurate");
  given->settings.declare(arguments);
  given->report.declare(arguments);
  given->table.declare(arguments);
  arguments.flag("--json", given->json, "Print JSON");
  return [given] { run_fit(*given); };
}

const Command fit_command(
    {.name = "fit",
     .position = 40,
     .summary = "Fit a Gaussian process or an RBF interpolant, and report on it",
     .example = "quince fit runs.csv --test more-runs.csv -o model.json"},
    set_up_fit);

}  // namespace
}  // namespace quince::tool
