#pragma once

#include <optional>
#include <string_view>

namespace quince::detail {

/// The number that a whole cell spells, whatever the locale: NaN for a missing value, nothing for a
/// word. Besides C's forms it takes Fortran's exponents, thousands in groups and a percent sign.
std::optional<double> parse_cell(std::string_view cell, char decimal_mark);

}  // namespace quince::detail
