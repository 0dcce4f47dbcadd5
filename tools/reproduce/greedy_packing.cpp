#include <fmt/format.h>

#include <cmath>
#include <numbers>
#include <quince/designs/design.hpp>
#include <quince/geometry/box.hpp>

#include "numbers.hpp"
#include "papers.hpp"

namespace quince::reproduce {
namespace {

using std::numbers::sqrt2;

/// Sizes over which a theorem gives the same two radii.
struct Stretch {
  Index first;
  Index last;
  double separation;
  double covering;
};

/// The stretches of cycle m, in two dimensions (Theorem 3.3) or four (Theorem 3.5).
std::vector<Stretch> cycle_stretches(Index d, int m) {
  const auto cycle_start = [d](Index cells) {
    return std::llround(std::pow(cells + 1, d) + std::pow(cells, d));
  };
  const Index cells = Index{1} << m;
  const Index start = cycle_start(cells);
  const Index turn = d == 2 ? (2 * cells + 1) * (2 * cells + 1)
                            : start + 6 * cells * cells * (cells + 1) * (cells + 1);
  const double h = (d == 2 ? 0.5 : sqrt2 / 2) / cells;
  return {{start, start, h / sqrt2, h},
          {start + 1, turn - 1, h / 2, h},
          {turn, turn, h / 2, h / sqrt2},
          {turn + 1, cycle_start(2 * cells) - 1, h / (2 * sqrt2), h / sqrt2}};
}

Section pattern_section(const std::string& theorem, Index d, int cycles) {
  const Box cube = Box::cube(d);
  const Index n = cycle_stretches(d, cycles - 1).back().last;
  const auto prefixes = measure_prefixes(design(cube, n, {.method = "greedy"}), cube);
  Section section{fmt::format("{}: greedy packing from the centre, d = {}", theorem, d),
                  {"from n", "to n", "paper q", "our q", "paper h", "our h", "sizes that match"}};
  Index sizes = 0;
  Index all_matches = 0;
  for (int m = 0; m < cycles; ++m) {
    for (const auto& [first, last, q, h] : cycle_stretches(d, m)) {
      Index matches = 0;
      for (Index size = first; size <= last; ++size) {
        const Uniformity& ours = prefixes[size - 2];
        matches += within(ours.separation_radius, q) && within(ours.covering_radius.upper, h);
      }
      const Uniformity& end = prefixes[last - 2];
      section.rows.push_back(
          {first, last, q, end.separation_radius, h, end.covering_radius.upper, matches});
      sizes += last - first + 1;
      all_matches += matches;
    }
  }
  section.claims = {
      {"Sizes at which both radii are the theorem's", sizes, all_matches, sizes == all_matches}};
  return section;
}

}  // namespace

void greedy_patterns(Findings& findings) {
  findings.add(pattern_section("Theorem 3.3", 2, findings.full() ? 6 : 3));
  findings.add(pattern_section("Theorem 3.5", 4, findings.full() ? 2 : 1));
}

void greedy_figures(Findings& findings) {
  constexpr double beta = 4;
  const Box square = Box::cube(2);
  const Points plain = design(square, 85, {.method = "greedy"});
  const Points interior = design(square, 80, {.method = "greedy-interior", .beta = beta});
  const Values plain_ratios = prefix_ratios(plain, square);
  const Values interior_ratios = prefix_ratios(interior, square);

  Section section{"Figures 1 and 2: mesh ratios in the square", {"n", "greedy", "beta = 4"}};
  for (Index n = 2; n <= plain.rows(); ++n) {
    section.rows.push_back(
        {n, plain_ratios[n], n <= interior.rows() ? interior_ratios[n] : no_value});
  }
  const double plain_worst = greatest({plain_ratios.begin() + 2, plain_ratios.end()});
  const double interior_worst = greatest({interior_ratios.begin() + 2, interior_ratios.end()});
  const double bound = 2 * (1 + sqrt2 / beta);
  const double plain_h = measure(plain.topRows(80), square).covering_radius.upper;
  const double interior_h = measure(interior, square).covering_radius.upper;
  constexpr double paper_h = 0.0913;
  section.claims = {
      {"Greatest ratio of greedy packing", 2, plain_worst, within(plain_worst, 2)},
      {"Its covering radius at n = 80", 0.125, plain_h, within(plain_h, 0.125)},
      {"Greatest ratio with beta = 4", fmt::format("at most {:.5g}", bound), interior_worst,
       interior_worst <= bound + ratio_slack},
      {"Its ratio at n = 80", "under 2", interior_ratios[80], interior_ratios[80] < 2},
      {"Its covering radius at n = 80", paper_h, interior_h, within(interior_h, paper_h, 1e-3),
       within(interior_h, paper_h, 0.1)
           ? "The square's symmetry makes many ties, and the paper does not say how it breaks them."
           : ""}};
  findings.add(section);
}

}  // namespace quince::reproduce
