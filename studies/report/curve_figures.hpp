#pragma once

#include <quince/models/model.hpp>

#include "studies/report/page.hpp"

namespace quince::detail {

/// Draws some rows of a curve's data, each beside its prediction from the other rows.
void add_left_out_curves(Page& page, const Model& model);

/// Where a curve's outputs lie along it: at the numbers that end their names if those rise, and
/// otherwise at 1, 2, ...
Vector places_along_curve(const std::vector<std::string>& outputs);

}  // namespace quince::detail
