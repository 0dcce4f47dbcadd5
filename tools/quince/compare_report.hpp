#pragma once

#include <quince/studies/compare.hpp>

namespace quince::tool {

/// Prints the table for people.
void print_comparison(const Comparison& comparison);

/// Warns of each cell that failed. If all did, that is an error.
void warn_of_failures(const Comparison& comparison);

}  // namespace quince::tool
