#include <fmt/ranges.h>

#include <cmath>
#include <quince/designs/design.hpp>
#include <quince/designs/lattice.hpp>
#include <quince/designs/projections.hpp>
#include <quince/geometry/box.hpp>

#include "console.hpp"
#include "lattices/printed.hpp"
#include "numbers.hpp"
#include "papers.hpp"

namespace quince::reproduce {
namespace lattices {
namespace {

Section sizes_section() {
  Section section{"Tables 1 and 2: our sizes, with the paper's after any that differs", {"i"}};
  for (Index i = 1; i <= table_length; ++i) section.rows.push_back({i});
  section.rows.insert(section.rows.end(), {{"least growth"}, {"median"}, {"greatest"}});
  Index matches = 0;
  for (const auto& [d, p, printed] : printed_sizes) {
    section.columns.push_back(p == 0 ? "fibonacci" : fmt::format("d={} p={}", d, p));
    const std::vector<Index> ours =
        design_sizes(Box::cube(d), table_length,
                     p == 0 ? DesignOptions{.method = "fibonacci"}
                            : DesignOptions{.method = "rank1", .prime = p});
    Values growth;
    for (Index i = 0; i < table_length; ++i) {
      matches += ours[i] == printed[i];
      section.rows[i].push_back(ours[i] == printed[i]
                                    ? Cell(ours[i])
                                    : Cell(fmt::format("{} ({})", ours[i], printed[i])));
      if (i > 0) growth.push_back(static_cast<double>(ours[i]) / ours[i - 1]);
    }
    section.rows[table_length].emplace_back(least(growth));
    section.rows[table_length + 1].emplace_back(median(growth));
    section.rows[table_length + 2].emplace_back(greatest(growth));
  }
  const Index cells = table_length * std::ssize(printed_sizes);
  const Box cube = Box::cube(5);
  const Design collapsed = make_design(cube, 138, {.method = "rank1"});
  const std::string generator = fmt::format("{}", fmt::join(collapsed.summary.generator, " "));
  const std::string printed_generator = "17 36 57 81 108";
  const Index distinct = worst_projections(collapsed.points, cube)
                             .two_dimensional.value_or(Projection{})
                             .distinct_points;
  section.claims = {
      {"Sizes that match", cells, matches, matches == cells},
      {"Generator for d = 5, N = 138", printed_generator, generator,
       generator == printed_generator},
      {"Distinct points in its worst plane projection", 23, distinct, distinct == 23}};
  return section;
}

/// λ₁·λ₁⊥, which the Korobov search maximises.
double korobov_score(Index n, const std::vector<std::int64_t>& generator) {
  const LatticeFigures figures = lattice_figures(n, generator);
  return figures.shortest_vector * figures.dual_shortest_vector;
}

Section korobov_section(Index largest) {
  Section section{
      "Table 3: Korobov parameters, and the product of shortest vectors that they score",
      {"d", "N", "paper a", "our a", "paper score", "our score", "ours is"}};
  Index ties = 0;
  Index worse = 0;
  for (const PrintedParameters& printed : printed_parameters) {
    for (Index row = 0; row < table_length && korobov_sizes[row] <= largest; ++row) {
      const Index n = korobov_sizes[row];
      const std::vector<std::int64_t> z =
          make_design(Box::cube(printed.d), n,
                      {.method = "korobov", .progress = tool::progress_bar()})
              .summary.generator;
      const double theirs = korobov_score(n, printed.generator(row));
      const double ours = korobov_score(n, z);
      const bool tie = within(ours, theirs, 1e-13);
      ties += tie;
      worse += !tie && ours < theirs;
      const char* verdict = ours > theirs ? "better" : "worse";
      section.rows.push_back(
          {printed.d, n, printed.parameters[row], z[1], theirs, ours, tie ? "equal" : verdict});
    }
  }
  const Index cells = std::ssize(section.rows);
  section.notes = {"Several parameters give the same lattice, so the scores are what to compare."};
  section.claims = {{"Cells whose parameter has the best score", cells, ties, ties == cells,
                     worse == 0 ? "In each of the others our exhaustive search, on exact shortest "
                                  "vectors, finds a higher score than the paper's parameter has."
                                : ""}};
  return section;
}

}  // namespace
}  // namespace lattices

void lattice_tables(Findings& findings) {
  findings.add(lattices::sizes_section());
  findings.add(lattices::korobov_section(findings.full() ? lattices::korobov_sizes.back() : 8191));
}

}  // namespace quince::reproduce
