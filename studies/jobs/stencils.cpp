#include <fmt/ranges.h>
#include <re2/re2.h>

#include <algorithm>
#include <quince/models/options.hpp>

#include "core/option_name.hpp"
#include "studies/jobs/sources.hpp"

namespace quince::jobs {
namespace {

struct StencilSettings {
  Source nodes;
  std::string approximated;
  Source centres;
  Source normals;
  Words inputs;
  StencilOptions options;
  TableSettings tables;

  void declare(OptionTable& table) {
    table.add("nodes", nodes, "A table of nodes, or - for standard input")
        .flag("NODES")
        .file()
        .required();
    table
        .add("operator", approximated,
             "laplacian, value, dn (along nx, ny, nz), or a derivative like dx, dxy or dx1x4")
        .required();
    table
        .word(
            "kernel", [this](const auto& word) { options.kernel = Kernel(word); },
            "cubic (default), quintic, phs:K, gaussian, or another of fit's")
        .in(Group::method);
    table.word(
        "trend", [this](const auto& word) { options.trend = parse_trend(word); },
        "The degree up to which polynomials are exact, or none (default: quadratic)");
    table
        .add("neighbors", options.neighbors,
             "The nodes in a stencil, its own included (default: about twice the trend's terms)")
        .in(Group::method);
    table
        .add("length_scale", options.length_scale,
             "For a kernel that has one (default: half of each stencil's radius)")
        .in(Group::method);
    table.add("sphere", options.sphere,
              "The nodes lie on a sphere: give its surface Laplacian or gradient");
    table.add("at", centres, "Centre the stencils on these points, and not on the nodes").file();
    table.add("inputs", inputs, "The coordinates, by name or position (default: all)").value("A,B");
    table.add("normals", normals, "For dn, a direction for each stencil").flag("");
    table.add("condition_numbers", options.condition_numbers, "Find them too").flag("");
    tables.declare(table);
  }
};

/// A file of nodes often carries a field too, which would silently add a dimension.
Words doubts_about_coordinates(const Words& names) {
  static const RE2 usual(
      R"((?i)(\w+[_: ])?([xyz]\d*|lon|long|lat|longitude|latitude|easting|northing|depth|height))"
      R"(([_ ]?(pos|coord\w*))?( ?[(\[].*)?|points?:\d)",
      RE2::Latin1);
  Words doubtful = names;
  std::erase_if(doubtful, [](const std::string& name) { return RE2::FullMatch(name, usual); });
  if (doubtful.empty() || (doubtful.size() == names.size() && names.size() <= 2)) return {};
  return {fmt::format(
      "The stencils are in {} dimensions, with '{}' among the coordinates. If that is not meant, "
      "name the coordinates with {}.",
      names.size(), fmt::join(doubtful, "', '"), detail::option_name("inputs"))};
}

Points normals_in(const Table& table, const Words& coordinates) {
  std::vector<Index> columns;
  for (const std::string& name : normal_names(coordinates, table.names())) {
    const std::optional<Index> column = table.find(name);
    if (!column) {
      throw Error(
          fmt::format("{} has no column '{}', which the operator dn needs", table.source(), name),
          "Make the nodes with " +
              detail::in_callers_terms({"'quince nodes --normals'", "normals=True", "normals"}));
    }
    columns.push_back(*column);
  }
  return table.numbers(columns);
}

std::vector<Index> node_coordinates(const Table& table, const Words& inputs, bool is_directed) {
  if (!inputs.empty()) return table.columns(inputs);
  std::vector<Index> columns = table.coordinate_columns();
  // These are the direction even if they are not of length 1.
  std::erase_if(columns, [&](Index j) {
    return is_directed && (j == table.find("nx") || j == table.find("ny") || j == table.find("nz"));
  });
  return columns;
}

Result<Stencils> run_stencils(const Arguments& given, const Caller& caller) {
  auto job = settings_of<StencilSettings>(given, caller);
  job.options.progress = caller.progress;
  const StencilOperator approximated(job.approximated);
  const bool is_directed = approximated.name() == "dn";
  std::optional<Table> table;  // Of the stencils' centres.
  Points own_nodes;
  Words names;
  if (!job.nodes.array) {
    const Table& all = table.emplace(job.tables.read(job.nodes, caller));
    const std::vector<Index> columns = node_coordinates(all, job.inputs, is_directed);
    names = all.select_rows({}).select_columns(columns).names();
    if (job.inputs.empty()) warn(caller, doubts_about_coordinates(names));
    own_nodes = all.numbers(columns);
  }
  const PointsView points = job.nodes.array ? job.nodes.array() : PointsView(own_nodes);
  Points centres;
  if (job.centres.array) {
    table.reset();
    centres = job.centres.array();
  } else if (job.centres.is_given()) {
    const Table& all = table.emplace(job.tables.read(job.centres, caller));
    centres = all.numbers(all.coordinate_columns(names));
  }
  names.resize(points.cols());
  job.options.normals = is_directed && table && !job.normals.is_given()
                            ? normals_in(*table, names)
                            : job.tables.read_numbers(job.normals, caller, {});
  Stencils made = job.centres.is_given() ? stencils_at(centres, points, approximated, job.options)
                                         : quince::stencils(points, approximated, job.options);
  const auto found = std::make_shared<Stencils>(Stencils{{}, std::move(made.summary)});
  found->weights.swap(made.weights);  // Eigen copies a sparse matrix that it is asked to move.
  return {found};
}

}  // namespace

const Job<Stencils> stencils{options_of<StencilSettings>, run_stencils};

}  // namespace quince::jobs
