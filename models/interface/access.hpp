#pragma once

#include <optional>
#include <quince/core/error.hpp>

#include "models/data/runs/failed_runs.hpp"
#include "models/data/runs/failure_marks.hpp"
#include "models/interface/domain.hpp"
#include "models/options/model_kind.hpp"
#include "models/predictors/predictor.hpp"

// What studies may use of a model, beyond the public headers.
namespace quince::detail {

/// An output by its index, which is checked. It lives as long as the model.
const Predictor& predictor_of(const Model& model, Index output);

/// Whether it has a predictive distribution, which an RBF has not.
bool is_gaussian_process(const Model& model);

/// Points in coordinates in which the data spans about 1. An input that is ignored is 0 there,
/// and a periodic one has a second coordinate after all the inputs.
Points scaled_inputs(const Model& model, const PointsView& x);
/// The inputs that are not ignored.
std::vector<int> active_inputs(const Model& model);

/// Refuses a table that has one of the model's columns in another unit.
void require_units(const Table& table, const Model& model);

/// The inputs that it takes for a longitude and a latitude, if any.
std::optional<std::pair<int, int>> lonlat_inputs(const Model& model);
/// Inputs with each longitude within half a turn of the middle of the runs.
Points with_near_longitudes(const Model& model, Points inputs);

/// The box of inputs, a little wider than the data, outside of which the model extrapolates.
const Bounds& reach_of(const Model& model);

/// Which of a pass-or-fail output's two outcomes a word is. See data/columns/outcomes.hpp.
std::optional<Index> outcome_named(const Variable& output, std::string_view word);

/// Refuses queries of the wrong width, or that are not finite.
void check_queries(const Model& model, const PointsView& queries);

/// Model::predict() without the warnings about the queries, for a caller that keeps its own tally.
Prediction predict_quietly(const Model& model, const PointsView& queries,
                           const PredictOptions& options);

/// The same for Model::predict_all().
std::vector<Prediction> predict_all_quietly(const Model& model, const PointsView& queries,
                                            const PredictOptions& options);

/// A query so far from the data that its prediction is not finite.
class PredictionOverflow : public Error {
 public:
  explicit PredictionOverflow(Index query);
  Index query() const { return query_; }  ///< From 0.

 private:
  Index query_;
};

/// A caller that has measured the `design` already passes it, and it goes into the summary.
Model fit_model(ModelKind kind, const Dataset& data, const FitOptions& options,
                const std::optional<Uniformity>& design = std::nullopt);

// Quick drafts of a model, for choosing runs. They keep its summary, and so are not for users.

/// With at most `count` members for each output.
Model with_heaviest_members(const Model& model, Index count);
/// As Model::with_rows(), for finite rows and a model without known noise or gradients.
Model with_plain_rows(const Model& model, const PointsView& x, const MatrixView& y);

}  // namespace quince::detail
