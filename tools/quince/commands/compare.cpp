#include <fmt/ranges.h>

#include <algorithm>
#include <memory>
#include <quince/core/error.hpp>
#include <quince/models/model_domain.hpp>
#include <quince/studies/compare.hpp>
#include <quince/studies/report.hpp>

#include "command.hpp"
#include "compare_report.hpp"
#include "console.hpp"
#include "domain_arguments.hpp"
#include "fit_arguments.hpp"
#include "ranks.hpp"
#include "report_argument.hpp"
#include "table_arguments.hpp"

namespace quince::tool {
namespace {

struct CompareCommandLine {
  std::string function = "franke";
  std::string data;
  DomainArguments domain;
  ColumnChoice columns;
  std::vector<std::string> models;
  std::vector<std::string> kernels;
  CompareOptions options;
  FitArguments settings;
  TableArguments table;
  OutputArgument output;
  ReportArgument report;
  bool json = false;
  bool csv = false;
};

std::shared_ptr<const Domain> domain_of(const std::string& text, const CompareCommandLine& given,
                                        const CompareOptions& options) {
  return parse_domain(text, {given.domain.options().where, options.fit.isotropic});
}

Comparison compare_function(const CompareCommandLine& given, const CompareOptions& options) {
  if (!given.columns.inputs.empty() || !given.columns.outputs.empty())
    throw UsageError("--inputs and --outputs choose columns of --data, which was not given.");
  const auto text = given.domain.given() ? given.domain.text() : usual_domain(given.function);
  const auto domain = domain_of(text.value_or("cube:2"), given, options);
  const TestFunction function = test_function(given.function, *domain);
  if (!text) warn({"No --domain was given, so the expression is taken on cube:2."});
  return compare(function, *domain, options);
}

Comparison compare_data(const CompareCommandLine& given, const CompareOptions& options) {
  const Table table = given.table.read_together(given.data);
  const auto domain =
      given.domain.given() ? domain_of(given.domain.text(), given, options) : given.domain.domain();
  ColumnChoice columns = given.columns;
  // A domain that names columns says which they are, and in which order.
  const auto is_column = [&](const std::string& name) { return table.find(name).has_value(); };
  const bool is_named = domain && std::ranges::all_of(domain->names(), is_column);
  if (is_named) columns.inputs = domain->names();
  const Dataset data =
      is_named ? select_data(table, *domain, columns) : select_data(table, columns);
  warn(data.warnings);
  if (!given.json && !given.csv && !given.output.is_file()) {
    print_aligned(
        {{fmt::format("{} from {}", fmt::join(data.outputs, ", "), fmt::join(data.inputs, ", "))}});
  }
  return domain ? compare(data, *domain, options) : compare(data, options);
}

void check_compare_files(const CompareCommandLine& given) {
  const std::string& resume = given.options.resume;
  const std::vector<std::string> inputs{given.data, given.domain.text(), resume};
  given.output.check(inputs);
  given.report.check(inputs, given.output);
  if (resume.empty()) return;
  check_output(resume, {given.data, given.domain.text()});
  if (given.output.names(resume)) {
    throw Error("The output would overwrite the study in " + resume, "Write to another file");
  }
}

void run_compare(const CompareCommandLine& given) {
  check_compare_files(given);
  CompareOptions options = given.options;
  options.team = team();
  options.fit = given.settings.apply({.seed = options.seed});
  options.progress = progress_bar();
  if (!given.models.empty()) options.models = given.models;
  if (!given.kernels.empty()) options.kernels.clear();
  for (const std::string& name : given.kernels) options.kernels.emplace_back(name);

  const Comparison comparison =
      given.data.empty() ? compare_function(given, options) : compare_data(given, options);
  if (team().rank > 0) return;
  if (given.json) {
    given.output.write(to_json(comparison));
  } else if (given.csv || given.output.is_file()) {
    given.output.write(to_table(comparison));
  } else {
    print_comparison(comparison);
  }
  warn_of_failures(comparison);
  given.report.write([&] { return to_html(comparison); });
}

std::function<void()> set_up_compare(Arguments& arguments) {
  const auto given = std::make_shared<CompareCommandLine>();
  CompareOptions& options = given->options;
  const Option function =
      arguments.add("--function", given->function,
                    fmt::format("An expression of the domain's coordinates, or one of: {}",
                                fmt::join(test_function_names(), ", ")));
  arguments
      .add("--data", given->data, "Pick each design's rows from this table, and test on the rest")
      .value_name("FILE")
      .excludes(function);
  declare_columns(arguments, given->columns);
  given->domain.declare_shape(arguments, "the function's usual one, or the table's bounding box");
  arguments
      .add("--designs", options.designs, "Design methods (default: a few that suit the domain)")
      .value_name("A,B");
  arguments.add("-n,--points", options.sizes, "Sizes (default: a few that suit the dimension)")
      .value_name("N,M");
  arguments.add("--models,--model", given->models, "Any of gp (default), rbf, auto, nearest")
      .value_name("A,B");
  arguments.add("--kernels,--kernel", given->kernels, "Kernels, as for 'fit' (default: matern52)")
      .value_name("A,B");
  arguments.add("--length-factor", options.length_factor,
                "Fix one length scale at this factor times (volume / n)^(1/d)");
  arguments.add("--noise-sd", options.noise_sd, "Add normal noise to the values that are fitted");
  arguments.add("--repeats", options.repeats, "Average over this many seeds");
  arguments.add("--test-points", options.test_points, "Points at which a function is tested");
  arguments
      .add("--resume", options.resume, "Keep each finished fit in this file, and go on from it")
      .value_name("FILE");
  given->settings.declare(arguments, true);
  given->report.declare(arguments);
  given->table.declare(arguments);
  arguments.add("--seed", options.seed, "Seeds the designs, the noise and the test points");
  const Option json = arguments.flag("--json", given->json, "Print JSON");
  arguments.flag("--csv", given->csv, "Print CSV").excludes(json);
  given->output.declare(arguments, "Write CSV, or with --json JSON, to this file");
  return [given] { run_compare(*given); };
}

const Command compare_command(
    {.name = "compare",
     .position = 60,
     .summary = "Show error, condition number and mesh ratio of designs and models side by side",
     .example = "quince compare --function borehole --designs auto,sobol -n 80,160 --repeats 5",
     .uses_ranks = true},
    set_up_compare);

}  // namespace
}  // namespace quince::tool
