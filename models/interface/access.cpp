#include "models/interface/access.hpp"

#include <fmt/format.h>

#include "core/checks.hpp"
#include "models/data/columns/columns.hpp"
#include "models/data/columns/outcomes.hpp"
#include "models/predictors/model_state.hpp"

namespace quince::detail {

const Predictor& predictor_of(const Model& model, Index output) {
  const std::vector<SharedPredictor>& outputs = ModelState::of(model).outputs;
  if (output >= 0 && output < std::ssize(outputs)) return *outputs[output];
  throw Error(fmt::format("The model has no output {}", output),
              fmt::format("Give an index from 0 to {}", outputs.size() - 1));
}

bool is_gaussian_process(const Model& model) { return ModelState::of(model).spec->is_gp(); }

void require_units(const Table& table, const Model& model) {
  for (const Variable& variable : model.data().variables) {
    if (const auto column = table.find(variable.name)) require_unit(table, *column, variable);
  }
}

Points scaled_inputs(const Model& model, const PointsView& x) {
  return ModelState::of(model).spec->inputs.apply(x);
}

std::vector<int> active_inputs(const Model& model) {
  return ModelState::of(model).spec->inputs.active_inputs();
}

std::optional<std::pair<int, int>> lonlat_inputs(const Model& model) {
  const auto& globe = ModelState::of(model).spec->inputs.globe;
  return globe ? std::optional(std::pair(globe->lon, globe->lat)) : std::nullopt;
}

Points with_near_longitudes(const Model& model, Points inputs) {
  const InputMap& map = ModelState::of(model).spec->inputs;
  if (!map.globe) return inputs;
  for (double& lon : inputs.col(map.globe->lon))
    lon = longitude_near(lon, map.centre[map.globe->lon]);
  return inputs;
}

const Bounds& reach_of(const Model& model) { return ModelState::of(model).spec->reach; }

std::optional<Index> outcome_named(const Variable& output, std::string_view word) {
  return find_outcome(output, word);
}

void check_queries(const Model& model, const PointsView& queries) {
  if (queries.cols() != model.data().x.cols()) {
    throw Error(fmt::format("The queries have {} columns, and the model has {} inputs",
                            queries.cols(), model.data().x.cols()),
                "Give one row for each query and one column for each input");
  }
  require_finite(queries, "the queries");
  const InputMap& inputs = ModelState::of(model).spec->inputs;
  for (Index j = 0; j < queries.cols() && queries.rows() > 0; ++j) {
    Index row = 0;
    if (!inputs.transforms[j].is("log") || queries.col(j).minCoeff(&row) > 0) continue;
    throw Error(fmt::format("Input '{}' is {} in query {}, and the model takes its logarithm",
                            model.data().inputs[j], queries(row, j), row + 1),
                "Give positive values");
  }
}

PredictionOverflow::PredictionOverflow(Index query)
    : Error(fmt::format("The prediction at query {} overflows", query + 1),
            "Check its units: it lies very far from the data"),
      query_(query) {}

}  // namespace quince::detail
