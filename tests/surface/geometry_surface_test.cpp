// The public names for domains, measures, designs and nodes. Add to this file, and never take away.
#include <gmock/gmock.h>

#include <cmath>
#include <numbers>
#include <quince/quince.hpp>

namespace {

using quince::Points;
using quince::Vector;
using quince::VectorView;
using ::testing::Contains;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;

class Disc : public quince::Domain {
 public:
  Disc() : Domain({.lower = Vector{{-1, -1}}, .upper = Vector{{1, 1}}}, {"u", "v"}) {}
  bool contains(const VectorView& point) const override { return point.norm() <= 1; }
};

TEST(Surface, TypedRanges) {
  using quince::InputType;
  const quince::Box box({{.name = "metal", .categories = {"steel", "brass"}},
                         {.name = "angle", .low = 0, .high = 360, .periodic = true},
                         {.name = "when", .low = 0, .high = 30, .time = quince::TimeFormat{}},
                         {.name = "rate", .low = 1, .high = 9, .log = true},
                         {.name = "blades", .low = 1, .high = 9, .whole = true},
                         {.name = "t"}});
  std::vector<InputType> types;
  for (const quince::Range& range : box.ranges()) types.push_back(range.type());
  EXPECT_THAT(types, ElementsAre(InputType::category, InputType::periodic, InputType::time,
                                 InputType::log, InputType::whole, InputType::number));
  const Points points{{1, 90, 1, 2, 3, 0.5}, {1, 10, 30, 4, 5, 0}};
  const quince::Table table = quince::to_table(points, box);
  EXPECT_THAT(table.text(0), ElementsAre("brass", "brass"));
  EXPECT_THAT(table.text(2), ElementsAre("1970-01-02", "1970-01-31"));
  EXPECT_EQ(quince::to_points(table, box), points);
  EXPECT_THAT(quince::bounding_box(table, {0, 2}).ranges()[0].categories, ElementsAre("brass"));
}

TEST(Surface, OwnDomain) {
  const Disc disc;
  const quince::Domain& domain = disc;
  const Vector outside{{2, 0}};
  EXPECT_THAT(domain.names(), ElementsAre("u", "v"));
  EXPECT_THAT(
      (std::array{domain.dimension(), domain.intrinsic_dimension(), domain.cube_dimension()}),
      ElementsAre(2, 2, 2));
  EXPECT_LE(domain.dimension(), quince::Domain::max_dimension);
  EXPECT_EQ(domain.bounds().upper[0], 1);
  EXPECT_FALSE(domain.kind().empty());
  EXPECT_NEAR(domain.volume(), std::numbers::pi, 0.1);
  EXPECT_LT(domain.centroid().norm(), 0.05);
  EXPECT_FALSE(domain.contains_metric(outside) || domain.from_cube(Vector{{1, 1}}));
  EXPECT_NEAR(domain.project(outside)[0], 1, 1e-2);
  EXPECT_NEAR(domain.nearest_boundary_point(outside).value()[0], 1, 1e-2);
  EXPECT_NEAR(domain.boundary_distance(outside), 1, 1e-2);
  EXPECT_EQ(domain.to_raw(domain.to_metric(domain.sample(3, 1))), domain.sample(3, 1));
  EXPECT_EQ(&domain.unrestricted(), &domain);
}

TEST(Surface, BuiltInDomains) {
  const quince::Box box({{.name = "rate", .low = 1, .high = 100, .log = true, .whole = true},
                         {.name = "gap", .levels = {1, 2}}},
                        quince::BoxOptions{.isotropic = false});
  EXPECT_TRUE(box.discrete() && !box.isotropic() && box.ranges()[0].log);
  EXPECT_EQ(box.snap(Points{{9.9, 1.2}}), (Points{{10, 1}}));
  EXPECT_EQ(box.from_unit(Points{{0, 1}}), (Points{{1, 2}}));
  EXPECT_EQ(quince::Box::around(Points{{1}, {3}}, {"a"}, {.isotropic = true}).volume(), 2);

  const quince::Triangle triangle(quince::Triangle::Vertex{0, 0}, {3, 0}, {0, 4});
  EXPECT_EQ(triangle.vertices()(2, 1), 4);
  EXPECT_EQ(triangle.perimeter(), 12);
  EXPECT_NEAR(triangle.isoperimetric_quotient(), std::sqrt(3) / 2, 1e-12);
  EXPECT_EQ(triangle.greedy_bound(), 4);

  const auto half = quince::parse_domain("cube:2", {.where = {"x1 <= x2"}, .isotropic = true});
  EXPECT_FALSE(half->contains(Vector{{1, 0}}));
  EXPECT_THAT(quince::domain_examples(), Contains("cube:5"));
}

TEST(Surface, Measures) {
  const quince::Box square = quince::Box::cube(2);
  const Points corners{{0, 0}, {1, 0}, {0, 1}, {1, 1}};
  const quince::Uniformity found =
      quince::measure(corners, square,
                      {.tolerance = 1e-6,
                       .max_steps = quince::MeasureOptions::quick_steps,
                       .time_limit = std::nullopt,
                       .norm = quince::Norm::infinity,
                       .progress = {}});
  EXPECT_THAT((std::array{found.points, found.dimension, found.duplicates, found.outside}),
              ElementsAre(4, 2, 0, 0));
  const quince::Uniformity::CoveringRadius& radius = found.covering_radius;
  const quince::Uniformity::MeshRatio& ratio = found.mesh_ratio;
  EXPECT_TRUE(radius.tight && radius.witness.size() == 2);
  EXPECT_NEAR(radius.lower + radius.upper + found.separation_radius, 1.5, 1e-5);
  EXPECT_NEAR(ratio.lower * ratio.upper, 1, 1e-5);
  EXPECT_EQ(quince::parse_norm("1"), quince::Norm::one);
  EXPECT_EQ(quince::measure(corners).separation_radius, 0.5);
  EXPECT_EQ(quince::measure_prefixes(corners, square).size(), 3U);
  EXPECT_THAT(quince::to_json(found), HasSubstr("mesh_ratio"));

  const quince::WorstProjections worst = quince::worst_projections(corners, square);
  const quince::Projection& line = worst.one_dimensional;
  EXPECT_TRUE(line.inputs.size() == 1 && line.distinct_points == 2 && worst.two_dimensional);
  EXPECT_NEAR(line.separation_radius + line.covering_radius, 0.5, 1e-5);
  const double discrepancy = quince::centered_discrepancy(corners, square);
  EXPECT_THAT(quince::to_json(found, worst, discrepancy), HasSubstr("discrepancy"));
}

TEST(Surface, Designs) {
  const quince::Box square = quince::Box::cube(2);
  const quince::Design made = quince::make_design(square, 5,
                                                  {.method = "rank1",
                                                   .seed = 0,
                                                   .extend = {},
                                                   .assess = true,
                                                   .progress = {},
                                                   .generator = {1, 2}});
  const quince::DesignSummary& summary = made.summary;
  EXPECT_TRUE(summary.method == "rank1" && summary.points == 5 && summary.dimension == 2);
  EXPECT_FALSE(summary.description.empty() || summary.figures.empty() || !summary.uniformity);
  EXPECT_THAT(summary.warnings, IsEmpty());
  EXPECT_THAT(quince::to_json(summary), HasSubstr("generator"));

  const quince::LatticeFigures figures = quince::lattice_figures(5, summary.generator);
  EXPECT_NEAR(figures.shortest_vector * figures.dual_shortest_vector, 1, 1e-12);
  EXPECT_NEAR(figures.isotropic_discrepancy_bound, 128 * figures.spectral_test, 1e-12);
  EXPECT_GT(figures.mesh_ratio_bound, figures.lattice_mesh_ratio_bound);

  for (const quince::DesignOptions& options : std::vector<quince::DesignOptions>{
           {.method = "greedy", .relax = 0.9, .norm = quince::Norm::two},
           {.method = "greedy-interior", .beta = quince::BetaRule::dimension},
           {.method = "greedy-interior", .beta = quince::BetaRule::size},
           {.method = "greedy-interior", .beta = 4.0},
           {.method = "sobol", .scramble = false, .shift = quince::Shift::none},
           {.method = "kronecker", .shift = quince::Shift::random, .prime = 3},
           {.method = "korobov", .shift = quince::Shift::center, .score_projections = true},
           {.method = "p-greedy", .kernel = quince::Kernel::matern32(), .length_scale = 0.5}}) {
    EXPECT_EQ(quince::design(square, 13, options).rows(), 13) << options.method;
  }
  const quince::Triangle triangle({0, 0}, {1, 0}, {0, 1});
  EXPECT_EQ(quince::design(triangle, 9, {.method = "kronecker", .angle = 1}).rows(), 9);
  EXPECT_EQ(quince::pick_design(made.points, 3).rows.size(), 3U);
  EXPECT_EQ(quince::pick_design(made.points, square, 3).rows.size(), 3U);
  EXPECT_THAT(quince::design_sizes(square, 9, {.method = "fibonacci"}), Contains(13));
  const quince::DesignMethod first = quince::design_methods().at(0);
  EXPECT_TRUE(first.name == "auto" && !first.description.empty());
}

TEST(Surface, NodesAndStencils) {
  const auto disc = quince::inclusion_domain(
      Disc().bounds(), [](const VectorView& point) { return point.norm() <= 1; });
  const Vector origin = Vector::Zero(2);
  const quince::Spacing formula("1 + d1", disc->names(), Points{{0, 0}});
  EXPECT_EQ(formula(origin), quince::Spacing(1.0).constant());
  EXPECT_EQ(quince::Spacing([](const VectorView& point) { return 2 + point[0]; })(origin), 2);
  EXPECT_EQ(quince::parse_node_start("riesz"), quince::NodeStart::riesz);
  const quince::NodeSet set = quince::nodes(*disc, formula,
                                            {.count = 100,
                                             .fixed = Points{{0, 0}},
                                             .start = quince::NodeStart::lattice,
                                             .iterations = 30,
                                             .radial_spacing = std::nullopt,
                                             .seed = 1,
                                             .progress = {}});
  const quince::NodeSummary& summary = set.summary;
  const quince::NodeStatistics& all = summary.all;
  const quince::NodeStatistics::Distribution& ratio = all.spacing_ratio;
  EXPECT_TRUE(summary.dimension == 2 && summary.fixed == 1 && summary.spacing_scale < 1);
  EXPECT_EQ(std::ranges::count(set.boundary, true), summary.boundary.nodes);
  EXPECT_TRUE(std::ranges::is_sorted(
      std::array{ratio.min, ratio.p1, ratio.p5, ratio.mean, ratio.p95, ratio.p99, ratio.max}));
  EXPECT_GT(all.nearest_distance.min * all.hole_radius.mean, 0);
  EXPECT_GT(std::min(all.neighbor_ratio_4_1, all.neighbor_ratio_12_2), 1);
  EXPECT_THAT(summary.warnings, IsEmpty());
  EXPECT_THAT(quince::to_json(summary), HasSubstr("spacing_ratio"));
  EXPECT_THAT(quince::to_html(set, *disc, formula, {.count = 100}), HasSubstr("<svg"));

  using quince::StencilOperator;
  const quince::Stencils made = quince::stencils(set.points, StencilOperator::laplacian(),
                                                 {.kernel = quince::Kernel("quintic"),
                                                  .trend = 2,
                                                  .neighbors = 15,
                                                  .length_scale = std::nullopt,
                                                  .condition_numbers = true,
                                                  .progress = {}});
  const quince::SparseMatrix& weights = made.weights;
  EXPECT_NEAR((weights * Vector(set.points.rowwise().squaredNorm())).mean(), 4, 1e-8);
  const quince::StencilSummary& how = made.summary;
  EXPECT_TRUE(how.operator_name == "laplacian" && how.kernel == "quintic" && how.trend == 2);
  EXPECT_TRUE(how.neighbors == 15 && how.condition_numbers.size() == 100 && how.warnings.empty());
  EXPECT_THAT(quince::to_matrix_market(weights), HasSubstr("100 100 1500"));
  EXPECT_THAT(quince::to_json(made), HasSubstr("laplacian"));
  EXPECT_NEAR(
      quince::stencils_at(Points{{0.1, 0}}, set.points, StencilOperator::value()).weights.sum(), 1,
      1e-12);
  EXPECT_EQ(StencilOperator::derivative(0).order(), 1);
  EXPECT_EQ(StencilOperator(StencilOperator::derivative(0, 1).name()).coordinates().size(), 2U);
}

}  // namespace
