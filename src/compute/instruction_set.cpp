#include <quince/compute/instruction_set.hpp>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "compute/instruction_set.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

namespace quince::HWY_NAMESPACE {

// Asked through the same dispatch as the loops, so it names the code that really runs.
int64_t running_target() { return HWY_TARGET; }

}  // namespace quince::HWY_NAMESPACE

#if HWY_ONCE
namespace quince {

HWY_EXPORT(running_target);

std::string instruction_set() {
  const int64_t target = HWY_DYNAMIC_DISPATCH(running_target)();
  // Highway gives later processors, like Zen 4 and Sapphire Rapids, lower numbers.
  if (target <= HWY_AVX3) return "avx512";
  switch (target) {
    case HWY_AVX2:
      return "avx2";
    case HWY_SSSE3:
      return "ssse3";
    case HWY_NEON:
      return "neon";
    case HWY_EMU128:
    case HWY_SCALAR:
      return "scalar";
    default:
      return hwy::TargetName(target);
  }
}

}  // namespace quince
#endif
