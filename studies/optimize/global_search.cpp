// Local searches start from the good points of a sample that lie farthest from any better one,
// since those are in valleys of their own (Preuss, "Niching the CMA-ES via nearest-better
// clustering"). The best minimum is then left along each coordinate in turn, which finds the other
// valleys of a nearly additive function, and the other levels of a category.
#include "studies/optimize/global_search.hpp"

#include <algorithm>
#include <numeric>

#include "core/parallel.hpp"
#include "core/stacked.hpp"
#include "designs/sampling.hpp"
#include "geometry/conditions/allowed_points.hpp"

namespace quince::detail {
namespace {

/// The gain, in units of the runs' spread, for which a minimum counts as another.
constexpr double distinct_gain = 1e-9;

Index count_other_levels(const SurrogateProblem& surrogate) {
  Index count = 0;
  for (const Index j : surrogate.discrete()) {
    const Range& range = surrogate.domain().variables()[j];
    count += range.categories.empty() ? 0 : std::ssize(range.categories) - 1;
  }
  return count;
}

Index count_free(const SurrogateProblem& surrogate) {
  return std::ssize(surrogate.continuous()) + std::ssize(surrogate.discrete());
}

/// The runs that are best in each objective.
Points promising_runs(const SurrogateProblem& surrogate) {
  const Dataset& data = surrogate.model().data();
  const Matrix& y = surrogate.values_of_runs();
  const Matrix costs = surrogate.goals().costs(y.array().isNaN().select(0, y));
  const Vector violations = surrogate.goals().violations(y, Vector::Ones(y.cols()));
  std::vector<Index> order(costs.rows());
  std::iota(order.begin(), order.end(), 0);
  std::vector<Index> rows;
  for (Index k = 0; k < costs.cols(); ++k) {
    const auto end = order.begin() + std::min<Index>(costs.rows(), 24 + costs.rows() / 20);
    std::ranges::partial_sort(order, end, {},
                              [&](Index i) { return std::tuple(violations[i], costs(i, k), i); });
    rows.insert(rows.end(), order.begin(),
                std::min(end, order.begin() + std::min<Index>(costs.rows(), 2000)));
  }
  const Points raw = surrogate.coding().coordinates(data.x(rows, Eigen::indexing::all));
  rows.clear();
  for (Index i = 0; i < raw.rows(); ++i) {
    if (raw.row(i).allFinite()) rows.push_back(i);
  }
  return raw(rows, Eigen::indexing::all);
}

std::vector<const RatedPoint*> best_first(const Aim& aim, const std::vector<RatedPoint>& points,
                                          Index count) {
  std::vector<std::tuple<double, double, const RatedPoint*>> keys;
  keys.reserve(points.size());
  for (const RatedPoint& point : points) keys.emplace_back(point.violation, aim(point), &point);
  std::vector<const RatedPoint*> best(std::min(count, std::ssize(points)));
  std::ranges::partial_sort(keys, keys.begin() + std::ssize(best));
  for (std::size_t k = 0; k < best.size(); ++k) best[k] = std::get<2>(keys[k]);
  return best;
}

std::vector<const RatedPoint*> valley_starts(const SurrogateProblem& surrogate, const Aim& aim,
                                             const DomainSurvey& survey, Index count) {
  const std::vector<const RatedPoint*> good = best_first(aim, survey.points, 12 * count);
  // In few dimensions the survey is so dense that a point beside a better one is on its slope.
  const Index free = count_free(surrogate);
  const bool is_dense = free <= 3 && surrogate.discrete().empty() &&
                        surrogate.goals().bounds.empty() &&
                        surrogate.domain().shape() == Shape::box;
  const double beside =
      is_dense ? 1.5 * std::pow(survey.points.size(), -1.0 / std::max<Index>(free, 1)) : 0;
  std::vector<std::pair<double, Index>> apart;
  for (Index i = 0; i < std::ssize(good); ++i) {
    double nearest = HUGE_VAL;
    for (Index k = 0; k < i; ++k)
      nearest = std::min(nearest, surrogate.distance(*good[i], *good[k]));
    // Of two that are as far from better ones, the better is the likelier to lead somewhere.
    if (nearest > (i == 1 ? 0 : beside)) apart.emplace_back(-nearest / std::pow(i + 1, 0.25), i);
  }
  std::ranges::sort(apart);
  apart.resize(std::min(count, std::ssize(apart)));
  std::ranges::sort(apart, {}, &std::pair<double, Index>::second);
  std::vector<const RatedPoint*> starts(apart.size());
  for (std::size_t k = 0; k < apart.size(); ++k) starts[k] = good[apart[k].second];
  return starts;
}

/// The dips, other than its own, of the lines through a point along each continuous coordinate.
std::vector<RatedPoint> dips_along_axes(const SurrogateProblem& surrogate, const Aim& aim,
                                        const RatedPoint& centre) {
  constexpr Index steps = 12;
  const std::vector<Index>& axes = surrogate.continuous();
  Points lines = centre.raw.transpose().replicate(steps * std::ssize(axes), 1);
  for (Index i = 0; i < lines.rows(); ++i)
    lines(i, axes[i / steps]) = surrogate.value_along(axes[i / steps], (i % steps) / (steps - 1.0));
  const std::vector<RatedPoint> points = surrogate.rate_near(lines);
  const auto is_beaten_by = [&](const RatedPoint& point, const RatedPoint& other) {
    return surrogate.distance(point, other) < 1.001 / (steps - 1) &&
           !aim.prefers(point, other, distinct_gain);
  };
  std::vector<RatedPoint> dips;
  for (std::size_t i = 0; i < points.size(); ++i) {
    if (is_beaten_by(points[i], centre) || (i > 0 && is_beaten_by(points[i], points[i - 1])) ||
        (i + 1 < points.size() && is_beaten_by(points[i], points[i + 1]))) {
      continue;
    }
    dips.push_back(points[i]);
  }
  return dips;
}

}  // namespace

std::vector<RatedPoint> discrete_neighbours(const SurrogateProblem& surrogate,
                                            const RatedPoint& centre) {
  struct Move {
    Index coordinate;
    double value;
    bool is_step;
  };
  std::vector<Move> moves;
  for (const Index j : surrogate.discrete()) {
    const Range& range = surrogate.domain().variables()[j];
    const double count = count_values(range);
    const double own = rank_of(range, centre.raw[j]);
    std::vector<double> ranks{own - 1, own + 1};
    const double tried = range.categories.empty() ? std::min(count, 24.0) : count;
    for (Index k = 0; k < static_cast<Index>(tried); ++k) {
      const double rank = std::round(k * (count - 1) / std::max(tried - 1, 1.0));
      if (std::abs(rank - own) > 1) ranks.push_back(rank);
    }
    for (const double rank : ranks) {
      if (rank >= 0 && rank < count)
        moves.push_back({j, value_of_rank(range, rank), std::abs(rank - own) == 1});
    }
  }
  std::vector<double> values;
  for (const Move& move : moves) {
    for (const Move& other : moves) {
      const bool is_pair = move.is_step && other.is_step && other.coordinate < move.coordinate;
      if (&other != &move && !is_pair) continue;
      Vector point = centre.raw;
      point[move.coordinate] = move.value;
      point[other.coordinate] = other.value;
      values.insert(values.end(), point.begin(), point.end());
    }
  }
  const Index d = centre.raw.size();
  return surrogate.rate_near(Points::Map(values.data(), std::ssize(values) / d, d));
}

Index usual_starts(const SurrogateProblem& surrogate) {
  const Index bounds = std::ssize(surrogate.goals().bounds);
  return std::min<Index>(3 + count_free(surrogate) + 2 * count_other_levels(surrogate) + 4 * bounds,
                         32);
}

DomainSurvey survey_surrogate(const SurrogateProblem& surrogate, std::uint64_t seed) {
  const Domain& domain = surrogate.domain();
  if (const std::optional<Points> all =
          list_allowed_points(domain, surrogate.goals().varies ? 2000 : 20000)) {
    std::vector<Index> rows;
    for (Index i = 0; i < all->rows(); ++i) {
      if (all->row(i) == surrogate.space().pinned(all->row(i))) rows.push_back(i);
    }
    return {surrogate.rate_near((*all)(rows, Eigen::indexing::all)), true};
  }
  // A model of many runs can have many valleys. With dozens of inputs, no sample comes near them.
  const Index ways = std::min<Index>(count_free(surrogate), 24) + count_other_levels(surrogate);
  const Index count = std::min<Index>(64 * ways + 2 * surrogate.model().data().x.rows(), 16384);
  const Points spread =
      domain.shape() == Shape::box && domain.dimension() <= max_sobol_dimension
          ? sample_sequence(domain, sobol_sequence(domain.dimension(), seed), count)
          : surrogate.space().sample(count, seed);
  return {surrogate.rate_near(stacked(promising_runs(surrogate), spread))};
}

RatedPoint global_minimum(const SurrogateProblem& surrogate, const Aim& aim,
                          const DomainSurvey& survey, Index starts) {
  RatedPoint best = *best_first(aim, survey.points, 1)[0];
  if (survey.is_complete) return best;
  std::vector<RatedPoint> minima;
  const auto keep = [&](RatedPoint minimum) {
    minima.push_back(std::move(minimum));
    const bool is_new = aim.prefers(minima.back(), best, distinct_gain);
    if (aim.prefers(minima.back(), best)) best = minima.back();
    return is_new;
  };
  const auto search_from = [&](const RatedPoint& start) {
    return keep(surrogate.descend(aim, start, false, minima));
  };
  // A descent ends early on its way to a known minimum, so only long ones are made side by side.
  const std::vector<const RatedPoint*> valleys = valley_starts(surrogate, aim, survey, starts);
  const Index together = count_free(surrogate) < 12 ? 1 : 4;
  for (Index first = 0; first < std::ssize(valleys); first += together) {
    std::vector<RatedPoint> found(std::min(together, std::ssize(valleys) - first));
    parallel_for(std::ssize(found), [&](Index k) {
      found[k] = surrogate.descend(aim, *valleys[first + k], true, minima);
    });
    for (RatedPoint& minimum : found) keep(std::move(minimum));
  }

  bool has_moved = true;
  for (Index round = 0; has_moved && round < 8 + 4 * count_free(surrogate); ++round) {
    has_moved = false;
    const std::vector<RatedPoint> dips = dips_along_axes(surrogate, aim, best);
    const std::vector<RatedPoint> neighbours = discrete_neighbours(surrogate, best);
    for (const RatedPoint* start : best_first(aim, dips, (starts + 1) / 2)) {
      if ((has_moved = search_from(*start))) break;
    }
    for (const RatedPoint* start : best_first(aim, neighbours, 3 * starts))
      has_moved |= search_from(*start);
  }
  return best;
}

}  // namespace quince::detail
