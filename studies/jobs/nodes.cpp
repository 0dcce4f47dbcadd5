#include <fmt/format.h>

#include <quince/studies/report.hpp>

#include "core/option_name.hpp"
#include "studies/jobs/sources.hpp"

namespace quince::jobs {
namespace {

struct NodeSettings {
  DomainSettings domain{.options = {.isotropic = true}};
  Source spacing;
  Source distance_to;
  Source fixed;
  NodeOptions options;
  TableSettings tables;

  void declare(OptionTable& table) {
    domain.declare(table, "").required();
    table
        .add("spacing", spacing,
             "The distance from a node to its nearest, in raw units: a number or an expression")
        .value("EXPR")
        .takes_numbers = true;
    table
        .add("distance_to", distance_to,
             "Points whose nearest, second nearest, ... are d1, d2, ... away, for use in --spacing")
        .file();
    table.add("n", options.count, "Scale the spacing to give exactly this many nodes")
        .flag("-n,--points");
    table.add("fixed", fixed, "Nodes that come first and stay where they are").file();
    table.add("radial_spacing", options.radial_spacing,
              "The spacing across a shell; --spacing then holds along its inner face");
    table.add("normals", options.normals, "Append nx, ny, nz: the outward unit normal, 0 inside")
        .in(Group::boundary);
    table
        .add("group", options.groups,
             "Append 'group', like \"inlet: x < 1e-9\": the first that holds on a boundary node")
        .in(Group::boundary)
        .value("NAME:CONDITION")
        .repeated();
    table
        .add("ghosts", options.ghosts,
             "Add a node outside each boundary node, of the group 'ghost'")
        .in(Group::boundary);
    table.add("corners", options.corners, "Put nodes on corners and along sharp edges")
        .in(Group::boundary);
    table
        .word(
            "start", [this](const auto& word) { options.start = parse_node_start(word); },
            "The pattern that the nodes start from: riesz (default) or lattice")
        .in(Group::method);
    table.add("iterations", options.iterations, "Steps of descent; more give evener nodes")
        .in(Group::method);
    table.add("seed", options.seed, "Another seed gives other nodes").in(Group::method);
    tables.declare(table);
  }
};

void check_node_settings(const NodeSettings& job, const Caller& caller) {
  using detail::option_name;
  if (!job.spacing.is_given() && (!job.options.count || job.options.radial_spacing)) {
    throw UsageError(
        "The nodes have no spacing",
        fmt::format("Give {}, or only {} for evenly spaced nodes", option_name("spacing"),
                    detail::in_callers_terms({"-n", "n", "n"})));
  }
  if (job.distance_to.is_given() && job.spacing.text.empty()) {
    throw UsageError(option_name("distance_to") + " needs an expression",
                     fmt::format("Give {} like '(d1 + d2) / 20'", option_name("spacing")));
  }
  for (const std::string& path : caller.outputs) {
    if (!path.ends_with(".npy") || (!job.options.ghosts && job.options.groups.empty())) continue;
    throw UsageError("A .npy file cannot hold the names of groups", "Write a .csv or .vtu file");
  }
}

Result<NodeSet> run_nodes(const Arguments& given, const Caller& caller) {
  auto job = settings_of<NodeSettings>(given, caller);
  check_node_settings(job, caller);
  job.options.progress = caller.progress;
  const std::shared_ptr<const Domain> domain = parse_domain(job.domain.text, job.domain.options);
  const Words& names = domain->names();
  job.options.fixed = job.tables.read_numbers(job.fixed, caller, names);
  const Spacing spacing = job.spacing.function
                              ? Spacing(job.spacing.function)
                              : Spacing(job.spacing.is_given() ? job.spacing.text : "1", names,
                                        job.tables.read_numbers(job.distance_to, caller, names));
  const auto set = std::make_shared<NodeSet>(quince::nodes(*domain, spacing, job.options));
  return {set, domain, [set, domain] { return to_table(*set, domain->names()); },
          [set, domain, spacing, options = job.options] {
            return to_html(*set, *domain, spacing, options);
          }};
}

}  // namespace

const Job<NodeSet> nodes{options_of<NodeSettings>, run_nodes};

}  // namespace quince::jobs
