#include <memory>
#include <quince/models/model_file.hpp>

#include "command.hpp"
#include "console.hpp"
#include "fit_report.hpp"

namespace quince::tool {
namespace {

struct InspectCommandLine {
  std::string model;
  bool json = false;
};

void run_inspect(const InspectCommandLine& given) {
  print_summary(load(given.model).summary(), given.json);
}

std::function<void()> set_up_inspect(Arguments& arguments) {
  const auto given = std::make_shared<InspectCommandLine>();
  arguments.add("MODEL", given->model, "A file that 'quince fit -o' wrote").required();
  arguments.flag("--json", given->json, "Print JSON");
  return [given] { run_inspect(*given); };
}

const Command inspect_command({.name = "inspect",
                               .position = 110,
                               .summary = "Print a saved model's report",
                               .example = "quince inspect model.json --json"},
                              set_up_inspect);

}  // namespace
}  // namespace quince::tool
