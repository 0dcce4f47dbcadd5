#pragma once

#include <quince/geometry/box.hpp>
#include <string>
#include <string_view>

#include "geometry/polytope/polytope.hpp"

namespace quince::detail {

/// The parts of a condition that && joins, all of which must hold; or the condition itself.
std::vector<std::string> clauses_of(std::string_view condition);
/// The same for ||, of whose parts one must hold.
std::vector<std::string> alternatives_of(std::string_view condition);

/// The row that a valid comparison like "2*a + b/3 <= c" stands for, if both sides are linear.
std::optional<LinearRow> linear_row(std::string_view clause, const std::vector<std::string>& names);

/// The most that the sizes of a row's terms add up to in these ranges, which scales its rounding.
double size_of_terms(const LinearRow& row, const std::vector<Range>& ranges);

}  // namespace quince::detail
