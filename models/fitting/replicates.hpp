#pragma once

#include "models/solvers/problem.hpp"

// Rows with equal inputs.
namespace quince::detail {

/// Each row whose point an earlier row has, with the first such row.
std::vector<std::pair<Index, Index>> repeated_rows(const Points& points);

/// Whether copies of a row are replicates that came out equal by chance, rather than one run that
/// was entered twice. They are if replicates mostly differ, or if some do and the output is so
/// coarse that different sites tie too.
bool copies_are_replicates(const Vector& y, const std::vector<std::pair<Index, Index>>& repeats);

/// The rows at each distinct point, in the order of their first ones.
std::vector<std::vector<Index>> rows_by_site(const Points& points);

/// The mean for each run of values that are given for each of its replicates in turn.
Vector site_means(const Problem& problem, const Vector& by_row);

/// Sets the problem's values and their scatter from such values.
void set_values(Problem& problem, const Vector& by_row);

}  // namespace quince::detail
