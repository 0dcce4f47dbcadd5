#include <memory>
#include <quince/designs/nodes.hpp>
#include <quince/studies/report.hpp>

#include "command.hpp"
#include "console.hpp"
#include "domain_arguments.hpp"
#include "report_argument.hpp"
#include "table_arguments.hpp"

namespace quince::tool {
namespace {

struct NodeArguments {
  DomainArguments domain;
  std::string spacing;
  std::string distance_to;
  std::string fixed;
  std::string start = "riesz";
  NodeOptions options;
  TableArguments table;
  OutputArgument output;
  ReportArgument report;
  bool json = false;
};

void print_node_summary(const NodeSummary& summary) {
  std::vector<std::vector<std::string>> counts{{"", "nodes", "4th / 1st neighbour", "12th / 2nd"}};
  std::vector<std::vector<std::string>> spreads{
      {"", "mean", "least", "1%", "5%", "95%", "99%", "greatest"}};
  const auto add_spread = [&](const std::string& title, const NodeStatistics::Distribution& of) {
    spreads.push_back({title, rounded(of.mean), rounded(of.min), rounded(of.p1), rounded(of.p5),
                       rounded(of.p95), rounded(of.p99), rounded(of.max)});
  };
  const auto add_part = [&](const std::string& part, const NodeStatistics& statistics) {
    counts.push_back({part, std::to_string(statistics.nodes),
                      rounded(statistics.neighbor_ratio_4_1),
                      rounded(statistics.neighbor_ratio_12_2)});
    add_spread(part + ": spacing asked / achieved", statistics.spacing_ratio);
    add_spread(part + ": nearest distance", statistics.nearest_distance);
    add_spread(part + ": hole radius / spacing", statistics.hole_radius);
  };
  add_part("all", summary.all);
  if (summary.boundary.nodes > 0) add_part("boundary", summary.boundary);
  print_aligned(counts);
  print("\n");
  print_aligned(spreads);
  std::vector<std::vector<std::string>> groups{{"group", "nodes"}};
  for (const auto& [name, count] : summary.groups) groups.push_back({name, std::to_string(count)});
  if (!summary.groups.empty()) {
    print("\n");
    print_aligned(groups);
  }
  if (summary.spacing_scale != 1) {
    print("\nThe spacing was scaled by " + rounded(summary.spacing_scale) + ".\n");
  }
}

void run_nodes(NodeArguments given) {
  if (given.spacing.empty() && !given.options.count) {
    throw UsageError("Give --spacing, or -n for evenly spaced nodes.");
  }
  if (given.json && !given.output.is_file()) {
    throw UsageError("--json prints the summary. Give -o FILE for the nodes.");
  }
  if ((given.options.ghosts || !given.options.groups.empty()) &&
      given.output.path().ends_with(".npy")) {
    throw UsageError("A .npy file cannot hold the names of groups. Give -o a .csv or .vtu file.");
  }
  given.options.start = parse_node_start(given.start);
  given.options.progress = progress_bar();
  const std::vector<std::string> inputs{given.domain.text(), given.fixed, given.distance_to};
  given.output.check(inputs);
  given.report.check(inputs, given.output);
  given.domain.options().isotropic = true;
  const std::shared_ptr<const Domain> domain = given.domain.domain();
  const auto points_in = [&](const std::string& path) {
    if (path.empty()) return Points();
    const Table table = given.table.read(path);
    return table.numbers(table.coordinate_columns(domain->names()));
  };
  given.options.fixed = points_in(given.fixed);
  const Spacing spacing(given.spacing.empty() ? "1" : given.spacing, domain->names(),
                        points_in(given.distance_to));

  const NodeSet set = nodes(*domain, spacing, given.options);
  warn(set.summary.warnings);
  const Table table = to_table(set, domain->names());
  given.report.write([&] { return to_html(set, *domain, spacing, given.options); });
  given.output.write(table);
  if (given.json) return print(to_json(set.summary));
  if (given.output.is_file()) print_node_summary(set.summary);
}

std::function<void()> set_up_nodes(Arguments& arguments) {
  const auto given = std::make_shared<NodeArguments>();
  given->domain.declare_shape(arguments).required();
  const Option spacing =
      arguments
          .add("--spacing", given->spacing,
               "The distance from a node to its nearest, in raw units: a number or an expression")
          .value_name("EXPR");
  arguments
      .add("--distance-to", given->distance_to,
           "Points whose nearest, second nearest, ... are d1, d2, ... away, for use in --spacing")
      .value_name("FILE")
      .needs(spacing);
  arguments.add("-n,--points", given->options.count,
                "Scale the spacing to give exactly this many nodes");
  arguments.add("--fixed", given->fixed, "Nodes that come first and stay where they are")
      .value_name("FILE");
  arguments
      .add("--radial-spacing", given->options.radial_spacing,
           "The spacing across a shell; --spacing then holds along its inner face")
      .needs(spacing);
  NodeOptions& options = given->options;
  arguments.flag("--normals", options.normals,
                 "Append nx, ny, nz: the outward unit normal, 0 inside");
  arguments
      .add("--group", options.groups,
           "Append 'group', like \"inlet: x < 1e-9\": the first that holds on a boundary node")
      .value_name("NAME:CONDITION")
      .repeated();
  arguments.flag("--ghosts", options.ghosts,
                 "Add a node outside each boundary node, of the group 'ghost'");
  arguments.flag("--corners", options.corners, "Put nodes on corners and along sharp edges");
  arguments.add("--start", given->start, "The pattern that the nodes start from: riesz or lattice");
  arguments.add("--iterations", given->options.iterations,
                "Steps of descent; more give evener nodes");
  arguments.add("--seed", given->options.seed, "Another seed gives other nodes");
  arguments.flag("--json", given->json, "With -o, print the summary as JSON");
  given->output.declare(
      arguments, "Write the nodes to this file (.csv, .vtu, .xlsx, .npy), and print a summary");
  given->report.declare(arguments);
  given->table.declare(arguments);
  return [given] { run_nodes(*given); };
}

const Command nodes_command(
    {.name = "nodes",
     .position = 70,
     .summary = "Fill a domain with nodes of a given spacing, for solving PDEs without a mesh",
     .example = "quince nodes --domain ball:2 --spacing \"0.02 + 0.05 * abs(x)\" -o nodes.csv"},
    set_up_nodes);

}  // namespace
}  // namespace quince::tool
