#include "core/control_groups.hpp"

#include <algorithm>
#include <cmath>
#include <fstream>
#include <string>

namespace quince::detail {

std::optional<double> system_figure(const std::filesystem::path& path, std::string_view key) {
  std::ifstream file(path);
  file.imbue(std::locale::classic());
  for (std::string word; !key.empty() && file >> word && word != key;) {
  }
  double value = 0;
  return file >> value ? std::optional(value) : std::nullopt;
}

std::vector<ControlGroup> control_groups(std::string_view controller,
                                         const std::filesystem::path& root) {
  std::vector<ControlGroup> found;
  std::ifstream groups(root / "proc/self/cgroup");
  // A line reads like 0::/path, or in version 1 like 4:cpu,cpuacct:/path.
  for (std::string line; std::getline(groups, line);) {
    const bool is_unified = line.starts_with("0::");
    std::string names = line.substr(0, line.find('/'));
    std::ranges::replace(names, ',', ':');
    if (!is_unified && names.find(':' + std::string(controller) + ':') == std::string::npos)
      continue;
    const std::filesystem::path top = root / "sys/fs/cgroup" / (is_unified ? "" : controller);
    for (std::filesystem::path group = line.substr(line.find('/') + 1);;
         group = group.parent_path()) {
      found.push_back({top / group, is_unified});
      if (!group.has_relative_path()) break;
    }
  }
  return found;
}

std::optional<int> processor_quota(const std::filesystem::path& root) {
  std::optional<int> least;
  for (const auto& [folder, is_unified] : control_groups("cpu", root)) {
    // Without a quota these read "max" or -1.
    double quota = 0;
    double period = 0;
    if (is_unified) {
      std::ifstream file(folder / "cpu.max");
      file.imbue(std::locale::classic());
      file >> quota >> period;
    } else {
      quota = system_figure(folder / "cpu.cfs_quota_us").value_or(0);
      period = system_figure(folder / "cpu.cfs_period_us").value_or(0);
    }
    if (quota <= 0 || period <= 0) continue;
    const int count = static_cast<int>(std::min(std::ceil(quota / period), 1e6));
    least = std::min(count, least.value_or(count));
  }
  return least;
}

}  // namespace quince::detail
