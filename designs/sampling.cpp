#include "designs/sampling.hpp"

#include <fmt/core.h>

#include <quince/core/error.hpp>

#include "designs/rows.hpp"

namespace quince::detail {
namespace {

/// The points of the unit cube that the domain accepts, in raw units.
Points accepted_points(const Domain& domain, const Points& unit) {
  std::vector<Index> accepted;
  if (const Box* box = discrete_box(domain)) {
    const Points raw = box->from_unit(unit);
    for (Index i = 0; i < raw.rows(); ++i) {
      if (domain.contains(raw.row(i).transpose())) accepted.push_back(i);
    }
    return rows_at(raw, accepted);
  }
  Points metric(unit.rows(), domain.dimension());
  for (Index i = 0; i < unit.rows(); ++i) {
    const std::optional<Vector> point = domain.from_cube(unit.row(i).transpose());
    if (!point) continue;
    metric.row(i) = point->transpose();
    accepted.push_back(i);
  }
  return domain.to_raw(rows_at(metric, accepted));
}

}  // namespace

const Box* discrete_box(const Domain& domain) {
  const auto* box = dynamic_cast<const Box*>(&domain.unrestricted());
  return box != nullptr && box->discrete() ? box : nullptr;
}

Points sample_sequence(const Domain& domain, const Sequence& sequence, Index count) {
  if (const auto* box = dynamic_cast<const Box*>(&domain))
    return box->from_unit(sequence(0, count));
  constexpr Index most_tries_a_point = 1'000'000;
  Points points(count, domain.dimension());
  Index found = 0;
  for (Index tried = 0; found < count;) {
    if (tried > most_tries_a_point * (found + 1)) {
      throw Error(fmt::format("Only {} of {} trial points fell in the domain", found, tried),
                  "Loosen its conditions, or give it tighter bounds");
    }
    const Index batch = std::clamp<Index>(std::max(count - found, tried / 4), 64, 16384);
    const Points accepted = accepted_points(domain, sequence(tried, batch));
    const Index kept = std::min(accepted.rows(), count - found);
    points.middleRows(found, kept) = accepted.topRows(kept);
    found += kept;
    tried += batch;
  }
  return points;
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
  if (given > 0 &&
      (request.domain.to_metric(all.topRows(given)) - request.given).cwiseAbs().maxCoeff() >
          1e-3 * (bounds.upper - bounds.lower).maxCoeff()) {
    request.warn(
        "The given points are not the start of this sequence, and the new ones take no account of "
        "them. The methods auto and greedy fill their gaps.");
  }
  return all.bottomRows(request.wanted());
}

}  // namespace quince::detail
