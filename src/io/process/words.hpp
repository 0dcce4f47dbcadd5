#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace quince::detail {

/// Splits a command as a POSIX shell does, with its quotes and backslashes, and expands nothing.
/// An open quote is refused, and so is a pipe or a redirection, which only a shell would obey.
std::vector<std::string> split_command(std::string_view command);

}  // namespace quince::detail
