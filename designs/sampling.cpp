#include "designs/sampling.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <quince/core/error.hpp>

#include "core/parallel.hpp"
#include "core/random.hpp"
#include "designs/rows.hpp"
#include "geometry/conditions/allowed_points.hpp"
#include "geometry/conditions/conditions.hpp"
#include "geometry/domains/range.hpp"

namespace quince::detail {
namespace {

/// The rows that `map` gives for those of `unit` that it accepts. A walk takes long, hence threads.
template <class Map>
Points mapped_rows(const Points& unit, Index dimension, const Map& map) {
  Points mapped(unit.rows(), dimension);
  std::vector<char> is_accepted(unit.rows());
  parallel_chunks(unit.rows(), 256, [&](Index begin, Index end) {
    for (Index i = begin; i < end; ++i) {
      const std::optional<Vector> point = map(unit.row(i).transpose());
      is_accepted[i] = point ? 1 : 0;
      if (point) mapped.row(i) = point->transpose();
    }
  });
  std::vector<Index> accepted;
  for (Index i = 0; i < unit.rows(); ++i) {
    if (is_accepted[i] != 0) accepted.push_back(i);
  }
  return rows_at(mapped, accepted);
}

Points tried_levels(const Domain& domain, const Points& unit) {
  const Points raw = from_unit(domain, unit);
  std::vector<Index> accepted;
  for (Index i = 0; i < raw.rows(); ++i) {
    if (domain.contains(raw.row(i).transpose())) accepted.push_back(i);
  }
  return rows_at(raw, accepted);
}

/// Trying gives each allowed point the same chance, and so is used wherever enough trials succeed.
bool tries_levels(const Domain& domain) {
  constexpr Index trials = 4096;
  if (!is_discrete(domain)) return false;
  if (!has_sampled_levels(domain)) return true;
  return domain.cube_dimension() == domain.dimension() &&
         tried_levels(domain, random_sequence(domain.dimension(), 0)(0, trials)).rows() >=
             trials / 256;
}

/// The points of the unit cube that the domain accepts, in raw units.
Points accepted_points(const Domain& domain, const Points& unit) {
  const Index d = domain.dimension();
  if (const Points* listed = listed_points(domain); listed != nullptr && listed->rows() > 0) {
    return mapped_rows(unit, d, [&](const VectorView& point) {
      const auto row = static_cast<Index>(point[0] * static_cast<double>(listed->rows()));
      return Vector(listed->row(std::min(row, listed->rows() - 1)));
    });
  }
  Points raw = domain.to_raw(
      mapped_rows(unit, d, [&](const VectorView& point) { return domain.from_cube(point); }));
  if (!is_discrete(domain)) return raw;
  return mapped_rows(raw, d,
                     [&](const VectorView& point) { return allowed_point_near(domain, point); });
}

}  // namespace

bool has_sampled_levels(const Domain& domain) {
  return is_discrete(domain) && sampling_of(domain) > Sampling::by_trial;
}

Points sample_sequence(const Domain& domain, const Sequence& sequence, Index count) {
  if (domain.shape() == Shape::box) return from_unit(domain, sequence(0, count));
  const bool tries = tries_levels(domain);
  // Each try is then a search of its own.
  const Index most_tries_a_point = !tries && has_sampled_levels(domain) ? 10'000 : 1'000'000;
  Points points(count, domain.dimension());
  Index found = 0;
  for (Index tried = 0; found < count;) {
    if (tried > most_tries_a_point * (found + 1)) {
      throw Error(fmt::format("Only {} of {} trial points fell in the domain", found, tried),
                  "Loosen its conditions, or give it tighter bounds");
    }
    const Index batch = std::clamp<Index>(std::max(count - found, tried / 4), 64, 16384);
    const Points unit = sequence(tried, batch);
    const Points accepted = tries ? tried_levels(domain, unit) : accepted_points(domain, unit);
    const Index kept = std::min(accepted.rows(), count - found);
    points.middleRows(found, kept) = accepted.topRows(kept);
    found += kept;
    tried += batch;
  }
  return points;
}

// Each move is as likely as its reverse, and is made if it is allowed, so the walk tends to the
// uniform distribution. Half of them take from one coordinate what they give another, to keep a
// sum.
Points equally_likely(const Domain& domain, Points raw, std::uint64_t seed) {
  constexpr Index moves_a_coordinate = 24;
  const Points* listed = listed_points(domain);
  if (!has_sampled_levels(domain) || (listed != nullptr && listed->rows() > 0) ||
      tries_levels(domain))
    return raw;
  std::vector<Index> walking;
  for (Index j = 0; j < raw.cols(); ++j) {
    const Range& range = domain.variables()[j];
    if (std::isfinite(count_values(range)) && !range.log) walking.push_back(j);
  }
  const Index count = std::ssize(walking);
  parallel_for(raw.rows(), [&](Index i) {
    Random random(seed, ~static_cast<std::uint64_t>(i));
    Vector point = raw.row(i);
    const auto shift = [&](Index j, double by) {
      const Range& range = domain.variables()[j];
      const double rank = rank_of(range, point[j]) + by;
      if (rank < 0 || rank >= count_values(range)) return false;
      point[j] = value_of_rank(range, rank);
      return true;
    };
    for (Index move = 0; move < moves_a_coordinate * count; ++move) {
      const double by = static_cast<double>(1 + random.below(2)) * (random.below(2) == 0 ? 1 : -1);
      const bool is_inside = shift(walking[random.below(count)], by) &&
                             (random.below(2) == 0 || shift(walking[random.below(count)], -by));
      if (is_inside && domain.contains(point)) raw.row(i) = point;
      point = raw.row(i);
    }
  });
  return raw;
}

Points even_sample(const Domain& domain, Index count, std::uint64_t seed) {
  const Index d = domain.cube_dimension();
  const Sequence sequence =
      d <= max_sobol_dimension ? sobol_sequence(d, seed) : random_sequence(d, seed);
  return domain.to_metric(sample_sequence(domain, sequence, count));
}

Points even_sample_with_boundary(const Domain& domain, Index count, std::uint64_t seed) {
  const Points inside = even_sample(domain, count, seed);
  const Vector centre = domain.centroid();
  Points edge = inside.topRows(count / 4);
  for (Index i = 0; i < edge.rows(); ++i) {
    // Points thrown far out land in corners, and the others on the faces.
    const double stretch = i % 4 == 0 ? 8 : 1;
    const Vector thrown = centre + stretch * (edge.row(i).transpose() - centre);
    edge.row(i) =
        domain.nearest_boundary_point(thrown).value_or(domain.project(thrown)).transpose();
  }
  return stacked(inside, edge);
}

Points rest_of_sequence(const Request& request, const Points& all) {
  const Index given = request.given.rows();
  const Bounds& bounds = request.domain.bounds();
  if (sampling_of(request.domain) == Sampling::walk) {
    request.warn(
        "The conditions leave no even map from the cube, so these points are only random. The "
        "method auto spreads them.");
  }
  Points changes = request.domain.to_metric(all.topRows(given)) - request.given;
  changes(Eigen::indexing::all, request.balanced).setZero();  // Balancing may have changed those.
  if (given > 0 &&
      changes.cwiseAbs().maxCoeff() > 1e-3 * (bounds.upper - bounds.lower).maxCoeff()) {
    request.warn(
        "The given points are not the start of this sequence, and the new ones take no account of "
        "them. The methods auto and greedy fill their gaps.");
  }
  return all.bottomRows(request.wanted());
}

}  // namespace quince::detail
