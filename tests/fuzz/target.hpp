#pragma once

#include <sys/mman.h>
#include <unistd.h>

#include <cstdint>
#include <cstdlib>
#include <quince/core/error.hpp>
#include <string>
#include <string_view>

namespace quince::fuzz {

/// Each target defines it. It may refuse its input with an Error; any other end is a finding.
void exercise(std::string_view input);

inline void require(bool holds) {
  if (!holds) std::abort();
}

/// The path of a file in memory that holds these bytes, until the next call.
inline std::string as_file(std::string_view bytes) {
  static const int file = memfd_create("input", 0);
  require(ftruncate(file, 0) == 0 &&
          pwrite(file, bytes.data(), bytes.size(), 0) == std::ssize(bytes));
  return "/proc/self/fd/" + std::to_string(file);
}

}  // namespace quince::fuzz

// NOLINTNEXTLINE(misc-definitions-in-headers,readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  try {
    quince::fuzz::exercise({reinterpret_cast<const char*>(data), size});
  } catch (const quince::Error& error) {
    quince::fuzz::require(!error.cause().empty());
  }
  return 0;
}
