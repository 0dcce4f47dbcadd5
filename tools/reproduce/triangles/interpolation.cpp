#include <fmt/format.h>

#include <algorithm>
#include <quince/core/error.hpp>
#include <quince/designs/design.hpp>
#include <quince/studies/compare.hpp>

#include "console.hpp"
#include "numbers.hpp"
#include "papers.hpp"
#include "triangles/point_sets.hpp"

namespace quince::reproduce {
namespace triangles {
namespace {

/// A panel of Figure 8. The length scale is `factor` times √(area / n).
struct Panel {
  const char* function;
  const char* kernel;
  double factor;
};

constexpr std::array<Panel, 6> panels{{{"franke", "gaussian", 4},
                                       {"fourier2d", "gaussian", 2},
                                       {"franke", "matern52", 4},
                                       {"fourier2d", "matern52", 2},
                                       {"ridge", "wendland2", 5},
                                       {"runge", "wendland2", 5}}};

Index random_trials(bool full) { return full ? 20 : 3; }
Index test_point_count(bool full) { return full ? 10'000 : 2'000; }

std::vector<CompareRow> interpolated(const Panel& panel, int set, const std::vector<Index>& sizes,
                                     bool full) {
  const Triangle triangle = equilateral();
  std::vector<CompareRow> rows = compare(test_function(panel.function, triangle.names()), triangle,
                                         {.designs = {methods[set]},
                                          .sizes = sizes,
                                          .models = {"rbf"},
                                          .kernels = {Kernel(panel.kernel)},
                                          .fit = {.trend = no_trend, .solver = Solver::dense},
                                          .length_factor = panel.factor,
                                          .repeats = is_random(set) ? random_trials(full) : 1,
                                          .test_points = test_point_count(full),
                                          .progress = tool::progress_bar()})
                                     .rows;
  for (const CompareRow& row : rows) {
    if (!row.error.empty()) throw Error("A fit failed: " + row.error, "Report it as a fault");
  }
  return rows;
}

/// Greedy packing fills one lattice after another, and its covering radius falls only as each is
/// completed. This says so if n lies within such a stage.
std::string greedy_stage(Index n) {
  const Triangle triangle = equilateral();
  const auto prefixes =
      measure_prefixes(design(triangle, n, {.method = methods[greedy]}), triangle);
  const auto first = std::find_if(prefixes.begin(), prefixes.end(), [&](const Uniformity& prefix) {
    return within(prefix.covering_radius.upper, prefixes.back().covering_radius.upper);
  });
  if (first->points == n) return "";
  return fmt::format(
      "Greedy's covering radius has not fallen since n = {}, while the length scale has. Which of "
      "the equal holes it has filled depends on ties, which the paper leaves open.",
      first->points);
}

/// The claims that grid and greedy have the least of these errors, one for each set.
std::vector<Claim> leader_claims(Index n, const Values& errors) {
  std::vector<Claim> claims;
  for (const int set : {grid, greedy}) {
    const double lead = errors[set] / least({errors.begin() + van_der_corput, errors.end()});
    claims.push_back(
        {fmt::format("Error of {} over the best of the last four sets, at n = {}", methods[set], n),
         "under 1", lead, lead < 1, set == greedy ? greedy_stage(n) : ""});
  }
  return claims;
}

Section franke_section(bool full) {
  Section section{"Figure 7: franke with the gaussian kernel on 45 points",
                  {"set", "RMSE", "max error", "condition number"}};
  Values errors;
  for (int set = 0; set < set_count; ++set) {
    const CompareRow row = interpolated(panels[0], set, {45}, full)[0];
    section.rows.push_back({methods[set], row.rmse, row.max_error, row.condition_number});
    errors.push_back(row.rmse);
  }
  section.notes = {fmt::format(
      "The paper gives no c here; we take Figure 8's. In both figures, errors are taken at {} "
      "uniform points in place of its grid, and random sets are means of {} trials.",
      test_point_count(full), random_trials(full))};
  section.claims = leader_claims(45, errors);
  return section;
}

Section convergence_section(const Panel& panel, bool full) {
  const std::vector<Index> sizes = full ? triangular_numbers() : std::vector<Index>{21, 66, 210};
  Section section{fmt::format("Figure 8: RMSE on {} with the {} kernel, c = {}", panel.function,
                              panel.kernel, panel.factor),
                  {"n"}};
  for (const Index n : sizes) section.rows.push_back({n});
  Values last;
  for (int set = 0; set < set_count; ++set) {
    section.columns.emplace_back(methods[set]);
    const std::vector<CompareRow> rows = interpolated(panel, set, sizes, full);
    for (std::size_t k = 0; k < rows.size(); ++k) section.rows[k].emplace_back(rows[k].rmse);
    last.push_back(rows.back().rmse);
  }
  const auto worst = std::max_element(last.begin(), last.end()) - last.begin();
  section.claims = leader_claims(sizes.back(), last);
  section.claims.push_back({"Worst set there", methods[uniform], methods[worst], worst == uniform});
  return section;
}

}  // namespace
}  // namespace triangles

void triangle_interpolation(Findings& findings) {
  findings.add(triangles::franke_section(findings.full()));
  for (const auto& panel : triangles::panels) {
    findings.add(triangles::convergence_section(panel, findings.full()));
  }
}

}  // namespace quince::reproduce
