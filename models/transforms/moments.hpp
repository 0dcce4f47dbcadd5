#pragma once

#include <quince/core/types.hpp>

namespace quince::detail {

struct Moments {
  Vector mean;
  Vector variance;  ///< Empty unless asked for.
};

}  // namespace quince::detail
