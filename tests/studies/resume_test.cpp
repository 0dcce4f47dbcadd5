#include <quince/geometry/box.hpp>
#include <quince/io/file.hpp>
#include <quince/studies/compare.hpp>

#include "../io/scratch.hpp"
#include "support/refusal.hpp"

namespace quince::testing {
namespace {

using Resume = ScratchTest;

TEST_F(Resume, GoesOnFromACancelledStudyWithoutRunningItsDesignsAgain) {
  Index calls = 0;
  const TestFunction function = [&](const VectorView& x) {
    ++calls;
    return std::sin(4 * x[0]) + x[1];
  };
  const Box box = Box::cube(2);
  CompareOptions options{.designs = {"random"},
                         .sizes = {1, 20, 501},
                         .models = {"nearest"},
                         .noise_sd = 0.1,
                         .repeats = 2,
                         .test_points = 50};
  const auto figures = [&] {
    Comparison comparison = compare(function, box, options);
    for (CompareRow& row : comparison.rows) row.seconds = 0;
    return to_json(comparison) + to_csv(to_table(comparison));
  };
  const std::string straight = figures();

  options.resume = file;
  options.progress = [](std::string_view, double done) { return done < 0.8; };
  EXPECT_THROW(figures(), Cancelled);
  options.progress = {};
  write_file(file, read_file(file) + R"({"trial":5,"figu)");
  calls = 0;
  EXPECT_EQ(figures(), straight);
  EXPECT_EQ(calls, 50 + 501);

  const TestFunction other = [&](const VectorView& x) { return function(x) + 1e-9; };
  EXPECT_THAT([&] { compare(other, box, options); }, refuses_with("settings: function or data"));
  write_file(file, read_file(file) + "{}\n");
  EXPECT_THAT(figures, refuses_with("damaged"));
}

TEST(Team, IsRefusedIfItsExchangeLeavesOutMembers) {
  const TestFunction function = [](const VectorView& x) { return x[0]; };
  EXPECT_THAT([&] { compare(function, Box::cube(1), {.team = {.size = 2}}); },
              refuses_with("team of 2"));
}

}  // namespace
}  // namespace quince::testing
