#include <gtest/gtest.h>

#include <quince/designs/design.hpp>
#include <quince/designs/projections.hpp>
#include <quince/geometry/box.hpp>

#include "designs/search/cell_moments.hpp"
#include "support/refusal.hpp"

namespace quince {
namespace {

using testing::refuses_with;

double figure_of(const DesignSummary& summary, const std::string& name) {
  for (const auto& figure : summary.figures) {
    if (figure.first == name) return figure.second;
  }
  throw std::out_of_range(name);
}

Uniformity uniformity_of(const Domain& domain, Index n, const std::string& method) {
  return measure(design(domain, n, {.method = method}), domain);
}

/// Whether each of n equal strata of each coordinate holds one point.
bool is_latin(const Points& points) {
  for (Index j = 0; j < points.cols(); ++j) {
    std::vector<bool> seen(points.rows());
    for (const double x : points.col(j)) seen.at(static_cast<Index>(x * points.rows())) = true;
    if (std::ranges::count(seen, false) > 0) return false;
  }
  return true;
}

TEST(Design, RefusesWhatItCannotHonour) {
  const Box square = Box::cube(2);
  const auto call = [&](Index n, const DesignOptions& options) {
    return [&square, n, options] { design(square, n, options); };
  };
  EXPECT_THAT(call(0, {}), refuses_with("cannot have 0 points"));
  EXPECT_THAT(call(99999999999, {}), refuses_with("99999999999 points"));
  EXPECT_THAT(call(4, {.method = "sobel"}), refuses_with("Did you mean 'sobol'?"));
  EXPECT_THAT(call(4, {.method = "sobol", .beta = 4.0}),
              refuses_with("choose from: greedy-interior"));
  EXPECT_THAT(call(4, {.method = "kronecker", .angle = 1}),
              refuses_with("DesignOptions::angle in a box"));
  EXPECT_THAT(call(4, {.method = "greedy", .relax = 0}), refuses_with("above 0"));
  EXPECT_THAT(call(4, {.method = "p-greedy", .kernel = Kernel("cubic")}),
              refuses_with("positive definite"));
  EXPECT_THAT(call(2, {.extend = Points::Zero(3, 2)}), refuses_with("ask for 5"));
  EXPECT_THAT(call(4, {.extend = Points::Zero(1, 3)}), refuses_with("3 columns"));
  EXPECT_THROW(call(50, {.progress = [](std::string_view, double) { return false; }})(), Cancelled);
}

TEST(Auto, KeepsItsMeshRatioAndRepeatsNoCoordinate) {
  for (const auto& [text, n] : {std::pair("cube:1", 9),
                                {"cube:2", 20},
                                {"cube:2", 150},
                                {"cube:2", 3000},
                                {"cube:5", 50},
                                {"ball:3", 60},
                                {"triangle:0,0,1,0,0.028,0.045", 100}}) {
    const auto domain = parse_domain(text);
    const Points points = design(*domain, n);
    // It is at most 3 among the sites; corners and tips lie beyond them.
    EXPECT_LT(measure(points, *domain).mesh_ratio.upper, 4.5) << text << ' ' << n;
    EXPECT_EQ(worst_projections(points, *domain).one_dimensional.distinct_points, n) << text;
  }
}

TEST(Auto, FillsTheSpaceThatGivenPointsLeave) {
  const Box square = Box::cube(2);
  const Points corner = 0.2 * design(square, 30, {.method = "random"});
  const double extended =
      measure(design(square, 60, {.extend = corner}), square).covering_radius.upper;
  EXPECT_LT(extended, 1.3 * uniformity_of(square, 30, "auto").covering_radius.upper);
}

TEST(Greedy, ExtendsTheEndsOfAnInterval) {
  const Design made =
      make_design(Box::cube(1), 5, {.method = "greedy", .extend = Points{{0}, {1}}});
  EXPECT_EQ(made.points, (Points{{0}, {1}, {0.5}, {0.25}, {0.75}}));
  EXPECT_EQ(figure_of(made.summary, "more_points_for_ratio_2"), 2);
}

TEST(Greedy, Remark3_4_CountsThePointsThatMendAnyStart) {
  const Box square = Box::cube(2);
  const DesignOptions options{.method = "greedy", .extend = Points{{0.1, 0.1}, {0.1, 0.25}}};
  const double more = figure_of(make_design(square, 3, options).summary, "more_points_for_ratio_2");
  EXPECT_EQ(more, 74);  // (1 + 4q + πq²) / πq² at q = 0.075.
  EXPECT_LE(measure(design(square, 76, options), square).mesh_ratio.lower, 2 + 1e-6);
}

TEST(Greedy, Theorem3_8_BoundsTheRatioOfChosenCandidates) {
  const Box square = Box::cube(2);
  const Points candidates = design(square, 1024, {.method = "sobol"});
  const DesignSummary summary =
      pick_design(candidates, square, 30, {.method = "greedy", .assess = true}).summary;
  const double share = 1 - measure(candidates, square).covering_radius.upper /
                               figure_of(summary, "covering_radius_among_candidates");
  EXPECT_NEAR(figure_of(summary, "mesh_ratio_bound"), 2 / share, 1e-4);
  EXPECT_LE(summary.uniformity.value().mesh_ratio.upper, 2 / share);
}

TEST(GreedyInterior, FollowsThePublishedRulesForBeta) {
  const auto beta = [](BetaRule rule) {
    return figure_of(
        make_design(Box::cube(2), 8, {.method = "greedy-interior", .beta = rule}).summary, "beta");
  };
  EXPECT_EQ(beta(BetaRule::dimension), 4);
  EXPECT_NEAR(beta(BetaRule::size), std::sqrt(8 * M_PI) - std::sqrt(2), 1e-12);
}

TEST(Sobol, StartsWithTheEighthsAndStaysBalancedWhenScrambled) {
  Points points = design(Box::cube(1), 8, {.method = "sobol", .scramble = false});
  std::sort(points.data(), points.data() + 8);
  EXPECT_EQ(points, Points(Vector::LinSpaced(8, 0, 0.875)));
  EXPECT_TRUE(is_latin(design(Box::cube(9), 256, {.method = "sobol", .seed = 5})));
}

TEST(Sequences, ContinueWhereTheyStopped) {
  const Box cube = Box::cube(3);
  for (const char* method : {"sobol", "halton", "kronecker", "random"}) {
    const Points all = design(cube, 40, {.method = method});
    const Design longer = make_design(cube, 40, {.method = method, .extend = all.topRows(25)});
    EXPECT_EQ(longer.points, all) << method;
    EXPECT_TRUE(longer.summary.warnings.empty());
  }
}

TEST(LatinHypercubes, FillEveryStratumAlsoWhenExtended) {
  const Box cube = Box::cube(4);
  for (const char* method : {"lhs", "maximin-lhs"}) {
    const Points first = design(cube, 15, {.method = method});
    EXPECT_TRUE(is_latin(first)) << method;
    EXPECT_TRUE(is_latin(design(cube, 45, {.method = method, .extend = first}))) << method;
  }
}

TEST(MaximinLhs, FindsTheOptimumOfASmallCase) {
  std::vector<int> order{0, 1, 2, 3, 4, 5, 6};
  int best = 0;
  do {
    int least = 100;
    for (int a = 0; a < 7; ++a) {
      for (int b = 0; b < a; ++b)
        least = std::min(least, (a - b) * (a - b) + (order[a] - order[b]) * (order[a] - order[b]));
    }
    best = std::max(best, least);
  } while (std::next_permutation(order.begin(), order.end()));
  EXPECT_NEAR(uniformity_of(Box::cube(2), 7, "maximin-lhs").separation_radius, std::sqrt(best) / 14,
              1e-12);
}

TEST(Maxpro, HasALowerCriterionThanTheOtherHypercubes) {
  const auto criterion = [](const char* method) {
    const Points x = design(Box::cube(5), 40, {.method = method});
    double sum = 0;
    for (Index a = 0; a < 40; ++a) {
      for (Index b = 0; b < a; ++b) sum += 1 / (x.row(a) - x.row(b)).array().square().prod();
    }
    return sum;
  };
  EXPECT_LT(5 * criterion("maxpro"), std::min(criterion("maximin-lhs"), criterion("lhs")));
}

TEST(Riesz, NearsTheProvenPackings) {
  const Box square = Box::cube(2);
  for (const auto& [n, distance] : {std::pair(3, std::sqrt(6) - std::sqrt(2)),
                                    {5, std::sqrt(0.5)},
                                    {6, std::sqrt(13) / 6},
                                    {16, 1.0 / 3}}) {
    EXPECT_GT(2 * uniformity_of(square, n, "riesz").separation_radius, 0.99 * distance) << n;
  }
  const double icosahedron_edge = 1 / std::sin(2 * M_PI / 5);
  EXPECT_GT(2 * uniformity_of(*parse_domain("sphere:3"), 12, "riesz").separation_radius,
            0.99 * icosahedron_edge);
}

TEST(Minimax, NearsTheProvenCoverings) {
  for (const auto& [n, radius] : {std::pair(2, std::sqrt(5) / 4),
                                  {3, std::sqrt(65) / 16},
                                  {4, std::sqrt(2) / 4},
                                  {7, 1 / (1 + std::sqrt(7))}}) {
    EXPECT_LT(uniformity_of(Box::cube(2), n, "minimax").covering_radius.upper, 1.01 * radius) << n;
  }
  EXPECT_LT(uniformity_of(*parse_domain("ball:2"), 7, "minimax").covering_radius.upper, 1.06 * 0.5);
}

TEST(Minimax, CellMomentsMatchSumsAndDifferences) {
  const Points x = design(Box::cube(2), 9, {.method = "random"});
  const detail::PointObjective exact =
      detail::voronoi_moment(Points{{0, 0}, {1, 0}, {1, 1}, {0, 1}}, 1);
  const Points samples = design(Box::cube(2), 16384, {.method = "sobol"});
  Points gradient = Points::Zero(9, 2);
  Points unused = gradient;
  const double value = exact(x, gradient);
  EXPECT_NEAR(detail::sampled_moment(samples, 1)(x, unused) / 128 / value, 1, 0.01);
  Points moved = x;
  moved(4, 1) += 1e-7;
  EXPECT_NEAR((exact(moved, unused) - value) / 1e-7, gradient(4, 1), 1e-6);
}

TEST(PGreedy, TakesTheCandidateOfLargestPosteriorVariance) {
  const Points x = design(Box::cube(2), 60, {.method = "random"});
  const Design picked =
      pick_design(x, Box::cube(2), 12, {.method = "p-greedy", .length_scale = 0.5});
  Matrix covariance = Kernel::matern52().matrix(x / 0.5, x / 0.5);
  for (const Index row : picked.rows) {
    EXPECT_NEAR(covariance(row, row), covariance.diagonal().maxCoeff(), 1e-9);
    const Vector column = covariance.col(row);
    covariance -= column * column.transpose() / column[row];
  }
}

TEST(PoissonDisk, KeepsItsDistanceWhereverTheBoxLies) {
  const auto disk = [](double low) {
    const Box box({{"x", low, low + 6}, {"y", low, low + 6}}, {.isotropic = true});
    return make_design(box, 200, {.method = "poisson-disk", .assess = true}).summary;
  };
  const DesignSummary centred = disk(-3);
  const double separation = centred.uniformity.value().separation_radius;
  EXPECT_NEAR(separation, disk(0).uniformity.value().separation_radius, 1e-12);
  EXPECT_GE(2 * separation, figure_of(centred, "least_distance"));
  EXPECT_GT(200 * M_PI * separation * separation / 36, 0.4);  // Random packings jam near 0.55.
}

TEST(Projections, FindTheCollapsedPairOfALattice) {
  const Box cube = Box::cube(5);
  const WorstProjections worst = worst_projections(design(cube, 138, {.method = "rank1"}), cube);
  EXPECT_EQ(worst.one_dimensional.distinct_points, 23);
  EXPECT_NEAR(worst.one_dimensional.covering_radius, 1.0 / 23, 1e-6);
  EXPECT_THAT(worst.two_dimensional.value().inputs, ::testing::ElementsAre(1, 4));
  EXPECT_EQ(worst.two_dimensional.value().distinct_points, 23);
}

TEST(Discrepancy, HasItsClosedForms) {
  const Box line({{"t", 10, 20}});
  EXPECT_NEAR(centered_discrepancy(Points{{11}, {13}, {15}, {17}, {19}}, line),
              1 / (5 * std::sqrt(12)), 1e-12);
  EXPECT_NEAR(centered_discrepancy(Points{{0.5, 0.5}}, Box::cube(2)), 5.0 / 12, 1e-12);
  EXPECT_THAT([&] { centered_discrepancy(Points{{21}}, line); }, refuses_with("outside the box"));
}

}  // namespace
}  // namespace quince
