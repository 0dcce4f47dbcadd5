#pragma once

#include <fmt/format.h>

#include <bit>
#include <quince/core/types.hpp>
#include <string>

#include "core/random.hpp"

namespace quince::detail {

/// 64 bits that tell data apart. They guard against mistakes, not against forgery.
class Digest {
 public:
  Digest& add(const MatrixView& values) {
    mix(values.rows());
    for (const double value : values.reshaped()) mix(std::bit_cast<std::uint64_t>(value));
    return *this;
  }

  Digest& add_text(std::string_view text) {
    for (const char letter : text) mix(static_cast<unsigned char>(letter));
    return *this;
  }

  std::string text() const { return fmt::format("{:016x}", state_); }

 private:
  void mix(std::uint64_t word) { state_ = Random(state_, word).bits(); }

  std::uint64_t state_ = 0;
};

}  // namespace quince::detail
