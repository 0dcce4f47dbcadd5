#pragma once

#include <string>
#include <string_view>

namespace quince::detail {

/// The bytes of a shared library of this C source, from the compiler that $CC names, or else cc.
/// Throws an Error if that cannot be started or fails.
std::string compiled_library(std::string_view source);

}  // namespace quince::detail
