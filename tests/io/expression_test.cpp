#include <gtest/gtest.h>

#include <numbers>
#include <quince/io/expression.hpp>

#include "core/parallel.hpp"
#include "support/refusal.hpp"

namespace quince {
namespace {

using testing::refuses_with;

double formula_at(const std::string& text, double x, double y) {
  return Expression(text, {"x", "y"})(Vector{{x, y}});
}

TEST(Expression, FollowsTheUsualRules) {
  EXPECT_EQ(formula_at("-x^2 + y**3", 3, 2), -1);
  EXPECT_EQ(formula_at("2^3^2", 0, 0), 512);
  EXPECT_EQ(formula_at("pi", 0, 0), std::numbers::pi);
  EXPECT_DOUBLE_EQ(formula_at("log(e^x) + log10(y)", 3, 100), 5);
  EXPECT_EQ(formula_at("x1 + x2 <= 1 && x > 0", 0.5, 0.5), 1);
  EXPECT_EQ(formula_at("x < y ? floor(x) : max(x, y, 9)", 1.5, 2), 1);
  EXPECT_TRUE(std::isnan(formula_at("sqrt(x)", -1, 0)));
}

TEST(Expression, KeepsTheDigitsOfMapCoordinates) {
  const double y = 4649776.01;
  EXPECT_EQ(formula_at("(y - 4649776) * 0.3", 0, y), (y - 4649776) * 0.3);
}

TEST(Expression, PrefersVariablesToConstantsAndPositions) {
  const Expression formula("e + x1 + x3", {"e", "x1", "flow rate", "unused"});
  EXPECT_EQ(formula(Vector{{1, 10, 100, 1000}}), 111);
  EXPECT_THAT(formula.used_variables(), ::testing::ElementsAre(0, 1, 2));
}

TEST(Expression, RefusesWhatWouldBeMisread) {
  const auto refusal = [](const std::string& text) { return [text] { formula_at(text, 0, 0); }; };
  EXPECT_THAT(refusal("x + z"), refuses_with("unknown name 'z'"));
  EXPECT_THAT(refusal("x = 1"), refuses_with("lone '='"));
  EXPECT_THAT(refusal("0 < x < 1"), refuses_with("chains"));
  EXPECT_THAT(refusal("0,5 * x"), refuses_with("list of values"));
  EXPECT_THAT(refusal("sin(x"), refuses_with("cannot be read"));
  EXPECT_THAT(refusal(""), refuses_with("cannot be read"));
  EXPECT_THAT(refusal(std::string(200000, '(')), refuses_with("the limit is"));
  EXPECT_THAT([] { Expression("x", {"x"})(Vector::Zero(2)); }, refuses_with("2 coordinates"));
}

TEST(Expression, IsSharedBetweenThreads) {
  const Expression formula("3 * x + 1", {"x"});
  const Points points = Vector::LinSpaced(20000, 0, 19999);
  const Vector expected = 3 * points.array() + 1;
  Vector one_by_one(points.rows());
  detail::parallel_for(points.rows(),
                       [&](Index i) { one_by_one[i] = formula(points.row(i).transpose()); });
  EXPECT_EQ(one_by_one, expected);
  EXPECT_EQ(formula.evaluate(points), expected);
}

}  // namespace
}  // namespace quince
