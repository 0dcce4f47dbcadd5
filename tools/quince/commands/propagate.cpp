#include <fmt/format.h>

#include <memory>
#include <quince/models/model_domain.hpp>
#include <quince/models/model_file.hpp>
#include <quince/studies/report.hpp>

#include "command.hpp"
#include "console.hpp"
#include "domain_arguments.hpp"
#include "report_argument.hpp"
#include "vary_argument.hpp"

namespace quince::tool {
namespace {

struct PropagateCommandLine {
  std::string model;
  DomainArguments domain;
  PropagateOptions options;
  std::vector<double> quantiles;
  std::string draws;
  TableArguments table;
  bool json = false;
  ReportArgument report;
};

void print_propagation(const Propagation& result) {
  std::vector<std::vector<std::string>> lines{{"input", "distribution"}};
  for (const auto& [name, distribution] : result.inputs) lines.push_back({name, distribution});
  print_aligned(lines);

  const auto add = [&](std::vector<std::string> words, const Figure& figure, int digits) {
    for (const double value : {figure.value, figure.lower, figure.upper})
      words.push_back(rounded(value, digits));
    lines.push_back(std::move(words));
  };
  lines = {{"output", "figure", "value", "95% from", "to"}};
  for (const OutputDistribution& output : result.outputs) {
    // Enough to show the spread, however large the mean is beside it.
    const double ratio = std::abs(output.mean.value) / output.sd.value;
    const int digits = ratio > 100 ? static_cast<int>(std::min(std::log10(ratio) + 5, 15.0)) : 6;
    add({output.name, "mean"}, output.mean, digits);
    add({output.name, "sd"}, output.sd, 6);
    for (std::size_t k = 0; k < result.levels.size(); ++k)
      add({output.name, fmt::format("{:g}% quantile", 100 * result.levels[k])}, output.quantiles[k],
          digits);
  }
  print("\n");
  print_aligned(lines);
  if (result.events.empty()) return;

  lines = {{"event", "found by", "probability", "95% from", "to"}};
  for (const EventProbability& event : result.events)
    add({event.event, event.method}, event.probability, event.probability.value > 0.99 ? 10 : 4);
  print("\n");
  print_aligned(lines);
}

void run_propagate(const PropagateCommandLine& given) {
  given.report.check({given.model, given.draws, given.domain.text()}, {});
  const Model model = load(given.model);
  const auto domain = given.domain.domain(model);
  PropagateOptions options = given.options;
  if (!given.quantiles.empty()) options.quantiles = given.quantiles;
  if (!given.draws.empty()) options.draws = given.table.read(given.draws);
  options.progress = progress_bar();
  const Propagation result = propagate(model, domain ? *domain : *domain_of(model), options);
  given.json ? print(to_json(result)) : print_propagation(result);
  warn(result.warnings);
  given.report.write([&] { return to_html(result); });
}

std::function<void()> set_up_propagate(Arguments& arguments) {
  const auto given = std::make_shared<PropagateCommandLine>();
  PropagateOptions& options = given->options;
  arguments.add("MODEL", given->model, "A file that 'quince fit -o' wrote").required();
  declare_vary(arguments, options.vary);
  arguments
      .add("--event", options.event,
           "Give the probability that this holds, like \"y > 3\"; may be repeated")
      .repeated()
      .value_name("CONDITION");
  arguments
      .add("--correlation", options.correlation,
           "Correlate two inputs by a Gaussian copula, like a,b=0.5; may be repeated")
      .repeated()
      .value_name("A,B=R");
  arguments.add("--draws", given->draws, "Your own sample of some or all inputs")
      .value_name("FILE");
  arguments.add("--quantiles", given->quantiles,
                "Their probabilities (default: 0.01,0.05,0.25,0.5,0.75,0.95,0.99)");
  given->domain.declare_shape(arguments, "the model's, or its runs' bounding box");
  arguments.add("--samples", options.samples, "Points at which the model is evaluated");
  arguments.add("--seed", options.seed, "Seeds them");
  arguments.flag("--json", given->json, "Print JSON");
  given->report.declare(arguments);
  given->table.declare(arguments);
  return [given] { run_propagate(*given); };
}

const Command propagate_command(
    {.name = "propagate",
     .position = 102,
     .summary = "Give the outputs' spread, and the chances of events, under uncertain inputs",
     .example = "quince propagate model.json --vary t=normal:350,5 --event \"y > 3\""},
    set_up_propagate);

}  // namespace
}  // namespace quince::tool
