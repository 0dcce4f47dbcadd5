// The next run has the greatest p(x) a(x): an Acquisition, times the chance p that the run
// succeeds. The search starts from uniform points, from clouds round the best runs and from the
// predicted optimum under any bounds. It follows the gradient in the continuous inputs, and tries
// random moves for what has none: levels and curved conditions.
#include "studies/suggest/improvement.hpp"

#include <numeric>

#include "core/stacked.hpp"
#include "designs/rows.hpp"
#include "geometry/domains/range.hpp"
#include "geometry/metric/typed_metric.hpp"
#include "minimize/projected_bfgs.hpp"
#include "minimize/sqp.hpp"
#include "studies/suggest/acquisition.hpp"
#include "studies/suggest/predictive_distribution.hpp"
#include "studies/suggest/relevance.hpp"

namespace quince::detail {
namespace {

/// A stationary model of a few runs is surer of the places between them than it should be.
constexpr double generous_widening = 3;

/// Points here are in metric coordinates.
class Improvement {
 public:
  Improvement(const Batch& batch, const Points& sample, const ImprovementSearch& search)
      : batch_(batch),
        goals_(batch.goals()),
        search_(search),
        acquisition_(batch, sample, search.leaves_runs ? generous_widening : 1),
        typed_(batch.domain()),
        region_(search.region.value_or(batch.domain().bounds())) {
    Points avoided = rows_at(batch.running(), batch.rows_inside(batch.running()));
    const auto runs = static_cast<double>(batch.runs_inside().rows() + avoided.rows());
    if (search.leaves_runs) avoided = stacked(avoided, batch.runs_inside());
    if (avoided.rows() == 0) return;
    // Points that differ only in inputs that do not matter are one experiment. Once the bounds can
    // be kept, so are points with the same objectives on the safe side of them.
    std::vector<Index> sought = goals_.quantities();
    if (!search.leaves_runs && !goals_.best_rows(batch.values_inside()).empty())
      sought.resize(goals_.objectives.size());
    const Vector relevance = relevance_of_coordinates(batch, sample, sought);
    for (const Index j : batch.space().sliding()) {
      if (relevance[j] < 0.2) slight_.push_back(j);
    }
    const Bounds& whole = batch.domain().bounds();
    const Points corner = typed_.embedded(whole.lower.transpose());
    stretch_ = Vector::Zero(corner.cols());
    const Points others = batch.metric_of(sample.topRows(std::min<Index>(sample.rows(), 64)));
    for (Index j = 0; j < relevance.size(); ++j) {
      Points moved = whole.lower.transpose().replicate(others.rows(), 1);
      moved.col(j) = others.col(j);
      const Vector changes = (typed_.embedded(moved).rowwise() - corner.row(0)).colwise().norm();
      stretch_ = (changes.array() > 0).select(relevance[j], stretch_);
    }
    avoided_.emplace(places_of(avoided));
    const double d = std::clamp<double>(relevance.sum(), 1,
                                        std::max<Index>(batch.domain().intrinsic_dimension(), 1));
    distance_ = (search.leaves_runs ? 0.5 : 0.3) * std::pow(runs, -1 / d) *
                (region_.upper - region_.lower).mean();
  }

  /// Whether a point promises more than a sliver of what the running ones do, and has a real chance
  /// of the least gain.
  bool is_worth_a_run(const Points& point, double score) const {
    constexpr double sliver = 1e-3;
    if (score == unusable ||
        (!search_.leaves_runs && score < acquisition_.promised() + std::log(sliver)))
      return false;
    if (!search_.least_gain || batch_.runs_inside().rows() == 0) return true;
    // So close to a run, the model's doubt is rounding, and only its mean says anything.
    const Bounds& whole = batch_.domain().bounds();
    const Points gaps =
        batch_.metric_of(batch_.runs_inside()).rowwise() - batch_.metric_of(point).row(0);
    const bool is_copy = gaps.cwiseAbs().rowwise().maxCoeff().minCoeff() <
                         sliver * (whole.upper - whole.lower).maxCoeff();
    return acquisition_.chance_of_gain(point, *search_.least_gain,
                                       is_copy ? 1e-6 : generous_widening) > sliver;
  }

  Vector scores(const Batch::Candidates& candidates) const {
    const Vector chances = batch_.chances(candidates.inputs);
    Vector scores = acquisition_(candidates.inputs).array() + chances.array().log();
    const Points places = avoided_ ? places_of(candidates.inputs) : Points();
    for (Index i = 0; i < scores.size(); ++i) {
      // A model that is sure of a gain would outweigh any chance, so doubtful points come last.
      if (chances[i] < batch_.least_chance()) scores[i] = -1e200 * (2 - chances[i]);
      const bool is_crowded = avoided_ && avoided_->nearest(places.row(i), distance_).row >= 0;
      if (is_crowded || !candidates.is_free[i] || std::isnan(scores[i])) scores[i] = unusable;
    }
    return scores;
  }

  /// The best point that the search finds from these, and its score.
  std::pair<Points, double> search(Points points, Vector found, Random& random) const {
    if (acquisition_.leaders().rows() > 0) {
      Points near = cloud(batch_.metric_of(acquisition_.leaders()), 144, 0.3, random);
      const Vector own = settle(near);
      keep_best(near, own, 2, points, found);
      if (goals_.objectives.size() == 1 && !goals_.bounds.empty() &&
          !batch_.space().sliding().empty()) {
        // The optimum itself may be too near a run that just missed a bound, so the way back from
        // it to the best run is tried too.
        const Vector leader = batch_.metric_of(acquisition_.leaders()).row(0);
        const Vector corner = predicted_optimum(leader).row(0);
        Points way = corner.transpose().replicate(8, 1);
        for (Index k = 1; k < way.rows(); ++k)
          way.row(k) += std::pow(0.5, k) * (leader - corner).transpose();
        const Vector along = settle(way);
        keep_best(way, along, 1, points, found);
      }
    }
    const std::vector<Index> moving = batch_.space().sliding();
    const auto height = [&](const Points& metric) -> Vector {
      const Points inputs = batch_.inputs_at(metric);
      return acquisition_(inputs, std::ssize(moving) + 1).array() +
             batch_.chances(inputs).array().log();
    };
    const AscentProblem problem{height, [&](Points& metric) { return settle(metric); },
                                region_.lower, region_.upper, moving};
    ascend(problem, points, found, 20);
    const Domain& domain = batch_.domain();
    if (domain.shape() != Shape::box || is_discrete(domain) || batch_.least_chance() > 0) {
      for (double radius = 0.3; radius > 1e-3;) {
        Index row = 0;
        const double before = found.maxCoeff(&row);
        Points trials = cloud(points.row(row), 48, radius, random);
        Index best = 0;
        const double after = settle(trials).maxCoeff(&best);
        radius *= after > before + 1e-3 ? 0.8 : 0.3;
        if (after <= before) continue;
        points = trials.row(best);
        found = Vector::Constant(1, after);
      }
      ascend(problem, points, found, 8);
    }
    Index best = 0;
    const double score = found.maxCoeff(&best);
    return {batch_.candidates_at(points.row(best)).inputs, score};
  }

  /// A search drives an input that hardly counts to the same end for every point of a batch, and
  /// the batch then cannot show whether the model was right about it. So each such input goes as
  /// far from the running points' values as it can, while the point keeps most of its promise.
  Points spread_out(const Points& inputs, double score, Random& random) const {
    constexpr Index trials = 12;
    constexpr double kept_share = 0.8;
    const Points running =
        batch_.metric_of(rows_at(batch_.running(), batch_.rows_inside(batch_.running())));
    if (running.rows() == 0 || slight_.empty()) return inputs;
    const double allowance = -std::log(kept_share) / std::sqrt(slight_.size());
    const double least = score + std::log(kept_share);
    Points point = batch_.metric_of(inputs);
    Points found = inputs;
    for (const Index k : random.permutation(std::ssize(slight_))) {
      const Index j = slight_[k];
      const auto gap = [&](double value) {
        return (running.col(j).array() - value).abs().minCoeff();
      };
      const double step = (region_.upper[j] - region_.lower[j]) / trials;
      Points moved = point.replicate(trials, 1);
      moved.col(j) = Vector::LinSpaced(trials, 0, step * (trials - 1)).array() + region_.lower[j] +
                     step * random.uniform();
      const Vector own = settle(moved);
      const double floor = std::max(score - allowance, least);
      for (Index i = 0; i < trials; ++i) {
        if (own[i] < floor || gap(moved(i, j)) <= gap(point(0, j))) continue;
        point = moved.row(i);
        score = own[i];
        found = batch_.candidates_at(point).inputs;
      }
    }
    return found;
  }

  Vector settle(Points& metric) const {
    const Domain& domain = batch_.domain();
    for (auto point : metric.rowwise()) point = domain.project(point.transpose());
    const Batch::Candidates candidates = batch_.candidates_at(metric);
    return scores(candidates);
  }

  /// Appends the `count` best of some points, and their scores.
  static void keep_best(const Points& points, const Vector& scores, Index count, Points& kept,
                        Vector& kept_scores) {
    std::vector<Index> order(scores.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::stable_sort(order, [&](Index a, Index b) { return scores[a] > scores[b]; });
    order.resize(std::min(count, scores.size()));
    kept = stacked(kept, rows_at(points, order));
    kept_scores.conservativeResize(kept.rows());
    kept_scores.tail(std::ssize(order)) = scores(order);
  }

 private:
  Points places_of(const Points& inputs) const {
    return typed_.embedded(batch_.metric_of(inputs)) * stretch_.asDiagonal();
  }

  /// The best point near `start` whose predictions keep the bounds. Where several bounds of an
  /// accurate model meet, the score is a ridge too narrow for its gradient to follow there.
  Points predicted_optimum(const Vector& start) const {
    const std::vector<Index> moving = batch_.space().sliding();
    const Vector scale = (batch_.domain().bounds().upper - batch_.domain().bounds().lower)(moving);
    const auto metric_at = [&](const Points& places) {
      Points metric = start.transpose().replicate(places.rows(), 1);
      metric(Eigen::indexing::all, moving) = places * scale.asDiagonal();
      return metric;
    };
    const auto values = [&](const Points& places) {
      const Matrix y = batch_.believed(batch_.inputs_at(metric_at(places)));
      const auto [output, sign] = goals_.objectives[0];
      Matrix all = sign / batch_.spread(output) * y.col(output);
      for (const OutputBound& bound : goals_.bounds)
        bound.append_margins(all, y.col(bound.output), batch_.spread(bound.output));
      return all;
    };
    const auto place = [&](const Vector& metric) -> Vector {
      return metric(moving).cwiseQuotient(scale);
    };
    const MinimaxProblem problem{
        .values = values, .lower = place(region_.lower), .upper = place(region_.upper)};
    return metric_at(minimise_locally(problem, place(start)).transpose());
  }

  /// Normal steps from the centres, of sizes from `radius` of the region down to a hundredth of it.
  Points cloud(const Points& centres, Index count, double radius, Random& random) const {
    const Vector extent = region_.upper - region_.lower;
    Points points(count, centres.cols());
    for (auto point : points.rowwise()) {
      const double reach = radius * std::pow(0.01, random.uniform() * random.uniform());
      point = centres.row(random.below(centres.rows()));
      // In many dimensions a step in all of them is seldom a gain.
      const double share = random.below(2) == 0 ? 1 : std::min(2.0 / point.size(), 1.0);
      for (Index j = 0; j < point.size(); ++j) {
        if (std::ranges::count(typed_.categories(), j) > 0) {
          // No small step leads to another level.
          if (random.below(6) == 0) point[j] = random.uniform(region_.lower[j], region_.upper[j]);
        } else if (random.uniform() < share) {
          point[j] += reach * extent[j] * random.normal();
        }
        if (std::ranges::count(typed_.periodic(), j) == 0)
          point[j] = std::clamp(point[j], region_.lower[j], region_.upper[j]);
      }
    }
    return points;
  }

  const Batch& batch_;
  const OutputGoals& goals_;
  const ImprovementSearch& search_;
  Acquisition acquisition_;
  TypedMetric typed_;
  Bounds region_;
  Vector stretch_;             ///< Of each embedded coordinate, by its relevance.
  std::vector<Index> slight_;  ///< The coordinates that hardly count.
  std::optional<NeighborSearch> avoided_;
  /// From those points: a share of the runs' spacing, within which a second run adds little.
  double distance_ = 0;
};

}  // namespace

bool improve(Batch& batch, const ImprovementSearch& search, Random& random) {
  const Bounds& whole = batch.domain().bounds();
  const Batch::Candidates sample =
      batch.sample(std::max(search.samples, batch.listed()), random.bits());
  const Improvement improvement(batch, sample.inputs, search);
  std::pair<Points, double> best;
  if (batch.listed() > 0) {
    Index row = 0;
    best.second = improvement.scores(sample).maxCoeff(&row);
    best.first = sample.inputs.row(row);
  } else {
    Points points = batch.metric_of(sample.inputs);
    for (Index j = 0; search.region && j < points.cols(); ++j) {
      const double share =
          (search.region->upper[j] - search.region->lower[j]) / (whole.upper[j] - whole.lower[j]);
      if (share < 1)
        points.col(j) = (points.col(j).array() - whole.lower[j]) * share + search.region->lower[j];
    }
    const Vector scores = search.region ? improvement.settle(points) : improvement.scores(sample);
    Points starts;
    Vector heights;
    Improvement::keep_best(points, scores, search.region ? 1 : 3, starts, heights);
    best = improvement.search(starts, heights, random);
  }
  if (!improvement.is_worth_a_run(best.first, best.second)) return false;
  batch.add(batch.listed() > 0 || search.region
                ? best.first
                : improvement.spread_out(best.first, best.second, random));
  return true;
}

}  // namespace quince::detail
