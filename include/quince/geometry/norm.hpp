#pragma once

#include <quince/core/export.hpp>
#include <string_view>

namespace quince {

/// How the differences of coordinates make a distance: their sum, root sum of squares, or largest.
enum class Norm { one, two, infinity };

/// Reads "1", "2" or "inf".
QUINCE_API Norm parse_norm(std::string_view text);

}  // namespace quince
