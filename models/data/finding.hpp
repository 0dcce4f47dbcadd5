#pragma once

#include <string>

namespace quince::detail {

/// A warning about one output. Outputs whose findings have the same cause share one warning.
struct Finding {
  std::string cause;
  std::string text;
};

}  // namespace quince::detail
