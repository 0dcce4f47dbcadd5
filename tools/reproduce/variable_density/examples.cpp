#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <quince/core/error.hpp>
#include <quince/designs/nodes.hpp>
#include <quince/geometry/box.hpp>

#include "console.hpp"
#include "numbers.hpp"
#include "papers.hpp"

namespace quince::reproduce {
namespace {

/// The claim that two spreads are alike.
Claim spread_claim(const std::string& what, double paper, double ours) {
  return {what + ", to a quarter", paper, ours, within(ours, paper, 0.25),
          ours < paper
              ? "Ours is narrower. Quince descends on the full gradient with momentum, and "
                "fills holes and thins crowds between rounds, which the paper does not."
              : ""};
}

/// What the paper reports of an example whose spacing varies.
struct GradedExample {
  std::string title;
  Index nodes;
  NodeStatistics::Distribution ratio;
  /// What the count depends on that the paper does not give.
  std::string unknown;
};

Section graded_section(const GradedExample& paper, const NodeSet& set, double coarseness) {
  const NodeStatistics& all = set.summary.all;
  const NodeStatistics::Distribution& ours = all.spacing_ratio;
  Section section{paper.title,
                  {"", "paper", "ours"},
                  {{"nodes", paper.nodes, all.nodes},
                   {"spacing asked / achieved: mean", paper.ratio.mean, ours.mean},
                   {"least", paper.ratio.min, ours.min},
                   {"5%", paper.ratio.p5, ours.p5},
                   {"95%", paper.ratio.p95, ours.p95},
                   {"greatest", paper.ratio.max, ours.max}},
                  set.summary.warnings};
  section.claims = {
      {"Mean, to 3%", paper.ratio.mean, ours.mean, within(ours.mean, paper.ratio.mean, 0.03)},
      spread_claim("Width from 5% to 95%", paper.ratio.p95 - paper.ratio.p5, ours.p95 - ours.p5)};
  if (coarseness == 1) {
    section.claims.push_back({"Nodes, to a tenth", paper.nodes, all.nodes,
                              within(all.nodes, paper.nodes, 0.1), paper.unknown});
  } else {
    section.notes.push_back(fmt::format("Our spacing is {} times the paper's.", coarseness));
  }
  return section;
}

Section cloud_section(double coarseness) {
  const Box cube({{"x", -1, 1}, {"y", -1, 1}, {"z", -1, 1}}, {.isotropic = true});
  const Spacing spacing(fmt::format("{} * (d1 + d2) / 20", coarseness), cube.names(),
                        cube.sample(100));
  Section section = graded_section(
      {"Section 4.2: the point cloud",
       577'321,
       {.mean = 0.9797, .min = 0.8099, .p5 = 0.9208, .p95 = 1.0441, .max = 1.8231},
       "The count depends on the 100 points, which the paper does not list."},
      nodes(cube, spacing, {.start = NodeStart::lattice, .progress = tool::progress_bar()}),
      coarseness);
  section.notes.emplace_back("Our 100 points are uniform in the cube.");
  return section;
}

Section shell_section(double coarseness) {
  constexpr double inner = 6'371'220;
  constexpr double outer = inner + 12'000;
  const Index per_face = std::llround(12'100 / (coarseness * coarseness));
  const Points face = nodes(*parse_domain("sphere:3"), 1.0, {.count = per_face}).points;
  NodeOptions options{.fixed = Points(2 * per_face, 3),
                      .radial_spacing = 400 * coarseness,
                      .progress = tool::progress_bar()};
  options.fixed.topRows(per_face) = inner * face;
  options.fixed.bottomRows(per_face) = outer * face;
  const double two_degrees = inner * std::numbers::pi / 90;
  return graded_section(
      {"Section 4.3: the spherical shell, with fixed nodes on both faces",
       358'915,
       {.mean = 1.0226, .min = 0.9165, .p5 = 0.9782, .p95 = 1.0717, .max = 1.8989}},
      nodes(*parse_domain(fmt::format("shell:{},{}", inner, outer)), two_degrees * coarseness,
            options),
      coarseness);
}

/// The air over a relief, exaggerated a hundredfold, on an Earth of radius 1. The file's rows run
/// from the south pole to the north pole, and its columns eastward round the globe.
std::shared_ptr<const Domain> air_over(const std::string& relief) {
  const Table table = read_table(relief);
  const Points heights = table.numbers(table.coordinate_columns());
  if (heights.rows() < 2) throw Error(relief + " has only one row", "Give a row for each latitude");
  const auto is_air = [heights](const VectorView& point) {
    const double radius = point.norm();
    if (radius > 1.1 || radius == 0) return false;
    const double row = std::acos(std::clamp(-point[2] / radius, -1.0, 1.0)) / std::numbers::pi *
                       (heights.rows() - 1);
    const double column =
        (std::atan2(point[1], point[0]) / (2 * std::numbers::pi) + 1) * heights.cols();
    const Index i = std::min(static_cast<Index>(row), heights.rows() - 2);
    const auto j = static_cast<Index>(column);
    const auto along = [&](Index at) {
      return std::lerp(heights(at, j % heights.cols()), heights(at, (j + 1) % heights.cols()),
                       column - j);
    };
    return radius >= 1 + 100 * std::lerp(along(i), along(i + 1), row - i) / 6'371'220;
  };
  return inclusion_domain({Vector::Constant(3, -1.1), Vector::Constant(3, 1.1)}, is_air);
}

Section atmosphere_section(double coarseness, const std::string& relief) {
  // Ridges and basins, from 5 km under the sea to 4 km over it, exaggerated a hundredfold.
  const std::string above_ground =
      "sqrt(x^2 + y^2 + z^2) >= 0.9895 + 0.05 * sin(3*x + 1) * cos(4*y) * sin(3*z + 2)"
      " + 0.02 * sin(11*x) * sin(13*y + 9*z)";
  const auto air =
      relief.empty() ? parse_domain("shell:0.9,1.1", {.where = {above_ground}}) : air_over(relief);
  const NodeSummary summary = nodes(*air, 0.01124 * coarseness,
                                    {.start = NodeStart::lattice, .progress = tool::progress_bar()})
                                  .summary;
  const auto figures = [coarseness](const NodeStatistics& of) {
    return Values{of.neighbor_ratio_12_2, of.neighbor_ratio_4_1,
                  of.nearest_distance.mean / coarseness, of.nearest_distance.p1 / coarseness,
                  of.nearest_distance.p99 / coarseness};
  };
  const std::vector<std::string> names{"12th / 2nd neighbour", "4th / 1st neighbour",
                                       "nearest distance: mean", "1%", "99%"};
  const Values paper{1.3674, 1.0859, 0.011243, 0.009652, 0.012143};
  const Values paper_surface{2.0353, 1.34019, 0.010879, 0.009340, 0.014444};
  const Values ours = figures(summary.all);
  const Values our_boundary = figures(summary.boundary);
  Section section{"Section 4.1: the atmosphere",
                  {"", "paper", "ours", "paper's surface", "our boundary"},
                  {{"nodes", 1'356'566, summary.all.nodes, no_value, summary.boundary.nodes}},
                  summary.warnings};
  for (std::size_t k = 0; k < names.size(); ++k) {
    section.rows.push_back({names[k], paper[k], ours[k], paper_surface[k], our_boundary[k]});
  }
  if (relief.empty()) {
    section.notes.emplace_back(
        "The relief is a sum of waves; --relief gives a real one. Its height was set to give about "
        "the paper's count, so the counts prove nothing.");
  }
  section.notes.emplace_back(
      "Our boundary has the outer sphere too, and its neighbours include inner nodes.");
  if (coarseness != 1) {
    section.notes.push_back(fmt::format(
        "Our spacing is {} times the paper's, and distances are divided by that.", coarseness));
  }
  section.claims = {
      {"Mean nearest distance, to 3%", paper[2], ours[2], within(ours[2], paper[2], 0.03)},
      spread_claim("Its width from 1% to 99%", paper[4] - paper[3], ours[4] - ours[3])};
  if (!relief.empty() && coarseness == 1) {
    section.claims.push_back(
        {"Nodes, to a tenth", 1'356'566, summary.all.nodes,
         within(summary.all.nodes, 1'356'566, 0.1),
         "Probably our evener nodes pack more densely at the same nearest distance."});
  }
  return section;
}

}  // namespace

void node_examples(Findings& findings) {
  const double coarseness = findings.full() ? 1 : 5;
  findings.add(atmosphere_section(coarseness, findings.relief));
  findings.add(cloud_section(coarseness));
  findings.add(shell_section(coarseness));
}

}  // namespace quince::reproduce
