#pragma once

#include <quince/models/model.hpp>

#include "models/scaling.hpp"
#include "models/solver.hpp"

namespace quince::detail {

/// What all of a model's outputs share.
struct Setting {
  ModelKind kind = ModelKind::gp;
  Dataset data;  ///< Checked, and with all its names.
  FitOptions options;
  InputScaling inputs;
  Bounds reach;  ///< The data's bounding box, and the margin that a design in a box leaves.

  bool is_gp() const { return kind == ModelKind::gp; }
  /// Whether a query in raw units is no extrapolation.
  bool reaches(const VectorView& query) const {
    return (query.array() >= reach.lower.array() && query.array() <= reach.upper.array()).all();
  }
  Criterion criterion() const;
  /// Whether the noise is left to the search.
  bool fits_noise() const;
};

/// One output, as it is posed to a solver.
struct PosedOutput {
  Index index = 0;
  Kernel kernel = Kernel::matern52();
  OutputScaling scaling;
  SharedProblem problem;
  std::vector<Index> rows;  ///< The row of the data behind each run, once repeats are merged.
};

struct FittedOutput {
  PosedOutput posed;
  Hyperparameters parameters;
  const SolverMethods* solver = nullptr;
  std::shared_ptr<const Posterior> posterior;
};

struct ModelState {
  std::shared_ptr<const Setting> setting;
  std::vector<FittedOutput> outputs;
  FitSummary summary;

  static const ModelState& of(const Model& model) { return *model.state_; }
  Model into_model() && { return Model(std::make_shared<const ModelState>(std::move(*this))); }

  /// An output by its index, which is checked.
  const FittedOutput& output(Index index) const;
};

}  // namespace quince::detail
