#include <fmt/format.h>

#include <cmath>
#include <quince/designs/lattice.hpp>
#include <quince/geometry/box.hpp>

#include "console.hpp"
#include "lattices/point_sets.hpp"
#include "numbers.hpp"
#include "papers.hpp"

namespace quince::reproduce {
namespace lattices {
namespace {

struct GeometryEffort {
  Index most_points;
  /// Larger lattices get their bounds alone.
  Index most_measured;
  /// Covering radii are searched for up to this size, with this many steps.
  Index most_covered;
  std::int64_t steps;
};

struct Measured {
  Index n = 0;
  LatticeFigures figures;
  double separation = no_value;
  Uniformity::MeshRatio ratio{no_value, no_value};
};

using MeasuredSets = std::array<std::vector<Measured>, set_count>;

MeasuredSets measured_sets(Index d, const GeometryEffort& effort) {
  const Box cube = Box::cube(d);
  MeasuredSets sets;
  for (int set = 0; set < set_count; ++set) {
    for (const auto& [n, options] : recipes(set, d, 3, effort.most_points)) {
      const Design made = make_design(cube, n, options);
      Measured one{n};
      if (is_lattice(set)) one.figures = lattice_figures(n, made.summary.generator);
      if (n <= effort.most_measured) {
        const bool covered = is_lattice(set) && n <= effort.most_covered;
        const Uniformity found = measure(made.points, cube,
                                         {.tolerance = 1e-3,
                                          .max_steps = covered ? effort.steps : 1,
                                          .progress = tool::progress_bar()});
        one.separation = found.separation_radius;
        if (covered) one.ratio = found.mesh_ratio;
      }
      sets[set].push_back(one);
    }
  }
  return sets;
}

Section bound_section(Index d, const MeasuredSets& sets, const GeometryEffort& effort) {
  Section section{
      fmt::format("Figure 1: the bound on the mesh ratio beside the true value, d = {}", d),
      {"set", "N", "paper's bound", "bound in the cube", "true ratio from", "to"}};
  std::array<Values, 2> bounds;
  Values overestimates;
  Index violations = 0;
  for (const int set : {korobov, rank1}) {
    for (const auto& [n, figures, separation, ratio] : sets[set]) {
      const double bound = figures.lattice_mesh_ratio_bound;
      section.rows.push_back(
          {names[set], n, bound, figures.mesh_ratio_bound, ratio.lower, ratio.upper});
      bounds[set].push_back(bound);
      violations += ratio.lower > figures.mesh_ratio_bound;
      if (!std::isnan(ratio.upper)) overestimates.push_back(bound / ratio.upper);
    }
  }
  section.notes = {fmt::format(
      "The paper plots the bound for the infinite lattice. It is {:.3g} to {:.3g} times the true "
      "ratio in the cube, with a median of {:.3g}. True ratios are proven brackets, for N up to "
      "{}. Korobov parameters are the paper's.",
      least(overestimates), greatest(overestimates), median(overestimates), effort.most_covered)};
  const double lead = median(bounds[korobov]) / median(bounds[rank1]);
  section.claims = {
      {"True ratios above the bound in the cube (Lemma 2.6)", 0, violations, violations == 0},
      {"Median bound of korobov over rank1's", "under 1", lead, lead < 1}};
  return section;
}

Section separation_section(Index d, const MeasuredSets& sets) {
  Section section{fmt::format("Figure 2: the separation radius, d = {}", d),
                  {"set", "N", "q", "q N^(1/d)"}};
  for (int set = 0; set < set_count; ++set) {
    Values sizes;
    Values radii;
    Values scaled;
    for (const Measured& one : sets[set]) {
      if (std::isnan(one.separation)) continue;
      scaled.push_back(one.separation * std::pow(one.n, 1.0 / d));
      section.rows.push_back({names[set], one.n, one.separation, scaled.back()});
      sizes.push_back(one.n);
      radii.push_back(one.separation);
    }
    const double rate = -d * log_slope(sizes, radii);
    const std::string what = fmt::format("The r of q ~ N^(-r/d) for {}", names[set]);
    std::string reason = sizes.back() < 10'000 ? "These sizes are too small to show a rate." : "";
    if (reason.empty() && is_lattice(set) && greatest(scaled) < 2 * least(scaled)) {
      reason = fmt::format(
          "q N^(1/d) stays between {:.2f} and {:.2f}. The paper proves only that it is bounded, "
          "and in many dimensions such a drift moves the fitted rate.",
          least(scaled), greatest(scaled));
    }
    section.claims.push_back(
        is_lattice(set) ? Claim{what + ", to a quarter", 1, rate, within(rate, 1, 0.25), reason}
                        : Claim{what, "clearly over 1", rate, rate > 1.25, reason});
  }
  return section;
}

}  // namespace
}  // namespace lattices

void lattice_geometry(Findings& findings) {
  using namespace lattices;
  const GeometryEffort effort = findings.full()
                                    ? GeometryEffort{3'000'000, 1 << 19, 1 << 15, 30'000'000}
                                    : GeometryEffort{4096, 4096, 256, 300'000};
  for (const PrintedParameters& printed : printed_parameters) {
    const MeasuredSets sets = measured_sets(printed.d, effort);
    findings.add(bound_section(printed.d, sets, effort));
    findings.add(separation_section(printed.d, sets));
  }
}

}  // namespace quince::reproduce
