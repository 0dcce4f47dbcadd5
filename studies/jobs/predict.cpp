#include <quince/models/model_table.hpp>

#include "core/option_name.hpp"
#include "studies/jobs/sources.hpp"

namespace quince::jobs {
namespace {

using Streaming = std::function<void(TableWriter&)>;

struct PredictSettings {
  Source model;
  Source points;
  TablePredictOptions options;
  GridOptions grid;
  DomainSettings domain;
  std::string output;
  TableSettings tables;

  void declare(OptionTable& table) {
    declare_model(table, model);
    table.add("points", points, "A table with the model's inputs; - is standard input")
        .flag("POINTS")
        .file();
    table
        .add("grid", grid.grid,
             "In place of POINTS: so many square cells along the longest side, or a list for all")
        .in(Group::grid);
    table.add("cell", grid.cell, "In place of POINTS: a grid whose cells have this side")
        .in(Group::grid);
    table.add("fix", grid.fix, "Hold an input that is no side of the grid: height=300")
        .in(Group::grid)
        .value("NAME=VALUE")
        .repeated();
    table.add("crs", grid.crs, "The coordinate system of a GeoTIFF, like EPSG:28992")
        .in(Group::grid)
        .value("CODE");
    domain.declare_for_model(table, "What the grid covers");
    table.add("output", output, "The grid's file").flag("");
    table.add("gradient", options.gradient, "Add the mean's derivatives, <y>_d_<x>");
    table.add("with_noise", options.with_noise, "Give the sd and samples of new observations");
    table.add("interval", options.interval,
              "Add a GP's <y>_lower and <y>_upper, with this probability between them, like 0.95");
    table.add("power", options.power, "Add an RBF's power function, <y>_power");
    table.add("samples", options.samples, "Add this many functions drawn from a GP");
    table.add("seed", options.seed, "Seeds the samples").in(Group::method);
    tables.declare(table);
  }
};

Result<Streaming> predict_cells(PredictSettings job, const Model& model, const Caller& caller) {
  job.grid.columns = job.options;
  if (job.domain.is_given()) job.grid.domain = job.domain.domain(model);
  if (caller.team.rank > 0) return {std::make_shared<Streaming>([](TableWriter&) {})};
  if (!job.output.empty()) {
    warn(caller, predict_grid(model, job.output, job.grid));
    return {std::make_shared<Streaming>()};
  }
  return {std::make_shared<Streaming>([job, model, caller](TableWriter& output) {
    warn(caller, predict_grid(model, output, job.grid));
  })};
}

Result<Streaming> run_predict(const Arguments& given, const Caller& caller) {
  auto job = settings_of<PredictSettings>(given, caller);
  job.options.progress = caller.progress;
  const bool is_grid = !job.grid.grid.empty() || job.grid.cell;
  const std::string either =
      detail::option_name("GridOptions::grid") + " or " + detail::option_name("GridOptions::cell");
  if (is_grid == job.points.is_given())
    throw UsageError("Predictions need one set of places", "Give either POINTS, or " + either);
  if (!is_grid && (!job.output.empty() || !job.grid.fix.empty() || !job.grid.crs.empty() ||
                   job.domain.is_given())) {
    throw UsageError("Only a grid has a raster, a domain, a coordinate system or held inputs",
                     "Give " + either + " in place of POINTS");
  }
  const Model model = read_model(job.model, caller);
  if (is_grid) return predict_cells(job, model, caller);
  if (job.points.text.empty()) {
    TablePrediction found =
        quince::predict(model, job.tables.read(job.points, caller), job.options);
    warn(caller, found.warnings);
    return {std::make_shared<Streaming>(), nullptr,
            [table = std::move(found.table)] { return table; }};
  }
  return {std::make_shared<Streaming>([job, model, caller](TableWriter& output) {
    TableReader queries(job.points.text, job.tables.options);
    Words warnings;
    try {
      warnings = quince::predict(model, queries, output, job.options, caller.team);
    } catch (const Error&) {
      warn(caller, queries.warnings());  // What the reader assumed may be the cause.
      throw;
    }
    warn(caller, queries.warnings());
    warn(caller, warnings);
  })};
}

}  // namespace

const Job<Streaming> predict{options_of<PredictSettings>, run_predict};

}  // namespace quince::jobs
