#pragma once

#include <quince/core/types.hpp>
#include <string>
#include <vector>

namespace quince::detail {

/// The rings of a polygon in a table, WKT or GeoJSON: outlines and holes alike, each with the
/// columns x and y. The format is found from the content. See docs/domains.md.
std::vector<Points> read_polygon(const std::string& path);

}  // namespace quince::detail
