#include <fmt/format.h>

#include <algorithm>

#include "core/checks.hpp"
#include "core/option_name.hpp"
#include "studies/jobs/sources.hpp"

namespace quince::jobs {
namespace {

struct SurfaceSettings {
  Source source;
  Source normals;
  std::optional<double> level;
  std::string of;
  std::string output;
  SurfaceOptions options;
  TableSettings tables;

  void declare(OptionTable& table) {
    table
        .add("source", source,
             "A scan: PLY, OBJ, STL, or a table with x, y, z, nx, ny and nz. With --level, a model")
        .flag("SOURCE")
        .file()
        .required();
    table.add("level", level, "Give the surface on which a model of three inputs has this value");
    table.add("of", of, "The output that has that level, if the model has several").value("NAME");
    table.add("cell", options.cell,
              "The side of the cubes that the mesh is cut from (default: to suit the points)");
    table.add("normals", normals, "For an array of points, a direction for each").flag("");
    table.add("output", output, "The mesh's file").flag("");
    tables.declare(table);
  }
};

Scan scan_in(const Table& table) {
  const auto triple = [&](const Words& names) {
    std::vector<Index> columns;
    for (const std::string& name : names) {
      if (const std::optional<Index> column = table.find(name)) columns.push_back(*column);
    }
    return columns;
  };
  std::vector<Index> normals = triple({"nx", "ny", "nz"});
  std::vector<Index> places = triple({"x", "y", "z"});
  if (normals.size() == 3 && places.size() < 3 && table.cols() == 6) {
    places = {0, 1, 2, 3, 4, 5};
    std::erase_if(places, [&](Index j) { return std::ranges::count(normals, j) > 0; });
  }
  if (normals.size() < 3 || places.size() < 3) {
    throw Error(fmt::format("{} lacks one of the columns x, y, z, nx, ny and nz", table.source()),
                "Name the points and their normals so in a header");
  }
  Scan scan{table.numbers(places), Points(table.rows(), 3)};
  for (Index k = 0; k < 3; ++k) scan.normals.col(k) = table.numbers_with_gaps(normals[k]);
  // Where a scanner finds no normal, the point still counts.
  for (const Index row : table.incomplete_rows(normals)) scan.normals.row(row).setZero();
  return scan;
}

Index output_with_level(const Model& model, const std::string& name) {
  const Words& outputs = model.data().outputs;
  if (name.empty() && outputs.size() > 1) {
    throw UsageError(fmt::format("The model has {} outputs", outputs.size()),
                     "Name one with " + detail::option_name("of", outputs[0]));
  }
  const auto found = name.empty() ? outputs.begin() : std::ranges::find(outputs, name);
  if (found == outputs.end()) detail::refuse_name("output", name, outputs);
  return found - outputs.begin();
}

Surface surface_of(const SurfaceSettings& job, const Caller& caller) {
  if (job.level) {
    const Model model = read_model(job.source, caller);
    return quince::surface(model, *job.level, output_with_level(model, job.of), job.options);
  }
  if (job.source.model || job.source.text.ends_with(".json") || !job.of.empty()) {
    throw UsageError("The surface of a model needs a level",
                     "Give " + detail::option_name("level", "0"));
  }
  if (job.source.array) {
    return quince::surface({job.source.array(), job.tables.read_numbers(job.normals, caller, {})},
                           job.options);
  }
  return quince::surface(is_mesh_path(job.source.text)
                             ? read_scan(job.source.text)
                             : scan_in(job.tables.read(job.source, caller)),
                         job.options);
}

Result<Surface> run_surface(const Arguments& given, const Caller& caller) {
  auto job = settings_of<SurfaceSettings>(given, caller);
  job.options.progress = caller.progress;
  if (!job.output.empty()) check_mesh_path(job.output);
  const auto found = std::make_shared<Surface>(surface_of(job, caller));
  if (!job.output.empty()) write_mesh(job.output, found->mesh);
  return {found};
}

}  // namespace

const Job<Surface> surface{options_of<SurfaceSettings>, run_surface};

}  // namespace quince::jobs
