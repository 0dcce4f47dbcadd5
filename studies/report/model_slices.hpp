#pragma once

#include <quince/models/model.hpp>

#include "studies/report/page.hpp"

namespace quince::detail {

/// Pictures of an output along each input in turn, through a central row of the data.
void add_slices(Page& page, const Model& model, Index output);

}  // namespace quince::detail
