#include <quince/io/expression.hpp>

#include "geometry/conditions/linear_form.hpp"
#include "support.hpp"

namespace quince::testing {
namespace {

TEST(LinearForm, ReadsWhatTheFormulaComputes) {
  const std::vector<std::string> names{"a", "e", "rate"};
  const Vector point = point_at({0.3, -2, 7});
  for (const std::string side :
       {"a", "-a - -e", "2*(a + e/4) - rate*1e-3", "1e+2*a-e-1", "2^3*a + sqrt(2)**2 * e",
        "sum(a, 2*e, rate) / 3", "(a)*(2)", "-2^2 * x3", "a/2/4 * 3"}) {
    const auto row = detail::linear_row(side + " >= 1 + a", names);
    ASSERT_TRUE(row) << side;
    EXPECT_NEAR(row->offset + row->normal.dot(point), Expression(side, names)(point) - 1.3, 1e-12)
        << side;
  }
  for (const char* other :
       {"a*e < 1", "1/a < 1", "abs(a) < 9", "a^2 < 1", "(a^2)^0.5 < 1", "a != 1", "a < 1 || e < 1",
        "(a < 1) + e < 1", "max(a, -99) < 1", "a/0 < 1"}) {
    EXPECT_FALSE(detail::linear_row(other, names)) << other;
  }
}

TEST(Polytope, KnowsItsDimensionAndVolume) {
  const auto plane = parse_domain("cube:3", {.where = {"x1 + x2 + x3 == 1"}});
  EXPECT_EQ(plane->intrinsic_dimension(), 2);
  EXPECT_NEAR(plane->volume(), std::sqrt(3) / 2, 1e-9);
  EXPECT_EQ(parse_domain("cube:2", {.where = {"x1 + x2 >= 2"}})->intrinsic_dimension(), 0);

  DomainOptions ordered;
  for (int j = 1; j < 20; ++j) {
    if (j % 4 != 0)
      ordered.where.push_back("x" + std::to_string(j) + "<= x" + std::to_string(j + 1));
  }
  EXPECT_NEAR(parse_domain("cube:20", ordered)->volume() * std::pow(24, 5), 1, 0.3);
}

TEST(Polytope, ProjectsToItsNearestPoint) {
  const auto part =
      parse_domain("simplex:5", {.where = {"x1 + 2*x2 <= 0.5", "x3 >= x4", "x5 < 0.4"}});
  const Points inside = part->sample(500);
  const Points around = 3 * Box::cube(5).sample(100).array() - 1;
  for (Index i = 0; i < around.rows(); ++i) {
    const Vector nearest = part->project(around.row(i));
    EXPECT_TRUE(part->contains(nearest));
    // From the nearest point of a convex set, no other lies at an acute angle to the target.
    const Vector away = around.row(i).transpose() - nearest;
    EXPECT_LE((inside * away).maxCoeff(), nearest.dot(away) + 1e-12);
  }
}

}  // namespace
}  // namespace quince::testing
