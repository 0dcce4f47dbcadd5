#include <fmt/core.h>

#include <memory>
#include <quince/core/runtime.hpp>

#include "command.hpp"
#include "console.hpp"

namespace quince::tool {
namespace {

struct InfoArguments {
  bool json = false;
};

void run_info(const InfoArguments& given) {
  if (given.json) return print(fmt::format("{{\"version\": \"{}\"}}\n", version()));
  print_aligned({{"version", version()}});
}

std::function<void()> set_up_info(Arguments& arguments) {
  const auto given = std::make_shared<InfoArguments>();
  arguments.flag("--json", given->json, "Print JSON");
  return [given] { run_info(*given); };
}

const Command info_command({.name = "info",
                            .position = 120,
                            .summary = "Show the version, instruction set, threads and limits",
                            .example = "quince info --json"},
                           set_up_info);

}  // namespace
}  // namespace quince::tool
