#pragma once

#include <quince/core/export.hpp>
#include <string>

namespace quince {

/// The vector code chosen for this processor: "avx512", "avx2", "ssse3", "neon" or "scalar".
QUINCE_API std::string instruction_set();

}  // namespace quince
