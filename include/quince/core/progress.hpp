#pragma once

#include <functional>
#include <string_view>

namespace quince {

/// Told the stage of long work and the fraction of it that is done, on the caller's thread.
/// Returning false stops the work, which then throws Cancelled.
using Progress = std::function<bool(std::string_view stage, double fraction)>;

}  // namespace quince
