#pragma once

#include <quince/models/model.hpp>

#include "studies/report/page.hpp"

namespace quince::detail {

/// Pictures of an output along each input in turn, through a central row of the data.
/// With a row of inputs that is `marked`, they pass through that.
void add_slices(Page& page, const Model& model, Index output, const Points& marked = {});

}  // namespace quince::detail
