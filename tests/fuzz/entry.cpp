#include <algorithm>
#include <cstdint>
#include <cstdio>
#include <cstdlib>

#include "targets.hpp"

namespace {

std::string chosen_target() {
  const char* name = std::getenv("QUINCE_FUZZ");
  const std::vector<std::string> names = quince::fuzz::target_names();
  if (name != nullptr && std::count(names.begin(), names.end(), name) == 1) return name;
  std::fputs("Set QUINCE_FUZZ to one of:\n", stderr);
  for (const std::string& one : names) std::fprintf(stderr, "  %s\n", one.c_str());
  std::_Exit(2);
}

}  // namespace

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  static const std::string target = chosen_target();
  quince::fuzz::accepts(target, {reinterpret_cast<const char*>(data), size});
  return 0;
}
