// For y = g⁻¹(z) with a normal z, E max(t - y, 0) is taken as P(z < g(t)) · (t - g⁻¹(z*)), where z*
// is the mean of z below g(t). That is exact for a linear g.
#include "studies/suggest/predictive_distribution.hpp"

#include "core/parallel.hpp"
#include "core/stacked.hpp"
#include "studies/suggest/expected_improvement.hpp"

namespace quince::detail {
namespace {

/// A value that has no logarithm lies below all that the member predicts.
double latent_value(const OutputMap& map, double y) {
  if (std::isinf(y)) return y;
  const double z = map.forward(Vector::Constant(1, y))[0];
  return !std::isnan(z) ? z : y >= map.bounds.upper ? HUGE_VAL : -HUGE_VAL;
}

/// The first columns of the Cholesky factor of the covariance of the running points and some more.
Matrix factor_of_running(const Predictor& process, const Matrix& joint, Index running) {
  Matrix factor = joint.leftCols(running);
  for (Index k = 0; k < running; ++k) {
    for (Index j = 0; j < k; ++j) factor.col(k) -= factor(k, j) * factor.col(j);
    const double pivot = std::sqrt(std::max(factor(k, k), 0.0) + 100 * variance_floor(process));
    factor.col(k) /= pivot;
    factor(k, k) = pivot;
  }
  return factor;
}

Moments moments_after(const Predictor& process, const Points& points, const Points& running) {
  if (running.rows() == 0) return process.latent_moments(points, Spread::function);
  const Index first = running.rows();
  Moments moments{process.latent_mean(points), Vector(points.rows())};
  parallel_chunks(
      points.rows(), std::max<Index>(48 - first, first + 24), [&](Index begin, Index end) {
        const Matrix joint =
            process.latent_covariance(stacked(running, points.middleRows(begin, end - begin)));
        const Matrix factor = factor_of_running(process, joint, first);
        moments.variance.segment(begin, end - begin) =
            (joint.diagonal() - factor.rowwise().squaredNorm()).tail(end - begin);
      });
  return moments;
}

/// The same from the tangents at the first row of each stencil. The variance is the least that any
/// weights on the running points leave, so its gradient is that with the best weights held.
Moments tangents_after(const Predictor& process, const Points& points, const Points& running,
                       Index stencil) {
  const Index first = running.rows();
  const Points centres = points(Eigen::seq(0, points.rows() - 1, stencil), Eigen::indexing::all);
  const Vector means = process.latent_mean(centres);
  const Points all = stacked(running, centres);
  const Matrix joint = process.latent_covariance(all);
  const Matrix factor = factor_of_running(process, joint, first);
  Moments moments{Vector(points.rows()), Vector(points.rows())};
  parallel_for(centres.rows(), [&](Index c) {
    Vector weights = factor.row(first + c);
    const double variance = joint(first + c, first + c) - weights.squaredNorm();
    for (Index k = first - 1; k >= 0; --k) {
      weights[k] /= factor(k, k);
      weights.head(k) -= weights[k] * factor.row(k).head(k).transpose();
    }
    const Points slopes = process.latent_gradients(centres.row(c), all.topRows(first), weights);
    for (Index i = c * stencil; i < (c + 1) * stencil; ++i) {
      const auto offset = points.row(i) - centres.row(c);
      moments.mean[i] = means[c] + offset.dot(slopes.row(0));
      moments.variance[i] = variance + offset.dot(slopes.row(1));
    }
  });
  return moments;
}

}  // namespace

PredictiveDistribution::PredictiveDistribution(const Predictor& output, const Points& points,
                                               const Points& running, Index stencil) {
  for (const auto& [weight, process, map] : output.latent_members()) {
    Moments latent = gradient_pays(*process, stencil - 1)
                         ? tangents_after(*process, points, running, stencil)
                         : moments_after(*process, points, running);
    members_.push_back({weight, map, std::move(latent.mean),
                        latent.variance.cwiseMax(variance_floor(*process)).cwiseSqrt()});
  }
}

PredictiveDistribution::PredictiveDistribution(Vector mean, Vector sd) {
  static const OutputMap unchanged;
  members_.push_back({1, &unchanged, std::move(mean), std::move(sd)});
}

PredictiveDistribution PredictiveDistribution::widened(double factor) const {
  PredictiveDistribution wider = *this;
  for (Normal& member : wider.members_) member.sd *= factor;
  return wider;
}

Moments PredictiveDistribution::moments() const {
  const Index count = members_[0].mean.size();
  Moments all{Vector::Zero(count), Vector::Zero(count)};
  for (const auto& [weight, map, mean, sd] : members_) all.mean += weight * map->inverse(mean);
  for (const auto& [weight, map, mean, sd] : members_) {
    all.variance += weight * ((map->inverse(mean + sd) - map->inverse(mean - sd)).cwiseAbs2() / 4 +
                              (map->inverse(mean) - all.mean).cwiseAbs2());
  }
  return all;
}

Vector PredictiveDistribution::log_latent_improvement(double threshold, double sign) const {
  const Normal& own = members_[0];
  const double level = latent_value(*own.map, sign * threshold);
  return Vector::NullaryExpr(own.mean.size(), [&](Index i) {
    return std::isfinite(level) ? log_expected_improvement(sign * (level - own.mean[i]), own.sd[i])
                                : -own.mean[i] * sign;
  });
}

Vector PredictiveDistribution::log_improvement(double threshold, double sign) const {
  const Index count = members_[0].mean.size();
  Vector sum = Vector::Constant(count, -HUGE_VAL);
  for (const auto& [weight, map, mean, sd] : members_) {
    const double level = latent_value(*map, sign * threshold);
    if (sign * level == -HUGE_VAL) continue;
    Vector logs(count);
    if (std::isinf(level)) {
      logs = (threshold - sign * map->inverse(mean).array()).max(0).log();
    } else {
      Vector gaps(count);
      for (Index i = 0; i < count; ++i) {
        const double gain = sign * (level - mean[i]);
        logs[i] = log_expected_improvement(gain, sd[i]);
        if (map->is_linear()) continue;
        const double gap = gain > -25 * sd[i]
                               ? std::exp(logs[i] - log_normal_probability(gain / sd[i]))
                               : -sd[i] * sd[i] / gain;
        gaps[i] = std::max(gap, 1e-7);
      }
      if (map->is_linear()) {
        logs.array() += std::log(map->scale);
      } else {
        const double top = map->inverse(Vector::Constant(1, level))[0];
        const Vector reached = map->inverse(level - sign * gaps.array());
        logs.array() += ((top - reached.array()).abs() / gaps.array()).min(1e300).log();
      }
    }
    logs.array() += std::log(weight);
    sum = sum.binaryExpr(logs, &log_of_sum);
  }
  return sum;
}

Vector PredictiveDistribution::log_chance_within(const OutputBound& bound) const {
  Vector sum = Vector::Constant(members_[0].mean.size(), -HUGE_VAL);
  for (const auto& [weight, map, mean, sd] : members_) {
    const double lower = latent_value(*map, bound.lower);
    const double upper = latent_value(*map, bound.upper);
    for (Index i = 0; i < sum.size(); ++i) {
      const double from = (lower - mean[i]) / sd[i];
      const double to = (upper - mean[i]) / sd[i];
      const double own = log_of_difference(log_normal_probability(from > 0 ? -from : to),
                                           log_normal_probability(from > 0 ? -to : from));
      sum[i] = log_of_sum(sum[i], std::log(weight) + own);
    }
  }
  return sum;
}

void observe(Matrix& covariance, Index k, double noise) {
  const Vector column = covariance.col(k) / std::sqrt(std::max(covariance(k, k), 0.0) + noise);
  covariance.noalias() -= column * column.transpose();
}

}  // namespace quince::detail
