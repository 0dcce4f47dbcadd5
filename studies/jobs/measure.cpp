#include <fmt/format.h>

#include <algorithm>
#include <quince/studies/report.hpp>

#include "core/option_name.hpp"
#include "studies/jobs/sources.hpp"

namespace quince::jobs {
namespace {

struct MeasureSettings {
  Source points;
  DomainSettings domain;
  Words inputs;
  MeasureOptions options;
  bool prefixes = false;
  bool projections = false;
  bool discrepancy = false;
  TableSettings tables;

  void declare(OptionTable& table) {
    table.add("points", points, "A table of points, or - for standard input")
        .flag("POINTS")
        .file()
        .required();
    domain.declare(table, "the points' bounding box");
    domain.declare_active(table);
    domain.declare_isotropic(table);
    table
        .add("inputs", inputs,
             "The columns to use, by name or position (default: the domain's, or all)")
        .value("A,B");
    table
        .word(
            "norm", [this](const auto& word) { options.norm = parse_norm(word); },
            "1, 2 (default) or inf; only a box allows 1 and inf")
        .in(Group::method);
    table
        .add("tolerance", options.tolerance,
             "The relative width at which the bracket on the covering radius is tight")
        .in(Group::method);
    table
        .add("max_steps", options.max_steps,
             "The search's budget; the default is about a minute's work")
        .in(Group::method);
    table.add("time_limit", options.time_limit, "Seconds, in place of that budget")
        .in(Group::method)
        .without({"max_steps"});
    table.add("prefixes", prefixes, "Write CSV for the first 2, 3, ... rows")
        .without({"projections", "discrepancy"});
    table.add("projections", projections, "Add the worst projections on one and on two inputs");
    table.add("discrepancy", discrepancy, "Add the centred L2 discrepancy, in a box");
    tables.declare(table);
  }
};

Words faults_of(const Uniformity& uniformity, bool is_tight, bool has_conditions) {
  Words warnings;
  if (uniformity.duplicates > 0) {
    warnings.push_back(
        fmt::format("{} of the rows repeat an earlier one, so the separation radius is 0.",
                    uniformity.duplicates));
  }
  if (uniformity.outside > 0) {
    warnings.push_back(
        fmt::format("{} of the {} points lie outside the domain. Check its units and ranges.",
                    uniformity.outside, uniformity.points));
  }
  if (is_tight) return warnings;
  const std::string longer = detail::option_name("time_limit");
  warnings.push_back(
      has_conditions
          ? fmt::format("Conditions allow no proof unless they are linear, so the upper bound is "
                        "that of the domain without the others. If all are linear, allow a longer "
                        "{}.",
                        longer)
          : fmt::format("The bracket on the covering radius is wider than the tolerance. Allow a "
                        "longer {}, or a larger {}.",
                        longer, detail::option_name("tolerance")));
  return warnings;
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

Result<Measured> run_measure(const Arguments& given, const Caller& caller) {
  auto job = settings_of<MeasureSettings>(given, caller);
  job.options.progress = caller.progress;
  const PointsRead read = job.tables.read_points(job.points, caller, job.domain, job.inputs);
  const Domain& domain = *read.domain;
  const bool has_conditions = !job.domain.options.where.empty();
  const auto found = std::make_shared<Measured>(Measured{.columns = read.names});
  if (job.prefixes) {
    const std::vector<Uniformity> all = measure_prefixes(read.points(), domain, job.options);
    const auto is_tight = [](const Uniformity& each) { return each.covering_radius.tight; };
    if (!all.empty())
      warn(caller, faults_of(all.back(), std::ranges::all_of(all, is_tight), has_conditions));
    return {found, read.domain, [all] { return prefix_table(all); }};
  }
  if (job.projections) found->projections = worst_projections(read.points(), domain);
  if (job.discrepancy) found->discrepancy = centered_discrepancy(read.points(), domain);
  found->uniformity = quince::measure(read.points(), domain, job.options);
  found->json = to_json(found->uniformity, found->projections, found->discrepancy);
  warn(caller,
       faults_of(found->uniformity, found->uniformity.covering_radius.tight, has_conditions));
  return {found, read.domain, nullptr,
          [found, points = read.points, region = read.domain, norm = job.options.norm] {
            return to_html(found->uniformity, points(), *region, norm);
          }};
}

}  // namespace

const Job<Measured> measure{options_of<MeasureSettings>, run_measure};

}  // namespace quince::jobs
