#include "models/solvers/patches/growth.hpp"

#include <algorithm>
#include <cmath>

#include "core/parallel.hpp"
#include "models/solvers/solver.hpp"
#include "models/solvers/trend.hpp"

namespace quince::detail {
namespace {

/// The root mean square of each monomial's part that those before it do not explain, with the
/// points moved and scaled into the unit ball.
Vector monomial_spreads(Points points, const Monomials& monomials) {
  points.rowwise() -= Eigen::RowVectorXd(points.colwise().mean());
  points /= std::max(points.rowwise().norm().maxCoeff(), 1e-300);
  Matrix columns = monomials.evaluate({points});
  return orthonormalise(columns, 1e-7).diagonal() / std::sqrt(points.rows());
}

/// What a patch needs of those: it may be 20 times thinner than the data, but no more, or rounding
/// and noise across a line would pass for its width.
Vector least_spreads(const Points& points, const Monomials& monomials) {
  constexpr double thinness = 0.05;
  constexpr double negligible = 1e-7;
  const Index sample = std::max<Index>(5000, 10 * monomials.size());
  const Vector whole = monomial_spreads(
      points(sampled_runs(points.rows(), sample), Eigen::indexing::all), monomials);
  const Vector shares = monomials.evaluate({Points::Constant(1, points.cols(), thinness)}).row(0);
  return (whole.array() > negligible).select(whole.cwiseProduct(shares), 0);
}

}  // namespace

std::vector<std::vector<Index>> rows_to_grow_by(const std::vector<std::vector<Index>>& patches,
                                                const Points& centres, const Points& points,
                                                int degree, Index count) {
  std::vector<std::vector<Index>> added(patches.size());
  if (degree < 1 || patches.size() == 1) return added;
  const Monomials monomials(points.cols(), degree);
  const Vector least = least_spreads(points, monomials);
  std::vector<char> is_determined(patches.size());
  const auto judge = [&](Index p) {
    std::vector<Index> rows = patches[p];
    rows.insert(rows.end(), added[p].begin(), added[p].end());
    const Vector spreads = monomial_spreads(points(rows, Eigen::indexing::all), monomials);
    is_determined[p] = static_cast<char>((spreads.array() >= least.array()).all());
  };
  parallel_for(std::ssize(patches), judge);

  count = std::max(count, 3 * monomials.size());
  for (Index size = points.rows(); std::ranges::count(is_determined, 0) > 0; size /= 2) {
    const std::vector<Index> sample = sampled_runs(points.rows(), std::max(size, count));
    const NeighborSearch search{Points(points(sample, Eigen::indexing::all))};
    parallel_for(std::ssize(patches), [&](Index p) {
      if (is_determined[p] != 0) return;
      std::vector<Neighbor> found;
      search.nearest(centres.row(p).transpose(), std::min(count, std::ssize(sample)), found);
      added[p].clear();
      for (const Neighbor& neighbor : found) {
        const Index row = sample[neighbor.row];
        if (!std::ranges::binary_search(patches[p], row)) added[p].push_back(row);
      }
      judge(p);
    });
    if (size <= count) break;
  }
  return added;
}

}  // namespace quince::detail
