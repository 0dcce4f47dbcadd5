#include "models/data/failed_runs.hpp"

#include <fmt/format.h>

#include <quince/core/error.hpp>

#include "core/stacked.hpp"
#include "models/data/rows.hpp"

namespace quince::detail {

void add_failed(Dataset& data, const PointsView& places) {
  if (places.rows() == 0) return;
  if (places.cols() != data.x.cols()) {
    throw Error(fmt::format("The failed runs have {} inputs, and the others have {}", places.cols(),
                            data.x.cols()),
                "Give one column for each input");
  }
  data.failed = data.failed.rows() == 0 ? Points(places) : Points(stacked(data.failed, places));
}

void set_failed_runs_aside(Dataset& data) {
  if (data.y.allFinite()) return;
  std::vector<Index> good;
  std::vector<Index> failed;
  for (Index row = 0; row < data.y.rows(); ++row) {
    (data.y.row(row).allFinite() ? good : failed).push_back(row);
  }
  if (good.empty()) return;
  Dataset rest = data.select_rows(good);
  rest.warnings = data.warnings;
  rest.warnings.push_back(failed_runs_warning(std::ssize(failed), describe_rows(data, failed)));
  add_failed(rest, data.failed);
  add_failed(rest, data.x(failed, Eigen::indexing::all));
  data = std::move(rest);
}

std::string failed_runs_warning(Index count, const std::string& rows) {
  return fmt::format(
      "{} failed, with an output that is missing or not finite: {}. {} left out of the fit, and "
      "the model keeps {}.",
      count == 1 ? "1 run" : fmt::format("{} runs", count), rows, count == 1 ? "It is" : "They are",
      count == 1 ? "its place" : "their places");
}

}  // namespace quince::detail
