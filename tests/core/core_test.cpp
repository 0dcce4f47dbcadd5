#include <gtest/gtest.h>

#include <algorithm>
#include <quince/core/runtime.hpp>

#include "core/checks.hpp"
#include "core/memory.hpp"
#include "core/parallel.hpp"
#include "core/random.hpp"
#include "core/reporter.hpp"
#include "support/refusal.hpp"

namespace quince::detail {
namespace {

using testing::refuses_with;

TEST(Error, KeepsCauseAndRemedyApart) {
  const Error error("It broke", "Mend it");
  EXPECT_STREQ(error.what(), "It broke. Mend it.");
  EXPECT_EQ(error.cause(), "It broke");
  EXPECT_EQ(error.remedy(), "Mend it");
}

TEST(Parallel, RunsEachTaskOnceAlsoWhenNested) {
  std::vector<int> visits(1000);
  parallel_chunks(1000, 64, [&](Index begin, Index end) {
    parallel_for(end - begin, [&](Index i) { ++visits[begin + i]; });
  });
  EXPECT_EQ(std::count(visits.begin(), visits.end(), 1), 1000);
}

TEST(Parallel, RethrowsTheFirstFailure) {
  const auto fail_from_seven = [](Index i) {
    if (i >= 7) throw Error("Task " + std::to_string(i), "None");
  };
  EXPECT_THAT([&] { parallel_for(100, fail_from_seven); }, refuses_with("Task 7."));
}

TEST(Reporter, CancelsWhenTheCallbackSaysSo) {
  Reporter reporter([](std::string_view, double done) { return done < 0.5; }, "work", 4);
  reporter.advance();
  EXPECT_THROW(reporter.advance(), Cancelled);
}

TEST(Random, HasTheMomentsOfItsDistributions) {
  Random random(1);
  const Vector uniform = Vector::NullaryExpr(100000, [&] { return random.uniform(); });
  const Vector normal = Vector::NullaryExpr(100000, [&] { return random.normal(); });
  EXPECT_NEAR(uniform.mean(), 0.5, 0.005);
  EXPECT_NEAR(normal.mean(), 0, 0.02);
  EXPECT_NEAR(normal.squaredNorm() / 1e5, 1, 0.02);
  EXPECT_NE(Random(1, 0).bits(), Random(1, 1).bits());
}

TEST(Checks, NameThePlaceAndTheNearestName) {
  Points points = Points::Zero(3, 2);
  points(2, 1) = std::nan("");
  EXPECT_THAT([&] { require_finite(points, "the points"); }, refuses_with("Row 3, column 2"));
  EXPECT_THAT(
      [] {
        refuse_name("method", "sobel", {"halton", "sobol"});
      },
      refuses_with("Did you mean 'sobol'?"));
}

TEST(Memory, RefusesMoreThanThereIs) {
  EXPECT_GT(available_memory(), 0U);
  EXPECT_THAT([] { require_memory(2e15, "This", "Ask for less"); }, refuses_with("2000.0 TB"));
}

}  // namespace
}  // namespace quince::detail
