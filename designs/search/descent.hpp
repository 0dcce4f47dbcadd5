#pragma once

#include <functional>

#include "designs/method.hpp"

namespace quince::detail {

/// A function of all points. It adds its gradient to the second argument, which starts at zero.
using PointObjective = std::function<double(const Points&, Points&)>;

/// An objective of plain points, made to see periodic ranges and categories: it is given the
/// points' images with their levels apart. `typed` must outlive the result.
PointObjective seen_through(const TypedMetric& typed, PointObjective objective);

/// Lowers the objective by projected gradient steps of Barzilai and Borwein's length. The points
/// are in metric coordinates; the first `fixed` stay, and the others keep to the domain. Returns
/// the value reached.
double descend(const PointObjective& objective, const Domain& domain, Points& points, Index fixed,
               int steps);

/// Improves several even starts, each with the request's given points first, and returns the new
/// points of the best in raw units. `improve` moves the points and returns the value to minimise.
Points best_of_starts(const Request& request, Index starts,
                      const std::function<double(Points&)>& improve);

}  // namespace quince::detail
