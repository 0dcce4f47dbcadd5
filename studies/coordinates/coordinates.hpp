#pragma once

#include <optional>
#include <quince/geometry/domain.hpp>

namespace quince::detail {

/// The place in `names` of each of `wanted`, if all are there.
std::optional<std::vector<Index>> positions_of(const std::vector<std::string>& wanted,
                                               const std::vector<std::string>& names);

/// Raw points with any whole-number or listed ranges of the domain respected, under its conditions.
/// `is_found` says for each whether that succeeded; if not, it has the nearest values of the
/// ranges.
Points moved_to_allowed(const Domain& domain, const PointsView& raw, std::vector<bool>& is_found);

/// `count` uniform points with allowed values, in raw units.
Points allowed_sample(const Domain& domain, Index count, std::uint64_t seed);

/// Whether a raw point is allowed, or misses that only by the digits that a file may have dropped.
bool is_allowed_to_rounding(const Domain& domain, const VectorView& raw);

}  // namespace quince::detail
