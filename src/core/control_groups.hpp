#pragma once

#include <filesystem>
#include <optional>
#include <string_view>
#include <vector>

// What Linux says of a container's limits. `root` is where the system's files are found.
namespace quince::detail {

/// The number after the word `key` in a system file, or its first number if there is no key.
std::optional<double> system_figure(const std::filesystem::path& path, std::string_view key = {});

struct ControlGroup {
  std::filesystem::path folder;
  bool is_unified;  ///< Of version 2, whose files have other names.
};

/// This process's control group for a controller like "memory", and its ancestors.
std::vector<ControlGroup> control_groups(std::string_view controller,
                                         const std::filesystem::path& root = "/");

/// The processors' worth of time that those groups allow, rounded up, if they set a quota.
std::optional<int> processor_quota(const std::filesystem::path& root = "/");

}  // namespace quince::detail
