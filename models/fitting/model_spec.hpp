#pragma once

#include <quince/geometry/domain.hpp>
#include <quince/models/dataset.hpp>

#include "models/solvers/solver.hpp"
#include "models/transforms/input_map.hpp"
#include "models/transforms/transform.hpp"

namespace quince::detail {

/// The specification of a model: its data, and all that is chosen before any output is fitted.
struct ModelSpec {
  ModelKind kind = ModelKind::gp;
  std::shared_ptr<const Dataset> data;  ///< Checked, and with all its names.
  FitOptions options;
  InputMap inputs;
  Bounds reach;  ///< The data's bounding box, and the margin that a design in a box leaves.

  bool is_gp() const { return kind != ModelKind::rbf; }
  /// Whether a query in raw units is no extrapolation.
  bool reaches(const VectorView& query) const {
    return (query.array() >= reach.lower.array() && query.array() <= reach.upper.array()).all();
  }
  Transform output_transform() const {
    return {&transform_form(options.log_output ? "log" : "identity")};
  }
  Criterion criterion() const;
  /// Whether the noise is left to the search.
  bool fits_noise() const;
};

using SharedSpec = std::shared_ptr<const ModelSpec>;

/// Refuses data and options that do not suit each other, and fills in missing names. Nothing in the
/// result refers to the caller's objects.
ModelSpec checked_spec(ModelKind kind, Dataset data, const FitOptions& options);

}  // namespace quince::detail
