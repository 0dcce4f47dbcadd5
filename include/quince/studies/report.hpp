#pragma once

#include <quince/designs/nodes.hpp>
#include <quince/models/model.hpp>
#include <quince/studies/compare.hpp>
#include <quince/studies/optimize.hpp>
#include <quince/studies/propagate.hpp>
#include <quince/studies/sensitivity.hpp>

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

/// The front among the runs and the inputs along it, or slices through the best point. `model` is
/// the one that was optimised.
QUINCE_API std::string to_html(const Optimum& optimum, const Model& model);

/// Each output's figures and its histogram, in which the events are marked.
QUINCE_API std::string to_html(const Propagation& propagation);

/// Bars of the indices with their errors, and the main effects.
QUINCE_API std::string to_html(const Sensitivity& sensitivity);

}  // namespace quince
