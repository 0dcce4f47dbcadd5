#pragma once

#include <quince/core/types.hpp>
#include <vector>

namespace quince::detail {

/// Rows to hold out, such that they lie as far from the others as queries in the data's own gaps
/// do: those that the gaps cover once they are moved across the bounding box. This follows Milà,
/// Mateu, Pebesma and Meyer, "Nearest neighbour distance matching leave-one-out cross-validation
/// for map validation". There are none if the points fill their box, or less than half of it.
std::vector<Index> rows_in_moved_gaps(const Points& points);

}  // namespace quince::detail
