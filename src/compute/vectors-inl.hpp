// The vector type of the instruction set being compiled. Highway includes a source file once for
// each set and flips HWY_TARGET_TOGGLE in between, which this guard follows.
#if defined(QUINCE_COMPUTE_VECTORS) == defined(HWY_TARGET_TOGGLE)
#ifdef QUINCE_COMPUTE_VECTORS
#undef QUINCE_COMPUTE_VECTORS
#else
#define QUINCE_COMPUTE_VECTORS
#endif

#include <hwy/highway.h>

#include "compute/tiles.hpp"

// Loops over registers must vanish, or the registers become an array in memory.
#define QUINCE_UNROLL _Pragma("GCC unroll 24")

HWY_BEFORE_NAMESPACE();
namespace quince::compute::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

using Tag = hn::CappedTag<double, 8>;
using Vec = hn::Vec<Tag>;
constexpr Tag tag;
constexpr Index lanes = hn::MaxLanes(tag);

}  // namespace quince::compute::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
