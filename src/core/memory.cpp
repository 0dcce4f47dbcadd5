#include "core/memory.hpp"

#include <fmt/format.h>
#include <sys/resource.h>

#include <algorithm>
#include <limits>
#include <optional>
#include <quince/core/error.hpp>
#include <quince/core/runtime.hpp>
#include <string>

#include "core/control_groups.hpp"

namespace quince {
namespace {

constexpr double no_limit = 0x1p62;

using detail::system_figure;

double room_under_rlimit(int resource, std::string_view usage_key) {
  rlimit limit{};
  if (getrlimit(resource, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY) return no_limit;
  return limit.rlim_cur - 1024 * system_figure("/proc/self/status", usage_key).value_or(0);
}

/// The least room in this process's control group and its ancestors. Cached files do not count as
/// used, since the kernel gives them up.
double room_in_container() {
  double room = no_limit;
  for (const auto& [folder, unified] : detail::control_groups("memory")) {
    const auto limit = system_figure(folder / (unified ? "memory.max" : "memory.limit_in_bytes"));
    if (!limit) continue;
    const auto used = system_figure(folder / "memory.stat", unified ? "anon" : "total_rss");
    room = std::min(room, *limit - used.value_or(0));
  }
  return room;
}

std::string describe_bytes(double bytes) {
  if (bytes >= 1e12) return fmt::format("{:.1f} TB", bytes / 1e12);
  if (bytes >= 1e9) return fmt::format("{:.1f} GB", bytes / 1e9);
  return fmt::format("{:.0f} MB", bytes / 1e6);
}

}  // namespace

std::size_t available_memory() {
  const auto kilobytes = system_figure("/proc/meminfo", "MemAvailable:");
  const double room = std::min({kilobytes ? 1024 * *kilobytes : no_limit, room_in_container(),
                                room_under_rlimit(RLIMIT_AS, "VmSize:"),
                                room_under_rlimit(RLIMIT_DATA, "VmData:")});
  return static_cast<std::size_t>(std::max(room, 0.0));
}

void detail::require_memory(double bytes, std::string_view work, std::string_view remedy) {
  // Asking the system costs more than small work does.
  constexpr double always_available = 16e6;
  if (bytes <= always_available) return;
  const auto available = static_cast<double>(available_memory());
  if (bytes <= available) return;
  throw Error(fmt::format("{} needs {} of memory, and {} is available", work, describe_bytes(bytes),
                          describe_bytes(available)),
              std::string(remedy));
}

}  // namespace quince
