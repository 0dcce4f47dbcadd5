#pragma once

#include <quince/designs/nodes.hpp>

#include "studies/report/page.hpp"

namespace quince::detail {

/// Draws a layer of the nodes, one `spacing` thick, in their first two coordinates.
void add_node_slice(Page& page, const NodeSet& set, const Domain& domain, const Vector& spacing);

}  // namespace quince::detail
