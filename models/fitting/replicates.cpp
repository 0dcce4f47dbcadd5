#include "models/fitting/replicates.hpp"

#include <algorithm>
#include <map>
#include <numeric>
#include <set>

namespace quince::detail {

std::vector<std::pair<Index, Index>> repeated_rows(const Points& points) {
  std::vector<Index> order(points.rows());
  std::iota(order.begin(), order.end(), 0);
  const auto less = [&](Index a, Index b) {
    return std::lexicographical_compare(points.row(a).begin(), points.row(a).end(),
                                        points.row(b).begin(), points.row(b).end());
  };
  std::stable_sort(order.begin(), order.end(), less);
  std::vector<std::pair<Index, Index>> repeats;
  for (Index k = 1, first = 0; k < points.rows(); ++k) {
    if (less(order[first], order[k])) {
      first = k;
    } else {
      repeats.emplace_back(order[k], order[first]);
    }
  }
  std::sort(repeats.begin(), repeats.end());
  return repeats;
}

bool copies_are_replicates(const Vector& y, const std::vector<std::pair<Index, Index>>& repeats) {
  std::map<Index, bool> differs;
  for (const auto& [row, first] : repeats) differs[first] |= y[row] != y[first];
  const auto differing =
      std::ranges::count_if(differs, [](const auto& site) { return site.second; });
  if (differing == 0) return false;
  const auto values = std::ssize(std::set<double>(y.begin(), y.end()));
  return 2 * differing >= std::ssize(differs) || values < 0.9 * (y.size() - std::ssize(repeats));
}

std::vector<std::vector<Index>> rows_by_site(const Points& points) {
  std::vector<std::vector<Index>> sites(points.rows());
  for (Index row = 0; row < points.rows(); ++row) sites[row] = {row};
  for (const auto& [row, first] : repeated_rows(points)) {
    sites[first].push_back(row);
    sites[row].clear();
  }
  std::erase_if(sites, [](const std::vector<Index>& rows) { return rows.empty(); });
  return sites;
}

Vector site_means(const Problem& problem, const Vector& by_row) {
  Vector means(problem.runs());
  for (Index run = 0, row = 0; run < means.size(); row += problem.replicates_of(run++))
    means[run] = by_row.segment(row, problem.replicates_of(run)).mean();
  return means;
}

void set_values(Problem& problem, const Vector& by_row) {
  problem.values = site_means(problem, by_row);
  problem.scatter.resize(problem.replicates.size());
  for (Index run = 0, row = 0; run < problem.scatter.size(); row += problem.replicates_of(run++)) {
    const Index count = problem.replicates_of(run);
    problem.scatter[run] =
        (by_row.segment(row, count).array() - problem.values[run]).square().sum() /
        (count * problem.noise_shares[run]);
  }
}

}  // namespace quince::detail
