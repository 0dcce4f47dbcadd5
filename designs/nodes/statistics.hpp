#pragma once

#include "designs/nodes/field.hpp"
#include "designs/nodes/walls.hpp"

namespace quince::detail {

/// The statistics of finished nodes, with warnings where they or the spacing fall short.
NodeSummary summarise_nodes(const Cloud& cloud, const Walls& walls, const SpacingField& field,
                            const Progress& progress);

}  // namespace quince::detail
