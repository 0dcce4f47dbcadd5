#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <quince/designs/design.hpp>

#include "numbers.hpp"
#include "papers.hpp"
#include "triangles/point_sets.hpp"

namespace quince::reproduce {
namespace triangles {
namespace {

/// For each set, its mesh ratio with n points at place n.
using Curves = std::array<Values, set_count>;

Triangle skinny() { return {{0, 0}, {1, 0}, {0.028, 0.045}}; }

Values ratio_curve(const Triangle& triangle, int set, Index trials) {
  Values curve(most_points + 1);
  DesignOptions options{.method = methods[set]};
  if (set == grid || set == kronecker) {  // These are not nested.
    for (Index n = 3; n <= most_points; ++n) {
      curve[n] = measure(design(triangle, n, options), triangle).mesh_ratio.upper;
    }
    return curve;
  }
  const Index runs = is_random(set) ? trials : 1;
  for (Index run = 0; run < runs; ++run) {
    options.seed = run;
    const Values ratios = prefix_ratios(design(triangle, most_points, options), triangle);
    for (Index n = 3; n <= most_points; ++n) curve[n] += ratios[n] / runs;
  }
  return curve;
}

Values from_size(const Values& curve, Index n) { return {curve.begin() + n, curve.end()}; }

/// Fills in the curves, and gives them as a table with the claims that hold in both triangles.
Section curves_section(const std::string& title, const Triangle& triangle, bool full,
                       Curves& curves) {
  const Index trials = full ? 100 : 10;
  Section section{title, {"n"}};
  for (int set = 0; set < set_count; ++set) {
    curves[set] = ratio_curve(triangle, set, trials);
    section.columns.emplace_back(methods[set]);
  }
  const std::vector<Index> shown = triangular_numbers();
  for (Index n = 3; n <= most_points; ++n) {
    if (!full && !std::binary_search(shown.begin(), shown.end(), n)) continue;
    section.rows.push_back({n});
    for (const Values& curve : curves) section.rows.back().emplace_back(curve[n]);
  }
  section.rows.push_back({"mean"});
  int worst = 0;
  for (int set = 0; set < set_count; ++set) {
    section.rows.back().emplace_back(mean(from_size(curves[set], 3)));
    if (mean(from_size(curves[set], 3)) > mean(from_size(curves[worst], 3))) worst = set;
  }
  section.notes = {fmt::format(
      "Random sets are means of {} trials. The last row and the claims cover every n from 3 to {}.",
      trials, most_points)};
  section.claims = {
      {"Set of the highest mean", methods[uniform], methods[worst], worst == uniform}};
  return section;
}

constexpr const char* other_poisson_disk =
    "The paper does not give the distance that its Poisson-disk points keep. Ours shrinks only "
    "when there is hardly room for another point, which is nearly greedy packing.";

Section equilateral_section(bool full) {
  Curves curves;
  Section section = curves_section("Figure 5: mesh ratios in the equilateral triangle",
                                   equilateral(), full, curves);
  const auto average = [&](int set) { return mean(from_size(curves[set], 3)); };
  Values full_grids;
  for (const Index n : triangular_numbers()) {
    if (n > 3) full_grids.push_back(curves[grid][n]);
  }
  const double greedy_worst = greatest(from_size(curves[greedy], 3));
  const double greedy_best = least(from_size(curves[greedy], 4));
  const double grid_worst = greatest(from_size(curves[grid], 3));
  const double lead = std::max(average(greedy), average(grid)) /
                      least({average(van_der_corput), average(kronecker), average(poisson_disk)});
  const double disk = average(poisson_disk) / std::max(average(van_der_corput), average(kronecker));
  section.claims.insert(
      section.claims.end(),
      {{"Greatest ratio of greedy", "at most 2", greedy_worst, greedy_worst <= 2 + ratio_slack},
       {"Greatest ratio of grid", "at most 2", grid_worst, grid_worst <= 2 + ratio_slack},
       {"Greatest ratio of a full grid", least_ratio, greatest(full_grids),
        within(greatest(full_grids), least_ratio)},
       {"Least ratio of greedy", least_ratio, greedy_best, within(greedy_best, least_ratio)},
       {"Mean of the worse of greedy and grid, over the best other set's", "under 1", lead,
        lead < 1},
       {"Mean of poisson-disk, over the worse of van-der-corput's and kronecker's", "over 1", disk,
        disk > 1, other_poisson_disk}});
  return section;
}

Section skinny_section(bool full) {
  Curves curves;
  Section section =
      curves_section("Figure 6: mesh ratios in the skinny triangle", skinny(), full, curves);
  const auto average = [&](int set) { return mean(from_size(curves[set], 3)); };
  const Values& packed = curves[greedy];
  Index settled = 3;
  Index rises = 0;
  for (; settled < most_points && packed[settled] > 2 + ratio_slack; ++settled) {
    rises += packed[settled + 1] > packed[settled] + ratio_slack;
  }
  const double after = greatest(from_size(packed, settled));
  const double lead = average(greedy) / least({average(grid), average(van_der_corput),
                                               average(kronecker), average(poisson_disk)});
  const double lattice = average(kronecker) / average(grid);
  const double disk = average(poisson_disk) / average(van_der_corput);
  section.claims.insert(
      section.claims.end(),
      {{fmt::format("Rises of greedy's ratio before it reaches 2, at n = {}", settled), 0, rises,
        rises == 0},
       {"Its greatest ratio from then on", "at most 2", after, after <= 2 + ratio_slack},
       {"Its mean, over the best other set's", "under 1", lead, lead < 1},
       {"Mean of kronecker over grid's, to a half", 1, lattice, within(lattice, 1, 0.5)},
       {"Mean of poisson-disk over van-der-corput's, to a half", 1, disk, within(disk, 1, 0.5),
        disk < 1 ? other_poisson_disk : ""}});
  return section;
}

Section six_sets_section() {
  const Triangle triangle = equilateral();
  Section section{"Figure 4: the six sets of 45 points", {"set", "q", "h", "mesh ratio"}};
  for (const char* method : methods) {
    const Uniformity ours = measure(design(triangle, 45, {.method = method}), triangle);
    section.rows.push_back(
        {method, ours.separation_radius, ours.covering_radius.upper, ours.mesh_ratio.upper});
  }
  return section;
}

Section van_der_corput_section() {
  Section section{"Remark 3.10: the mesh ratio of 64 van der Corput points",
                  {"triangle", "paper", "with max for min", "ours"}};
  const std::array<std::pair<std::string, Triangle>, 4> cases{
      {{"equilateral", equilateral()},
       {"right", {{0, 0}, {1, 0}, {0, 1}}},
       {"skinny", skinny()},
       {"very obtuse", {{0, 0}, {1, 0}, {0.61, 0.013}}}}};
  for (const auto& [name, triangle] : cases) {
    const Points& corners = triangle.vertices();
    Values medians;
    Values sides;
    for (Index k = 0; k < 3; ++k) {
      medians.push_back(1.5 * (corners.row(k).transpose() - triangle.centroid()).norm());
      sides.push_back((corners.row(k) - corners.row((k + 1) % 3)).norm());
    }
    const Values terms{2 * greatest(medians) / least(medians),
                       4 * greatest(medians) / (3 * least(sides))};
    const double ours = measure(design(triangle, 64, {.method = methods[van_der_corput]}), triangle)
                            .mesh_ratio.upper;
    // By the law of cosines.
    const bool over_120_degrees = std::pow(greatest(sides), 2) > std::pow(least(sides), 2) +
                                                                     std::pow(median(sides), 2) +
                                                                     least(sides) * median(sides);
    const char* reason = "";
    if (within(ours, greatest(terms))) {
      reason = "The paper prints min where max is right.";
    } else if (over_120_degrees && ours > greatest(terms)) {
      reason = "Points of neighbouring sub-triangles come closer than Lemma 3.8 allows for.";
    }
    section.rows.push_back({name, least(terms), greatest(terms), ours});
    section.claims.push_back({"Ratio in the " + name + " triangle", least(terms), ours,
                              within(ours, least(terms)), reason});
  }
  return section;
}

}  // namespace
}  // namespace triangles

void triangle_mesh_ratios(Findings& findings) {
  findings.add(triangles::six_sets_section());
  findings.add(triangles::equilateral_section(findings.full()));
  findings.add(triangles::skinny_section(findings.full()));
  findings.add(triangles::van_der_corput_section());
}

}  // namespace quince::reproduce
