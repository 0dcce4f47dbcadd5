#pragma once

#include <quince/models/model.hpp>
#include <quince/studies/compare.hpp>

// Reports as HTML: each is one page that needs no other file, no network and no scripts.
namespace quince {

/// Error, condition number and mesh ratio against the number of points, and the table.
QUINCE_API std::string to_html(const Comparison& comparison);

/// Left-out predictions, their residuals, a slice along each input, and the warnings.
QUINCE_API std::string to_html(const Model& model);

/// The points in their domain with the closest pair and the largest hole, or beyond two dimensions
/// their pairwise projections. `uniformity` is what measure() gave for them in this `norm`.
QUINCE_API std::string to_html(const Uniformity& uniformity, const PointsView& points,
                               const Domain& domain, Norm norm = Norm::two);

}  // namespace quince
