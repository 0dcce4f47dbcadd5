// Each point starts at a run, and takes two steps along the difference of two others, by a uniform
// share of what keeps it in the data's box (Smith, "Efficient Monte Carlo procedures for generating
// points uniformly distributed over bounded regions").
#include "models/data/likely_queries.hpp"

#include <algorithm>

#include "core/random.hpp"

namespace quince::detail {
namespace {

std::vector<Index> many_valued_columns(const Points& x) {
  std::vector<Index> columns;
  for (Index j = 0; j < x.cols(); ++j) {
    std::vector<double> values(x.col(j).begin(), x.col(j).end());
    std::ranges::sort(values);
    const Index distinct = std::unique(values.begin(), values.end()) - values.begin();
    if (distinct > std::clamp<Index>(x.rows() / 2, 2, 30)) columns.push_back(j);
  }
  return columns;
}

}  // namespace

Points likely_queries(const Points& x) {
  constexpr Index count = 240;
  constexpr double longest_step = 0.7;
  const std::vector<Index> moving = many_valued_columns(x);
  if (moving.empty()) return Points(0, x.cols());
  std::vector<Index> rows(x.rows());
  std::iota(rows.begin(), rows.end(), 0);
  std::ranges::sort(rows, [&](Index a, Index b) {
    return std::ranges::lexicographical_compare(x.row(a), x.row(b));
  });

  const Eigen::ArrayXd least = x.colwise().minCoeff();
  const Eigen::ArrayXd most = x.colwise().maxCoeff();
  const Eigen::ArrayXd margin = (most - least) / x.rows();
  // A positive input may have to stay so.
  const Eigen::ArrayXd low = (least > 0).select((least - margin).max(least / 8), least - margin);
  const Eigen::ArrayXd high = most + margin;

  Random random(0);
  const auto some_run = [&] { return x.row(rows[random.below(x.rows())]); };
  Points queries(count, x.cols());
  for (auto query : queries.rowwise()) {
    query = some_run();
    for (int step = 0; step < 2; ++step) {
      Vector direction = some_run();
      direction -= some_run();
      double first = -longest_step;
      double last = longest_step;
      for (const Index j : moving) {
        if (direction[j] == 0) continue;
        const double to_low = (low[j] - query[j]) / direction[j];
        const double to_high = (high[j] - query[j]) / direction[j];
        first = std::max(first, std::min(to_low, to_high));
        last = std::min(last, std::max(to_low, to_high));
      }
      query(moving) += random.uniform(first, last) * direction(moving).transpose();
    }
  }
  return queries;
}

}  // namespace quince::detail
