#pragma once

#include <optional>

#include "geometry/regions/outline.hpp"

namespace quince::detail {

/// A place where one closed piece of a mesh lies inside another, if it also lies outside that one
/// elsewhere. So a cavity is no overlap, and nor are solids that touch. Only the corners, midsides
/// and centres of the facets are tried.
std::optional<Spatial> overlap_of_solids(const std::vector<Facet>& facets);

}  // namespace quince::detail
