#pragma once

#include <gmock/gmock.h>

#include <quince/core/error.hpp>
#include <string>

namespace quince::testing {

/// Matches a callable that throws a quince::Error whose message holds `text`.
inline auto refuses_with(const std::string& text) {
  return ::testing::ThrowsMessage<Error>(::testing::HasSubstr(text));
}

}  // namespace quince::testing
