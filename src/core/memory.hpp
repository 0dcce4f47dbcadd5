#pragma once

#include <string_view>

namespace quince::detail {

/// Refuses, before it starts, `work` ("A design of 10 points") that needs more than is available.
void require_memory(double bytes, std::string_view work, std::string_view remedy);

}  // namespace quince::detail
