#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <quince/core/error.hpp>
#include <quince/models/model_table.hpp>

#include "models/columns.hpp"
#include "models/rows.hpp"

namespace quince {

TablePrediction predict(const Model& model, Table table, const TablePredictOptions& options) {
  const Dataset& like = model.data();
  const std::vector<Index> columns = detail::input_columns(table, like);
  const std::vector<Index> rows = table.complete_rows(columns);
  const bool complete = std::ssize(rows) == table.rows();
  const Points queries = complete ? detail::input_values(table, columns, like)
                                  : detail::input_values(table.select_rows(rows), columns, like);

  std::vector<std::string> warnings;
  if (!complete) {
    warnings.push_back(fmt::format("Rows that miss an input have no prediction: {}.",
                                   detail::describe_rows(table, table.incomplete_rows(columns))));
  }
  const auto warn = [&](const std::vector<std::string>& more) {
    for (const std::string& warning : more) {
      if (std::count(warnings.begin(), warnings.end(), warning) == 0) warnings.push_back(warning);
    }
  };

  for (Index output = 0; output < like.y.cols(); ++output) {
    const auto append = [&](const std::string& suffix, const Vector& values) {
      Vector spread = Vector::Constant(table.rows(), std::nan(""));
      spread(rows) = values;
      table.append(like.outputs[output] + '_' + suffix, spread);
    };
    const PredictOptions asked{.output = output,
                               .with_noise = options.with_noise,
                               .gradient = options.gradient,
                               .power = options.power,
                               .progress = options.progress};
    const Prediction prediction = model.predict(queries, asked);
    warn(prediction.warnings);
    append("mean", prediction.mean);
    if (model.summary().model == "gp") append("sd", prediction.sd);
    if (options.power) append("power", prediction.power);
    for (Index j = 0; options.gradient && j < queries.cols(); ++j) {
      append("d_" + like.inputs[j], prediction.gradient.col(j));
    }
    if (options.samples == 0) continue;
    const Samples samples =
        GaussianProcess(model).sample(queries, options.samples, options.seed, asked);
    warn(samples.warnings);
    for (Index k = 0; k < options.samples; ++k) {
      append(fmt::format("sample_{}", k + 1), samples.values.col(k));
    }
  }
  return {std::move(table), std::move(warnings)};
}

}  // namespace quince
