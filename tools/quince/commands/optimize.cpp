#include <memory>
#include <quince/models/model_domain.hpp>
#include <quince/models/model_file.hpp>
#include <quince/studies/report.hpp>

#include "command.hpp"
#include "console.hpp"
#include "domain_arguments.hpp"
#include "goal_arguments.hpp"
#include "report_argument.hpp"

namespace quince::tool {
namespace {

struct OptimizeCommandLine {
  std::string model;
  DomainArguments domain;
  Goals goals;
  OptimizeOptions options;
  OutputArgument output;
  ReportArgument report;
};

void run_optimize(const OptimizeCommandLine& given) {
  given.output.check({given.model, given.domain.text()});
  given.report.check({given.model, given.domain.text()}, given.output);
  const Model model = load(given.model);
  const auto domain = given.domain.domain(model);
  OptimizeOptions options = given.options;
  options.progress = progress_bar();
  const Optimum optimum =
      optimize(model, domain ? *domain : *domain_of(model), given.goals, options);
  given.output.write(optimum.table);
  warn(optimum.warnings);
  given.report.write([&] { return to_html(optimum, model); });
}

std::function<void()> set_up_optimize(Arguments& arguments) {
  const auto given = std::make_shared<OptimizeCommandLine>();
  arguments.add("MODEL", given->model, "A file that 'quince fit -o' wrote").required();
  declare_goals(arguments, given->goals);
  arguments.add("-n,--points", given->options.points, "The most points of a Pareto front");
  given->domain.declare_shape(arguments, "the model's, or its runs' bounding box");
  arguments.add("--seed", given->options.seed, "Seeds the points that the search starts from");
  given->output.declare(arguments);
  given->report.declare(arguments);
  return [given] { run_optimize(*given); };
}

const Command optimize_command(
    {.name = "optimize",
     .position = 95,
     .summary = "Find the best point on a model, or its Pareto front",
     .example = "quince optimize model.json --minimize cost --subject-to \"stress <= 300\""},
    set_up_optimize);

}  // namespace
}  // namespace quince::tool
