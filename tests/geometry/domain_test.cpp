#include <numbers>

#include "support.hpp"

namespace quince::testing {
namespace {

using std::numbers::pi;

class UsersDisc : public Domain {
 public:
  UsersDisc() : Domain({Vector::Constant(2, -1), Vector::Constant(2, 1)}) {}
  bool contains(const VectorView& point) const override { return point.squaredNorm() <= 1; }
};

TEST(Domain, SamplesAreInsideAndCentredOnTheCentroid) {
  for (const auto& domain : proven_domains()) {
    SCOPED_TRACE(domain->kind());
    const Points metric = domain->sample(4000, 5);
    const Points raw = domain->to_raw(metric);
    for (Index i = 0; i < raw.rows(); ++i) ASSERT_TRUE(domain->contains(raw.row(i)));
    EXPECT_LT(distance_between(metric.colwise().mean(), domain->centroid()),
              0.02 * distance_between(domain->bounds().lower, domain->bounds().upper));
    EXPECT_TRUE(domain->to_metric(raw).isApprox(metric));
    EXPECT_EQ(domain->sample(10, 5), metric.topRows(10));
  }
}

TEST(Domain, ProjectionIsNoFartherThanAnySample) {
  for (const auto& domain : proven_domains()) {
    SCOPED_TRACE(domain->kind());
    const Points samples = domain->sample(500);
    const Points queries = 6 * Box::cube(domain->dimension()).sample(40).array() - 2;
    for (Index i = 0; i < queries.rows(); ++i) {
      const Vector nearest = domain->project(queries.row(i));
      EXPECT_TRUE(domain->contains_metric(nearest));
      EXPECT_LE(distance_between(nearest, queries.row(i)),
                distance_to_set(queries.row(i), samples));
    }
  }
}

TEST(Domain, HasTheKnownVolumes) {
  EXPECT_DOUBLE_EQ(parse_domain("ball:3")->volume(), 4 * pi / 3);
  EXPECT_DOUBLE_EQ(parse_domain("sphere:4")->volume(), 2 * pi * pi);
  EXPECT_DOUBLE_EQ(parse_domain("shell:1,2")->volume(), 28 * pi / 3);
  EXPECT_DOUBLE_EQ(parse_domain("simplex:3")->volume(), std::sqrt(3) / 2);
  EXPECT_DOUBLE_EQ(domain_from("polygon", holed_square)->volume(), 12);
  EXPECT_DOUBLE_EQ(domain_from("mesh", l_prism)->volume(), 3);
  EXPECT_TRUE(domain_from("mesh", l_prism)->centroid().isApprox(point_at({5.0 / 6, 5.0 / 6, 0.5})));
  EXPECT_NEAR(parse_domain("ball:3", {.where = {"z >= 0"}})->volume(), 2 * pi / 3, 0.03);
}

TEST(Domain, BallsAndSimplicesHaveUniformSecondMoments) {
  const auto moment = [](const char* text) {
    return parse_domain(text)->sample(20'000).array().square().colwise().mean().eval();
  };
  EXPECT_LT((moment("ball:5") - 1.0 / 7).abs().maxCoeff(), 0.005);
  EXPECT_LT((moment("sphere:3") - 1.0 / 3).abs().maxCoeff(), 0.008);
  EXPECT_LT((moment("simplex:4") - 0.1).abs().maxCoeff(), 0.004);
}

TEST(Domain, KnowsTheDistanceToItsBoundary) {
  EXPECT_DOUBLE_EQ(Box::cube(3).boundary_distance(point_at({0.5, 0.75, 0.4})), 0.25);
  EXPECT_DOUBLE_EQ(parse_domain("shell:1,2")->boundary_distance(point_at({0, 1.25, 0})), 0.25);
  EXPECT_EQ(parse_domain("sphere:2")->boundary_distance(point_at({0, 1})), unbounded);
  const auto simplex = parse_domain("simplex:3");
  EXPECT_DOUBLE_EQ(simplex->boundary_distance(simplex->centroid()), 1 / std::sqrt(6));
  EXPECT_DOUBLE_EQ(domain_from("polygon", l_shape)->boundary_distance(point_at({0.75, 0.75})),
                   std::sqrt(0.125));
  const auto cut = parse_domain("cube:2", {.where = {"x1 + x2 <= 1"}});
  EXPECT_NEAR(cut->boundary_distance(point_at({0.4, 0.4})), 0.2 / std::sqrt(2), 1e-6);
  const auto cap = parse_domain("sphere:3", {.where = {"z >= 0"}});
  EXPECT_NEAR(cap->boundary_distance(point_at({0.8, 0, 0.6})), std::sqrt(0.4), 1e-3);
}

TEST(Domain, OfAUserNeedsOnlyBoundsAndInclusion) {
  const UsersDisc disc;
  EXPECT_NEAR(disc.volume(), pi, 0.1);
  EXPECT_NEAR(disc.boundary_distance(point_at({0.3, 0.4})), 0.5, 1e-3);
  EXPECT_TRUE(disc.project(point_at({3, 4})).isApprox(point_at({0.6, 0.8}), 1e-2));
  const Points design = greedy_packing(disc, 30).points;
  const double truth = covering_of(design, *parse_domain("ball:2"));
  EXPECT_LE(truth / separation_of(design), 2.001);
  const Uniformity::CoveringRadius bracket = measure(design, disc).covering_radius;
  EXPECT_NEAR(bracket.lower, truth, 1e-5);
  EXPECT_GT(bracket.upper, truth);
  EXPECT_FALSE(bracket.tight);
}

TEST(Box, MapsRangesToTheUnitInterval) {
  const auto box = parse_domain("box: t = 300..400, rate=1e-4..1:log");
  EXPECT_THAT(box->names(), ::testing::ElementsAre("t", "rate"));
  EXPECT_EQ(box->to_metric(rows_of(2, {325, 0.01})), rows_of(2, {0.25, 0.5}));
  EXPECT_EQ(box->to_raw(rows_of(2, {0, 0, 1, 1})), rows_of(2, {300, 1e-4, 400, 1}));
  const Box raw({{"t", 300, 400}, {"p", 1, 5}}, {.isotropic = true});
  EXPECT_EQ(raw.to_metric(rows_of(2, {325, 2})), rows_of(2, {325, 2}));
  EXPECT_EQ(raw.volume(), 400);
}

TEST(Box, SnapsToWholeNumbersAndLevels) {
  const auto domain = parse_domain("box:n=2..5:int,d=0.5|0.1|0.2,x=0..1");
  const Box& box = dynamic_cast<const Box&>(*domain);
  EXPECT_EQ(box.snap(rows_of(3, {2.6, 0.34, 0.3, 9, 0.36, 0.7})),
            rows_of(3, {3, 0.2, 0.3, 5, 0.5, 0.7}));
  EXPECT_EQ(box.from_unit(rows_of(3, {0.24, 0.33, 0, 0.26, 0.34, 0.5, 1, 1, 1})),
            rows_of(3, {2, 0.1, 0, 3, 0.2, 0.5, 5, 0.5, 1}));
}

TEST(Box, AroundATableIgnoresAColumnThatNeverVaries) {
  const Points table = rows_of(2, {10, 7, 20, 7, 50, 7});
  EXPECT_EQ(Box::around(table).intrinsic_dimension(), 1);
  EXPECT_EQ(measure(table).covering_radius.witness, point_at({35, 7}));
  EXPECT_EQ(measure(table).covering_radius.lower, 0.375);
}

TEST(ParseDomain, RefusesWithTheCause) {
  const std::vector<std::pair<const char*, const char*>> cases = {
      {"cub:2", "cube"},
      {"", "cube"},
      {"cube", "cube:5"},
      {"cube:0", "0 dimensions"},
      {"cube:2.5", "whole number"},
      {"cube:5000000", "5000000 dimensions"},
      {"box:t=4..3", "inverted"},
      {"box:t=3..3", "empty"},
      {"box:t=0..1:log", "not positive"},
      {"box:t=0..1:lin", ":lin"},
      {"box:t=0..1,t=0..2", "two ranges named 't'"},
      {"box:t=0..nan", "'nan'"},
      {"box:t=0-1", "300..400"},
      {"box:t=0.5..3:int", "whole"},
      {"triangle:0,0,1,1,3,3", "(1, 1) and (3, 3) lie on one line"},
      {"triangle:0,0,1,1", "6 numbers"},
      {"shell:2,1", "empty"},
      {"simplex:1", "from 2"}};
  for (const auto& each : cases) {
    EXPECT_THAT([&] { parse_domain(each.first); }, refuses_with(each.second)) << each.first;
  }
  EXPECT_THAT([] { parse_domain("cube:2", {.where = {"x1 + x2 <= -1"}}); }, refuses_with("empty"));
  EXPECT_THAT([] { parse_domain("cube:2", {.where = {"x1 + x2"}}); }, refuses_with("compares"));
}

}  // namespace
}  // namespace quince::testing
