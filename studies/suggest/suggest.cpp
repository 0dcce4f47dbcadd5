// The next runs: those that leave the least integrated variance (Cohn, "Neural network exploration
// using optimal experiment design"), or of greatest expected improvement (Jones, Schonlau and
// Welch, "Efficient global optimization of expensive black-box functions").
#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <numeric>
#include <quince/studies/suggest.hpp>

#include "core/checks.hpp"
#include "core/memory.hpp"
#include "core/option_name.hpp"
#include "core/parallel.hpp"
#include "core/random.hpp"
#include "core/reporter.hpp"
#include "designs/rows.hpp"
#include "geometry/neighbor_search.hpp"
#include "models/interface/access.hpp"
#include "studies/coordinates/coordinates.hpp"
#include "studies/suggest/expected_improvement.hpp"

namespace quince {
namespace detail {
namespace {

constexpr double unusable = -HUGE_VAL;

/// A batch of points as it grows. Points here have the model's inputs as columns, in raw units.
class Batch {
 public:
  Batch(const GaussianProcess& model, const Domain& domain, const SuggestOptions& options)
      : model_(model),
        output_(predictor_of(model, options.output)),
        domain_(domain),
        order_(coordinates_for(model, domain)),
        data_(scaled_inputs(model, model.data().x)),
        running_(0, domain.dimension()) {
    const std::vector<int> active = active_inputs(model);
    for (int input = 0; input < data().cols(); ++input) {
      if (std::ranges::count(active, input) == 0) ignored_.push_back(input);
    }
    if (options.pending.rows() == 0) return;
    check_queries(model, options.pending);
    running_ = options.pending;
  }

  const Domain& domain() const { return domain_; }
  const Predictor& output() const { return output_; }
  const Points& data() const { return model_.data().x; }
  /// The pending points, then those that were added.
  const Points& running() const { return running_; }
  void add(const Points& point) { running_ = stacked(running_, point); }

  Points inputs_at(const Points& metric) const {
    return snapped(domain_, domain_.to_raw(metric))(Eigen::all, order_);
  }
  Points coordinates_of(const Points& inputs) const {
    Points raw(inputs.rows(), inputs.cols());
    raw(Eigen::all, order_) = inputs;
    return raw;
  }

  Vector mean(const Points& points) const { return output_.latent_mean(points); }
  /// Of the running points and then these.
  Matrix covariance(const Points& points) const {
    return output_.latent_covariance(stacked(running_, points));
  }

  /// Whether a point is in the domain, and clear of every row that is there or running.
  bool is_free(const Points& point) const {
    constexpr double clearance = 1e-5;
    if (!domain_.contains(coordinates_of(point).transpose())) return false;
    const Points scaled = scaled_inputs(model_, point);
    const auto touches = [&](const Points& rows, Index i) {
      // Inputs that the model ignores are not in the scaled distance.
      const Points other = rows.row(i);
      return (scaled_inputs(model_, other) - scaled).norm() < clearance &&
             other(0, ignored_) == point(0, ignored_);
    };
    for (Index i = 0; i < running_.rows(); ++i) {
      if (touches(running_, i)) return false;
    }
    return !touches(data(), data_.nearest(scaled.transpose()).row);
  }

 private:
  const Model& model_;
  const Predictor& output_;
  const Domain& domain_;
  std::vector<Index> order_;
  NeighborSearch data_;
  Points running_;
  std::vector<int> ignored_;
};

/// The variance under which a point counts as known, given the rounding of the prior's.
double variance_floor(const Batch& batch) { return 1e-15 * batch.output().latent_prior_variance(); }

/// Updates a covariance for an observation of its point `k`. The value observed does not matter.
void observe(Matrix& covariance, Index k, double noise) {
  const Vector column = covariance.col(k) / std::sqrt(std::max(covariance(k, k), 0.0) + noise);
  covariance.noalias() -= column * column.transpose();
}

[[noreturn]] void refuse_full_domain() {
  throw Error("No point of the domain is left that has not been run or suggested",
              "Ask for fewer points, or widen the domain");
}

void explore(Batch& batch, Index count, std::uint64_t seed, Reporter& reporter) {
  const Index size = std::max<Index>(1200, 4 * count);
  const Index first = batch.running().rows();
  require_memory(
      24 * std::pow(size + first, 2), fmt::format("Exploring with {} points", count),
      "Ask for fewer, or extend the design with " + option_name("DesignOptions::extend"));
  const Points candidates = batch.inputs_at(batch.domain().sample(size, seed));
  const double noise = batch.output().latent_noise() + 100 * variance_floor(batch);
  Matrix covariance = batch.covariance(candidates);
  for (Index k = 0; k < first; ++k) observe(covariance, k, noise);

  for (Index made = 0; made < count; ++made) {
    // The candidates also stand for the domain over which the variance is averaged.
    const auto own = covariance.bottomRightCorner(size, size);
    Vector gains =
        own.colwise().squaredNorm().transpose().array() / (own.diagonal().array().max(0) + noise);
    Index best = 0;
    while (gains.maxCoeff(&best) > unusable && !batch.is_free(candidates.row(best)))
      gains[best] = unusable;
    if (gains[best] == unusable) refuse_full_domain();
    batch.add(candidates.row(best));
    observe(covariance, first + best, noise);
    reporter.advance();
  }
}

/// Expected improvement, believing that each running point will come out at its mean.
class Improvement {
 public:
  Improvement(const Batch& batch, Goal goal)
      : batch_(batch), sign_(goal == Goal::maximize ? 1 : -1) {
    const Points known = stacked(batch.running(), batch.data());
    Index row = 0;
    best_ = (sign_ * batch.mean(known)).maxCoeff(&row);
    best_point_ = known.row(row);
  }

  const Points& best_point() const { return best_point_; }

  Vector operator()(const Points& metric) const {
    const Points points = batch_.inputs_at(metric);
    const double floor = variance_floor(batch_);
    const Index running = batch_.running().rows();
    Vector scores = sign_ * batch_.mean(points).array() - best_;
    parallel_chunks(points.rows(), 48, [&](Index begin, Index end) {
      Matrix covariance = batch_.covariance(points.middleRows(begin, end - begin));
      for (Index k = 0; k < running; ++k) observe(covariance, k, 100 * floor);
      for (Index i = begin; i < end; ++i) {
        const double variance = std::max(covariance.diagonal()[running + i - begin], floor);
        scores[i] = batch_.is_free(points.row(i))
                        ? log_expected_improvement(scores[i], std::sqrt(variance))
                        : unusable;
      }
    });
    return scores;
  }

 private:
  const Batch& batch_;
  double sign_;
  double best_;
  Points best_point_;
};

/// Climbs by clouds of trial points, which shrink when they find nothing better. It needs nothing
/// of a domain but its projection, and nothing of the score but its values.
double climb(const Improvement& improvement, const Domain& domain, Points& point, Random& random) {
  const Vector extent = domain.bounds().upper - domain.bounds().lower;
  double score = improvement(point)[0];
  double radius = 0.1;
  for (int round = 0; round < 40 && radius > 2e-5; ++round) {
    Points cloud(48, point.cols());
    for (auto trial : cloud.rowwise()) {
      const double reach = radius * random.uniform(0.2, 1);
      const Vector step =
          Vector::NullaryExpr(extent.size(), [&] { return reach * random.normal(); });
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

void improve(Batch& batch, Goal goal, Random& random) {
  constexpr Index climbs = 4;
  const Domain& domain = batch.domain();
  const Improvement improvement(batch, goal);
  const Points candidates = domain.sample(2000, random.bits());
  const Vector scores = improvement(candidates);
  std::vector<Index> order(scores.size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(),
                   [&](Index a, Index b) { return scores[a] > scores[b]; });
  order.resize(climbs);

  Points starts = candidates(order, Eigen::all);
  const Points incumbent = batch.coordinates_of(improvement.best_point());
  if (domain.contains(incumbent.transpose())) starts = stacked(starts, domain.to_metric(incumbent));
  double best_score = unusable;
  Points best;
  for (Index k = 0; k < starts.rows(); ++k) {
    Points point = starts.row(k);
    if (const double score = climb(improvement, domain, point, random); score > best_score) {
      best_score = score;
      best = point;
    }
  }
  if (best.size() == 0) refuse_full_domain();
  batch.add(batch.inputs_at(best));
}

}  // namespace
}  // namespace detail

Goal parse_goal(std::string_view name) {
  struct Entry {
    std::string_view name;
    Goal goal;
  };
  constexpr std::array<Entry, 3> goals{
      {{"explore", Goal::explore}, {"minimize", Goal::minimize}, {"maximize", Goal::maximize}}};
  return detail::find_named(goals, "goal", name).goal;
}

Points suggest(const GaussianProcess& model, const Domain& domain, Index count,
               const SuggestOptions& options) {
  using namespace detail;
  constexpr Index most = 10000;
  if (count < 1 || count > most) {
    throw Error(fmt::format("{} points cannot be suggested", count),
                fmt::format("Ask for 1 to {}", most));
  }
  Batch batch(model, domain, options);
  Reporter reporter(options.progress, "suggesting", count);
  // A campaign that keeps its seed still gets fresh candidates as its data grows.
  Random random(options.seed, model.data().x.rows() + options.pending.rows());
  if (options.goal == Goal::explore) {
    explore(batch, count, random.bits(), reporter);
  } else {
    for (Index made = 0; made < count; ++made, reporter.advance())
      improve(batch, options.goal, random);
  }
  return batch.running().bottomRows(count);
}

}  // namespace quince
