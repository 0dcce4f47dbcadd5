#pragma once

#include <optional>
#include <quince/geometry/domain.hpp>
#include <quince/models/model.hpp>

namespace quince::detail {

/// The place in `names` of each of `wanted`, if all are there.
std::optional<std::vector<Index>> positions_of(const std::vector<std::string>& wanted,
                                               const std::vector<std::string>& names);

/// The domain's coordinate for each of the model's inputs: by name, or in order if either has only
/// default names. Anything else is refused.
std::vector<Index> coordinates_for(const Model& model, const Domain& domain);

/// Raw points with any whole-number or listed ranges of the domain respected.
Points snapped(const Domain& domain, const PointsView& raw);

}  // namespace quince::detail
