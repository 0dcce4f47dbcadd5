// P = mean of 1[g(z) > 0] φ(z) / q(z), for z from q. Here q is a mixture of unit normal densities,
// one for each way in which the event happens, fitted by expectation-maximisation to points of the
// event (Kurtz and Song, "Cross-entropy-based adaptive importance sampling using Gaussian
// mixture"). One wide component about the origin bounds the weights (Hesterberg, "Weighted average
// importance sampling and defensive mixture distributions").
#include <algorithm>

#include "studies/uncertainty/rare_event.hpp"

namespace quince::detail {
namespace {

struct UnitNormalMixture {
  Points centres;
  Vector shares;

  /// Each component's part of the density at z, over φ(z).
  Vector parts(const VectorView& z) const {
    return shares.array() *
           (centres.lazyProduct(z) - centres.rowwise().squaredNorm() / 2).array().exp();
  }
};

/// Returns the log likelihood before the step.
double improve_mixture(UnitNormalMixture& mixture, const Points& points) {
  Points sums = Points::Zero(mixture.centres.rows(), points.cols());
  Vector counts = Vector::Constant(sums.rows(), 1e-9);
  double likelihood = 0;
  for (const auto& point : points.rowwise()) {
    const Vector parts = mixture.parts(point);
    likelihood += std::log(parts.sum());
    counts += parts / parts.sum();
    sums += (parts / parts.sum()).lazyProduct(point);
  }
  mixture = {counts.cwiseInverse().asDiagonal() * sums, counts / counts.sum()};
  return likelihood;
}

/// Doubles the components while Akaike's criterion gains. Points of a chain count as a fifth.
UnitNormalMixture fit_unit_mixture(const Points& points) {
  std::vector<Index> starts{0};
  Vector distances = (points.rowwise() - points.row(0)).rowwise().squaredNorm();
  UnitNormalMixture best;
  double best_score = -HUGE_VAL;
  for (Index size = 1; size <= 32 && size <= points.rows(); size *= 2) {
    while (std::ssize(starts) < size) {
      distances.maxCoeff(&starts.emplace_back());
      distances = distances.cwiseMin(
          (points.rowwise() - points.row(starts.back())).rowwise().squaredNorm());
    }
    // Halfway to the origin, so that in many dimensions a start does not keep only its own point.
    UnitNormalMixture mixture{points(starts, Eigen::indexing::all) / 2,
                              Vector::Constant(size, 1.0 / size)};
    double likelihood = 0;
    for (int step = 0; step < 12; ++step) likelihood = improve_mixture(mixture, points);
    const double score = likelihood / 5 - size * (points.cols() + 1.0);
    if (size > 1 && !(score > best_score)) continue;
    best_score = score;
    best = std::move(mixture);
  }
  // Chains tell which ways there are better than how likely each is.
  best.shares = (best.shares.array() + 0.25 / best.shares.size()) / 1.25;
  return best;
}

}  // namespace

RareEstimate importance_sampling(const ScoreMargin& margin, const RareEstimate& first, Index count,
                                 Random random) {
  constexpr double wide_share = 0.2;
  constexpr double least_effective_points = 100;
  const Index d = first.inside.cols();
  const Index stride = first.inside.rows() / 1500 + 1;
  const UnitNormalMixture mixture = fit_unit_mixture(
      first.inside(Eigen::seq(0, Eigen::indexing::last, stride), Eigen::indexing::all));
  const double wide_variance = std::max(1.0, first.inside.squaredNorm() / first.inside.size());

  Points z(count, d);
  for (auto point : z.rowwise()) {
    for (double& score : point) score = random.normal();
    if (random.uniform() < wide_share) {
      point *= std::sqrt(wide_variance);
      continue;
    }
    Index k = 0;
    for (double left = random.uniform();
         k + 1 < mixture.shares.size() && (left -= mixture.shares[k]) >= 0;)
      ++k;
    point += mixture.centres.row(k);
  }
  const Vector margins = margin(z);
  Vector weights = Vector::Zero(count);
  for (Index i = 0; i < count; ++i) {
    if (!(margins[i] > 0)) continue;
    const double wide = std::exp(z.row(i).squaredNorm() * (1 - 1 / wide_variance) / 2 -
                                 d * std::log(wide_variance) / 2);
    weights[i] = 1 / (wide_share * wide + (1 - wide_share) * mixture.parts(z.row(i)).sum());
  }
  const double effective = weights.sum() * weights.sum() / weights.squaredNorm();
  if (!(effective >= least_effective_points)) return {};
  return {weights.mean(), std::sqrt(std::max(1 / effective - 1.0 / count, 0.0))};
}

}  // namespace quince::detail
