#include <fmt/ranges.h>

#include <algorithm>
#include <cstdlib>
#include <memory>
#include <quince/designs/design.hpp>
#include <quince/geometry/domain_table.hpp>

#include "command.hpp"
#include "console.hpp"
#include "domain_arguments.hpp"
#include "table_arguments.hpp"

namespace quince::tool {
namespace {

struct DesignArguments {
  DomainArguments domain;
  TableArguments tables;
  OutputArgument output;
  DesignOptions options;
  std::optional<std::int64_t> size;
  std::optional<std::int64_t> list_sizes;
  std::string extend;
  std::string candidates;
  std::vector<std::string> inputs;
  std::optional<std::string> beta;
  std::optional<std::string> kernel;
  std::string norm = "2";
  std::string shift = "none";
  bool no_scramble = false;
  bool json = false;
};

std::variant<double, BetaRule> beta_named(const std::string& text) {
  if (text == "dimension") return BetaRule::dimension;
  if (text == "size") return BetaRule::size;
  char* end = nullptr;
  const double beta = std::strtod(text.c_str(), &end);
  if (!text.empty() && *end == '\0') return beta;
  throw UsageError("--beta takes a number, dimension or size, not '" + text + "'.");
}

Shift shift_named(const std::string& text) {
  if (text == "none") return Shift::none;
  if (text == "center" || text == "centre") return Shift::center;
  if (text == "random") return Shift::random;
  throw UsageError("--shift takes none, center or random, not '" + text + "'.");
}

DesignOptions design_options_of(const DesignArguments& given) {
  DesignOptions options = given.options;
  options.assess = given.json;
  options.progress = progress_bar();
  options.norm = parse_norm(given.norm);
  options.shift = shift_named(given.shift);
  options.scramble = !given.no_scramble;
  if (given.beta) options.beta = beta_named(*given.beta);
  if (given.kernel) options.kernel = Kernel(*given.kernel);
  return options;
}

void write_design(const DesignArguments& given, const Table& table, const DesignSummary& summary) {
  warn(summary.warnings);
  given.output.write(table);
  if (given.json) print(to_json(summary));
}

void design_in_domain(const DesignArguments& given, const Domain& domain) {
  DesignOptions options = design_options_of(given);
  if (!given.extend.empty()) {
    const Table runs = given.tables.read(given.extend);
    options.extend = to_points(runs, domain, runs.columns(given.inputs));
  }
  const Design made = make_design(domain, *given.size, options);
  write_design(given, to_table(made.points, domain), made.summary);
}

Table renamed(const Table& table, const std::vector<std::string>& names) {
  Table result;
  for (Index j = 0; j < table.cols(); ++j) {
    if (table.kind(j) == ColumnKind::numbers) {
      result.append(names[j], table.numbers({j}).col(0));
    } else {
      result.append(names[j], table.text(j));
    }
  }
  return result;
}

void design_from_candidates(const DesignArguments& given, std::shared_ptr<const Domain> domain) {
  const Table table = given.tables.read(given.candidates);
  const std::vector<Index> columns =
      given.inputs.empty()
          ? table.coordinate_columns(domain ? domain->names() : std::vector<std::string>())
          : table.columns(given.inputs);
  const std::vector<std::string> names = table.select_columns(columns).names();
  if (!domain) {
    const BoxOptions distances{.isotropic = given.domain.options().isotropic};
    domain = std::make_shared<Box>(bounding_box(table, columns, distances));
  }
  const Points candidates = to_points(table, *domain, columns);
  DesignOptions options = design_options_of(given);
  Table rows = table.select_rows({});
  if (!given.extend.empty()) {
    const Table runs = given.tables.read(given.extend);
    options.extend = to_points(runs, *domain, runs.coordinate_columns(names));
    const auto is_named = [&](const std::string& name) { return runs.find(name).has_value(); };
    rows.append_rows(std::ranges::all_of(names, is_named)
                         ? runs
                         : renamed(to_table(options.extend, *domain), names));
  }
  const Design picked = pick_design(candidates, *domain, *given.size, options);
  rows.append_rows(table.select_rows(picked.rows));
  write_design(given, rows, picked.summary);
}

void check_design_usage(const DesignArguments& given) {
  if (!given.size && !given.list_sizes) throw UsageError("Give the number of points with -n.");
  if (!given.domain.given() && given.candidates.empty()) {
    throw UsageError("Give a --domain, like cube:3, or a file of --candidates.");
  }
  if (given.json && !given.output.is_file()) {
    throw UsageError("--json takes standard output, so name a file for the points with -o.");
  }
  if (!given.inputs.empty() && given.candidates.empty() && given.extend.empty()) {
    throw UsageError("--inputs picks columns of --candidates or --extend, and neither is given.");
  }
}

void run_design(const DesignArguments& given) {
  check_design_usage(given);
  given.output.check({given.domain.text(), given.extend, given.candidates});
  const std::shared_ptr<const Domain> domain = given.domain.domain();
  if (given.list_sizes) {
    const auto sizes = design_sizes(*domain, *given.list_sizes, design_options_of(given));
    given.output.write(fmt::format("{}\n", fmt::join(sizes, "\n")));
  } else if (given.candidates.empty()) {
    design_in_domain(given, *domain);
  } else {
    design_from_candidates(given, domain);
  }
}

std::string help_on_methods() {
  std::string help = "How to place the points:";
  for (const DesignMethod& method : design_methods()) {
    help += fmt::format("\n{}: {}", method.name, method.description);
  }
  return help;
}

void declare_method_settings(Arguments& arguments, DesignArguments& given) {
  DesignOptions& options = given.options;
  arguments.add("--relax", options.relax, "greedy: accept this share of the largest distance");
  arguments.add("--beta", given.beta, "greedy-interior: a number, dimension (default) or size");
  arguments.add("--norm", given.norm, "greedy, greedy-interior: 1, 2 or inf");
  arguments.flag("--no-scramble", given.no_scramble, "sobol, halton: the plain sequence");
  arguments.add("--shift", given.shift, "Lattices: none, center or random");
  arguments.add("--prime", options.prime, "rank1, kronecker: the prime whose roots are used (2)");
  arguments.add("--generator", options.generator, "rank1: your own generating vector, like 1,5,8");
  arguments.flag("--score-projections", options.score_projections,
                 "korobov: also score the worst two-dimensional projection");
  arguments.add("--angle", options.angle,
                "kronecker in a triangle: the rotation in radians (3π/8)");
  arguments.add("--kernel", given.kernel, "p-greedy: the kernel (matern52)");
  arguments.add("--length-scale", options.length_scale, "p-greedy: in the domain's distances");
}

std::function<void()> set_up_design(Arguments& arguments) {
  const auto given = std::make_shared<DesignArguments>();
  given->domain.declare(arguments, "the bounding box of the candidates");
  const Option size =
      arguments.add("-n,--points", given->size, "How many points, with those to extend");
  arguments.add("--method", given->options.method, help_on_methods()).value_name("NAME");
  arguments.add("--seed", given->options.seed, "For the methods that draw random numbers");
  const Option extend =
      arguments.add("--extend", given->extend, "Keep these points, and add to them")
          .value_name("FILE");
  const Option candidates =
      arguments.add("--candidates", given->candidates, "Pick rows of this table")
          .value_name("FILE");
  arguments.add("--inputs", given->inputs, "The columns that are coordinates, by name or position")
      .value_name("A,B");
  given->output.declare(arguments);
  const Option json =
      arguments.flag("--json", given->json, "With -o, print how the points were made");
  arguments.add("--list-sizes", given->list_sizes, "Print this many of the method's sizes instead")
      .excludes(size)
      .excludes(extend)
      .excludes(candidates)
      .excludes(json);
  declare_method_settings(arguments, *given);
  given->tables.declare(arguments);
  return [given] { run_design(*given); };
}

const Command design_command(
    {.name = "design",
     .position = 10,
     .summary = "Place points in a domain, or pick them from a table",
     .example = "quince design --domain box:t=300..400,rate=1e-4..1:log -n 40 -o runs.csv"},
    set_up_design);

}  // namespace
}  // namespace quince::tool
