#include "studies/report/axis.hpp"

#include <gtest/gtest.h>

namespace quince::detail {
namespace {

TEST(Axis, HasAtLeastTwoTicksInItsRange) {
  for (int from = 1; from < 60; ++from) {
    for (int to = from + 1; to < 200; ++to) {
      for (const Axis& axis :
           {Axis{"x", from - 30.5, to - 30.5}, Axis{"x", from + 0.5, to + 0.5, true}}) {
        const std::vector<Axis::Tick> ticks = axis.ticks(3);
        ASSERT_GE(ticks.size(), 2U) << axis.low << " to " << axis.high;
        EXPECT_GE(ticks.front().value, axis.low);
        EXPECT_LE(ticks.back().value, axis.high);
      }
    }
  }
}

}  // namespace
}  // namespace quince::detail
