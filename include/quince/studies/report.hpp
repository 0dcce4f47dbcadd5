#pragma once

#include <quince/designs/nodes.hpp>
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

/// A slice through the nodes, and histograms of their spacing. The other arguments are those from
/// which nodes() made them. O(n log n).
QUINCE_API std::string to_html(const NodeSet& set, const Domain& domain, const Spacing& spacing,
                               const NodeOptions& options = {});

}  // namespace quince
