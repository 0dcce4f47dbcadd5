#include "compute/exponential.hpp"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "compute/exponential.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>
// After foreach_target.h, which must come before every header that is compiled for each target.
#include <hwy/contrib/math/math-inl.h>

#include "compute/vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace quince::compute::HWY_NAMESPACE {

void exp_minus_one(double* values, Index count) {
  for (Index i = 0; i < count; i += lanes) {
    std::array<double, lanes> last{};
    const Index left = count - i;
    if (left < lanes) std::copy_n(values + i, left, last.begin());
    double* own = left < lanes ? last.data() : values + i;
    hn::StoreU(hn::Expm1(tag, hn::LoadU(tag, own)), tag, own);
    if (left < lanes) std::copy_n(last.begin(), left, values + i);
  }
}

}  // namespace quince::compute::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace quince::compute {

HWY_EXPORT(exp_minus_one);
void exp_minus_one(std::span<double> values) {
  HWY_DYNAMIC_DISPATCH(exp_minus_one)(values.data(), std::ssize(values));
}

}  // namespace quince::compute
#endif
