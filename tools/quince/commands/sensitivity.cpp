#include <fmt/format.h>

#include <memory>
#include <quince/models/model_file.hpp>
#include <quince/studies/report.hpp>

#include "command.hpp"
#include "console.hpp"
#include "domain_arguments.hpp"
#include "report_argument.hpp"
#include "vary_argument.hpp"

namespace quince::tool {
namespace {

struct SensitivityCommandLine {
  std::string model;
  DomainArguments domain;
  SensitivityOptions options;
  bool json = false;
  ReportArgument report;
};

void run_sensitivity(const SensitivityCommandLine& given) {
  given.report.check({given.model, given.domain.text()}, {});
  const Model model = load(given.model);
  const auto domain = given.domain.domain(model);
  SensitivityOptions options = given.options;
  options.progress = progress_bar();
  const Sensitivity result =
      domain ? sensitivity(model, *domain, options) : sensitivity(model, options);

  const auto share = [](double value) { return fmt::format("{:.4f}", value); };
  std::vector<std::vector<std::string>> lines{
      {"output", "input", "first order", "sd", "total", "sd"}};
  std::vector<SobolIndex> indices = result.curve;
  indices.insert(indices.end(), result.indices.begin(), result.indices.end());
  for (const SobolIndex& index : indices) {
    lines.push_back({index.output, index.input, share(index.first_order),
                     share(index.first_order_sd), share(index.total), share(index.total_sd)});
  }
  given.json ? print(to_json(result)) : print_aligned(lines);
  if (!given.json && !result.pairs.empty()) {
    lines = {{"output", "input", "with", "second order", "sd"}};
    for (const PairIndex& pair : result.pairs) {
      lines.push_back({pair.output, pair.input, pair.other, share(pair.second_order),
                       share(pair.second_order_sd)});
    }
    print("\n");
    print_aligned(lines);
  }
  warn(result.warnings);
  given.report.write([&] { return to_html(result); });
}

std::function<void()> set_up_sensitivity(Arguments& arguments) {
  const auto given = std::make_shared<SensitivityCommandLine>();
  arguments.add("MODEL", given->model, "A file that 'quince fit -o' wrote").required();
  given->domain.declare_shape(arguments, "the model's, or its runs' bounding box");
  declare_vary(arguments, given->options.vary);
  arguments.flag("--pairs", given->options.pairs,
                 "Also give the second-order index of each pair of inputs");
  arguments.add("--samples", given->options.samples, "Base points of the estimate");
  arguments.add("--seed", given->options.seed, "Seeds them");
  arguments.flag("--json", given->json, "Print JSON");
  given->report.declare(arguments);
  return [given] { run_sensitivity(*given); };
}

const Command sensitivity_command(
    {.name = "sensitivity",
     .position = 100,
     .summary = "Share out a model's variance among its inputs (Sobol indices)",
     .example = "quince sensitivity model.json --domain box:t=300..400,p=1..5"},
    set_up_sensitivity);

}  // namespace
}  // namespace quince::tool
