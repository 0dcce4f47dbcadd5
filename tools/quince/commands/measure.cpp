#include <fmt/ranges.h>

#include <memory>
#include <quince/designs/projections.hpp>
#include <quince/geometry/domain_table.hpp>
#include <quince/geometry/measure.hpp>
#include <quince/studies/report.hpp>

#include "command.hpp"
#include "console.hpp"
#include "domain_arguments.hpp"
#include "report_argument.hpp"
#include "table_arguments.hpp"

namespace quince::tool {
namespace {

struct MeasureArguments {
  std::string points;
  std::vector<std::string> inputs;
  DomainArguments domain;
  TableArguments table;
  OutputArgument output;
  ReportArgument report;
  MeasureOptions options;
  std::string norm = "2";
  bool prefixes = false;
  bool projections = false;
  bool discrepancy = false;
  bool json = false;
};

std::string bracket_text(double lower, double upper, bool tight) {
  if (tight || !std::isfinite(upper)) return rounded(upper, 7);
  return fmt::format("between {} and {}", rounded(lower, 7), rounded(upper, 7));
}

void print_uniformity(const Uniformity& uniformity, const Domain& domain,
                      const std::vector<std::string>& columns) {
  const Uniformity::CoveringRadius& covering = uniformity.covering_radius;
  std::vector<std::string> witness;
  witness.reserve(columns.size());
  const Table place = to_table(covering.witness.transpose(), domain);
  for (Index j = 0; j < uniformity.dimension; ++j) {
    witness.push_back(fmt::format(
        "{} = {}", columns[j],
        place.kind(j) == ColumnKind::numbers ? rounded(covering.witness[j], 7) : place.text(j)[0]));
  }
  print_aligned({{"points", std::to_string(uniformity.points)},
                 {"dimension", std::to_string(uniformity.dimension)},
                 {"duplicates", std::to_string(uniformity.duplicates)},
                 {"separation radius", rounded(uniformity.separation_radius, 7)},
                 {"covering radius", bracket_text(covering.lower, covering.upper, covering.tight)},
                 {"mesh ratio", bracket_text(uniformity.mesh_ratio.lower,
                                             uniformity.mesh_ratio.upper, covering.tight)},
                 {"largest gap at", fmt::format("{}", fmt::join(witness, ", "))}});
}

void print_projections(const WorstProjections& worst, const std::vector<std::string>& columns) {
  std::vector<std::vector<std::string>> lines{
      {"worst projections", "distinct points", "separation radius", "covering radius"}};
  for (const auto& projection : {std::optional(worst.one_dimensional), worst.two_dimensional}) {
    if (!projection) continue;
    std::string inputs;
    for (const Index input : projection->inputs)
      inputs += (inputs.empty() ? "" : ", ") + columns[input];
    lines.push_back({inputs, std::to_string(projection->distinct_points),
                     rounded(projection->separation_radius), rounded(projection->covering_radius)});
  }
  print("\n");
  print_aligned(lines);
}

void warn_of_faults(const Uniformity& uniformity, bool tight, const MeasureArguments& given) {
  if (uniformity.duplicates > 0) {
    warn({fmt::format("{} of the rows repeat an earlier one, so the separation radius is 0.",
                      uniformity.duplicates)});
  }
  if (uniformity.outside > 0) {
    warn({fmt::format("{} of the {} points lie outside the domain. Check its units and ranges.",
                      uniformity.outside, uniformity.points)});
  }
  if (tight) return;
  warn({given.domain.options().where.empty()
            ? "The bracket on the covering radius is wider than the tolerance. Allow a longer "
              "--time-limit, or a larger --tolerance."
            : "Conditions allow no proof unless they are linear, so the upper bound is that of the "
              "domain without the others. If all are linear, allow a longer --time-limit."});
}

Table prefix_table(const std::vector<Uniformity>& prefixes) {
  Points values(prefixes.size(), 4);
  for (Index i = 0; i < values.rows(); ++i) {
    const Uniformity& prefix = prefixes[i];
    values.row(i) << static_cast<double>(prefix.points), prefix.separation_radius,
        prefix.covering_radius.upper, prefix.mesh_ratio.upper;
  }
  return Table(values, {"points", "separation_radius", "covering_radius", "mesh_ratio"});
}

void write_prefixes(const Points& points, const Domain& domain, const MeasureArguments& given) {
  const std::vector<Uniformity> prefixes = measure_prefixes(points, domain, given.options);
  const bool tight = std::ranges::all_of(
      prefixes, [](const Uniformity& prefix) { return prefix.covering_radius.tight; });
  if (!prefixes.empty()) warn_of_faults(prefixes.back(), tight, given);
  given.output.write(prefix_table(prefixes));
}

void run_measure(MeasureArguments given) {
  given.options.norm = parse_norm(given.norm);
  given.options.progress = progress_bar();
  const std::vector<std::string> inputs{given.points, given.domain.text()};
  given.output.check(inputs);
  given.report.check(inputs, given.output);
  std::shared_ptr<const Domain> domain = given.domain.domain();

  const Table table = given.table.read(given.points);
  const std::vector<Index> columns =
      given.inputs.empty()
          ? table.coordinate_columns(domain ? domain->names() : std::vector<std::string>())
          : table.columns(given.inputs);
  std::vector<std::string> names;
  names.reserve(columns.size());
  for (const Index column : columns) names.push_back(table.name(column));
  if (!domain) {
    domain = std::make_shared<Box>(
        bounding_box(table, columns, {.isotropic = given.domain.options().isotropic}));
  }
  const Points points = to_points(table, *domain, columns);

  if (given.prefixes) return write_prefixes(points, *domain, given);
  std::optional<WorstProjections> projections;
  std::optional<double> discrepancy;
  if (given.projections) projections = worst_projections(points, *domain);
  if (given.discrepancy) discrepancy = centered_discrepancy(points, *domain);
  const Uniformity uniformity = measure(points, *domain, given.options);
  warn_of_faults(uniformity, uniformity.covering_radius.tight, given);
  given.report.write([&] { return to_html(uniformity, points, *domain, given.options.norm); });
  if (given.json || given.output.is_file())
    return given.output.write(to_json(uniformity, projections, discrepancy));
  print_uniformity(uniformity, *domain, names);
  if (discrepancy) print("discrepancy        " + rounded(*discrepancy, 7) + '\n');
  if (projections) print_projections(*projections, names);
}

std::function<void()> set_up_measure(Arguments& arguments) {
  const auto given = std::make_shared<MeasureArguments>();
  arguments.add("POINTS", given->points, "A table of points, or - for standard input").required();
  given->domain.declare(arguments, "the points' bounding box");
  arguments
      .add("--inputs", given->inputs,
           "The columns to use, by name or position (default: the domain's, or all)")
      .value_name("A,B");
  arguments.add("--norm", given->norm, "1, 2 or inf; only a box allows 1 and inf");
  arguments.add("--tolerance", given->options.tolerance,
                "The relative width at which the bracket on the covering radius is tight");
  const Option steps = arguments.add("--max-steps", given->options.max_steps,
                                     "The search's budget; the default is about a minute's work");
  arguments.add("--time-limit", given->options.time_limit, "Seconds, in place of that budget")
      .excludes(steps);
  const Option prefixes =
      arguments.flag("--prefixes", given->prefixes, "Write CSV for the first 2, 3, ... rows");
  arguments
      .flag("--projections", given->projections,
            "Add the worst projections on one and on two inputs")
      .excludes(prefixes);
  arguments.flag("--discrepancy", given->discrepancy, "Add the centred L2 discrepancy, in a box")
      .excludes(prefixes);
  arguments.flag("--json", given->json, "Print JSON").excludes(prefixes);
  given->output.declare(arguments, "Write the JSON, or the CSV of --prefixes, to this file");
  given->report.declare(arguments).excludes(prefixes);
  given->table.declare(arguments);
  return [given] { run_measure(*given); };
}

const Command measure_command(
    {.name = "measure",
     .position = 20,
     .summary = "Report the separation radius, covering radius and mesh ratio of some points",
     .example = "quince measure points.csv --domain box:t=300..400,p=1..5"},
    set_up_measure);

}  // namespace
}  // namespace quince::tool
