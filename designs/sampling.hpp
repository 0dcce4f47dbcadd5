#pragma once

#include "designs/method.hpp"
#include "designs/sequences/sequence.hpp"
#include "geometry/conditions/conditions.hpp"

namespace quince::detail {

/// Whether it has whole numbers or levels, under conditions that are not just tried point by point.
bool has_sampled_levels(const Domain& domain);

/// The first `count` points of a sequence in domain.cube_dimension() dimensions that the domain
/// accepts, in raw units.
Points sample_sequence(const Domain& domain, const Sequence& sequence, Index count);

/// Points of sample_sequence() that are equally likely to be any allowed one. Where it has to round
/// them, it gives the ends of a range half their share, which a short random walk mends.
Points equally_likely(const Domain& domain, Points raw, std::uint64_t seed);

/// `count` scrambled Sobol points of the domain, in metric coordinates.
Points even_sample(const Domain& domain, Index count, std::uint64_t seed);

/// The same, and a quarter as many on the boundary, in its corners too.
Points even_sample_with_boundary(const Domain& domain, Index count, std::uint64_t seed);

/// The wanted ones of a sequence's first n raw points, with a warning if the others are not those
/// that were given.
Points rest_of_sequence(const Request& request, const Points& all);

}  // namespace quince::detail
