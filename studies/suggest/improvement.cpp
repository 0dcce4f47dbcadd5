// The next run has the greatest p(x) E max(best - f(x), 0): the expected improvement of Jones,
// Schonlau and Welch, "Efficient global optimization of expensive black-box functions", times the
// chance p that it succeeds. Running points are believed to come out at their means (Ginsbourger,
// Le Riche and Carraro, "Kriging is well-suited to parallelize optimization").
#include "studies/suggest/improvement.hpp"

#include <numeric>

#include "core/parallel.hpp"
#include "core/stacked.hpp"
#include "geometry/typed_metric.hpp"
#include "studies/suggest/expected_improvement.hpp"

namespace quince::detail {
namespace {

class Improvement {
 public:
  /// `sample` stands for the domain, in metric coordinates.
  Improvement(const Batch& batch, Goal goal, const Points& sample)
      : batch_(batch),
        typed_(batch.domain()),
        sign_(goal == Goal::maximize ? 1 : -1),
        running_(batch.those_inside(batch.running())) {
    // A run outside the domain teaches the model, but is no result that must be beaten.
    if (batch.runs_inside().rows() > 0) {
      note_best(batch.runs_inside());
    } else {
      best_ = gain_of(batch.candidates_at(sample).inputs).mean();
    }
    if (running_.rows() == 0) return;
    const Vector variances = batch.output().latent_covariance(running_).diagonal();
    const Vector gains = gain_of(running_);
    for (Index i = 0; i < gains.size(); ++i) {
      promised_ = std::max(promised_, log_improvement(gains[i], variances[i]));
    }
    note_best(running_);
    running_ = typed_.embedded(batch.metric_of(running_));

    const Bounds& bounds = batch.domain().bounds();
    const auto runs = static_cast<double>(batch.runs_inside().rows() + running_.rows());
    const auto d = static_cast<double>(std::max<Index>(batch.domain().intrinsic_dimension(), 1));
    distance_ = 0.3 * std::pow(runs, -1 / d) * (bounds.upper - bounds.lower).mean();
  }

  /// The best of the runs and the running points in the domain, in metric coordinates, if any.
  const Points& best_point() const { return best_point_; }

  /// Whether a score is more than a sliver of what the running points promise.
  bool is_worth_a_run(double score) const {
    return score > unusable && score >= promised_ + std::log(1e-3);
  }

  /// The logarithm of the weighted improvement at metric points.
  Vector operator()(const Points& metric) const {
    const Batch::Candidates candidates = batch_.candidates_at(metric);
    const Points& points = candidates.inputs;
    const Vector chances = batch_.chances(points);
    const Index running = batch_.running().rows();
    Vector scores = gain_of(points);
    parallel_chunks(points.rows(), 48, [&](Index begin, Index end) {
      Matrix covariance = batch_.covariance(points.middleRows(begin, end - begin));
      for (Index k = 0; k < running; ++k) observe(covariance, k, 100 * batch_.variance_floor());
      for (Index i = begin; i < end; ++i) {
        scores[i] = log_improvement(scores[i], covariance.diagonal()[running + i - begin]) +
                    std::log(chances[i]);
      }
    });
    const Points places = typed_.embedded(batch_.metric_of(points));
    for (Index i = 0; i < scores.size(); ++i) {
      // A model that is sure of a gain would outweigh any chance, so doubtful points come last.
      if (chances[i] < batch_.least_chance()) scores[i] = -1e200 * (2 - chances[i]);
      const bool is_crowded =
          running_.rows() > 0 &&
          (running_.rowwise() - places.row(i)).rowwise().norm().minCoeff() < distance_;
      if (is_crowded || !candidates.is_free[i]) scores[i] = unusable;
    }
    return scores;
  }

 private:
  Vector gain_of(const Points& points) const { return sign_ * batch_.output().latent_mean(points); }

  double log_improvement(double gain, double variance) const {
    return log_expected_improvement(gain - best_,
                                    std::sqrt(std::max(variance, batch_.variance_floor())));
  }

  void note_best(const Points& points) {
    Index row = 0;
    const double best = gain_of(points).maxCoeff(&row);
    if (best <= best_) return;
    best_ = best;
    best_point_ = batch_.metric_of(points.row(row));
  }

  const Batch& batch_;
  TypedMetric typed_;
  double sign_;
  double best_ = unusable;
  Points best_point_;
  Points running_;  ///< Those in the domain.
  double promised_ = unusable;
  /// From a running point: a share of the runs' spacing, within which a second run adds little.
  double distance_ = 0;
};

/// Climbs by clouds of trial points, which shrink when they find nothing better. It needs nothing
/// of a domain but its projection, and nothing of the score but its values.
double climb(const Improvement& improvement, const Domain& domain, Points& point, Random& random) {
  const Vector extent = domain.bounds().upper - domain.bounds().lower;
  const TypedMetric typed(domain);
  double score = improvement(point)[0];
  double radius = 0.1;
  for (int round = 0; round < 40 && radius > 2e-5; ++round) {
    Points cloud(48, point.cols());
    for (auto trial : cloud.rowwise()) {
      const double reach = radius * random.uniform(0.2, 1);
      Vector step = Vector::NullaryExpr(extent.size(), [&] { return reach * random.normal(); });
      // No small step leads to another level.
      for (const Index j : typed.categories())
        step[j] = random.below(6) == 0 ? random.uniform(-1, 1) : 0;
      trial = domain.project(point.transpose() + step.cwiseProduct(extent)).transpose();
    }
    Index best = 0;
    const double found = improvement(cloud).maxCoeff(&best);
    radius *= found > score ? 0.8 : 0.4;
    if (found <= score) continue;
    score = found;
    point = cloud.row(best);
  }
  return score;
}

}  // namespace

bool improve(Batch& batch, Goal goal, Random& random) {
  constexpr std::size_t climbs = 4;
  const Points candidates = batch.sample(2000, random.bits());
  const Improvement improvement(batch, goal, candidates);
  const Vector scores = improvement(candidates);
  std::vector<Index> order(scores.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, [&](Index a, Index b) { return scores[a] > scores[b]; });
  order.resize(std::min(climbs, order.size()));

  Points starts = candidates(order, Eigen::all);
  if (improvement.best_point().rows() > 0) starts = stacked(starts, improvement.best_point());
  double best_score = unusable;
  Points best;
  for (Index k = 0; k < starts.rows(); ++k) {
    Points point = starts.row(k);
    if (const double score = climb(improvement, batch.domain(), point, random);
        score > best_score) {
      best_score = score;
      best = point;
    }
  }
  if (!improvement.is_worth_a_run(best_score)) return false;
  batch.add(batch.candidates_at(best).inputs);
  return true;
}

}  // namespace quince::detail
