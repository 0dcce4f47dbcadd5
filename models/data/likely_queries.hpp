#pragma once

#include <quince/core/types.hpp>

namespace quince::detail {

/// Points like those at which a model of these runs will be asked: between the runs, and as far
/// beyond them as a next run may well fall. They keep any linear relation among the inputs, and
/// inputs with few values, such as categories, keep those of a run. They do not depend on the order
/// of the rows. There are none if no input has many values.
Points likely_queries(const Points& x);

}  // namespace quince::detail
