#include <fmt/format.h>

#include <algorithm>
#include <quince/geometry/domain_table.hpp>

#include "core/option_name.hpp"
#include "io/table/table_access.hpp"
#include "io/text/number.hpp"
#include "studies/jobs/sources.hpp"

namespace quince::jobs {
namespace {

std::variant<double, BetaRule> beta_named(const std::string& text) {
  if (text == "dimension") return BetaRule::dimension;
  if (text == "size") return BetaRule::size;
  if (const std::optional<double> beta = detail::parse_plain(text)) return *beta;
  throw UsageError(fmt::format("{} cannot be '{}'", detail::option_name("beta"), text),
                   "Give a number, dimension or size");
}

Shift shift_named(const std::string& text) {
  if (text == "none") return Shift::none;
  if (text == "center" || text == "centre") return Shift::center;
  if (text == "random") return Shift::random;
  throw UsageError("There is no shift '" + text + "'", "Use none, center or random");
}

struct DesignSettings {
  DomainSettings domain;
  std::optional<Index> n;
  std::optional<Index> list_sizes;
  Source extend;
  Source candidates;
  Words inputs;
  DesignOptions options;
  TableSettings tables;

  void declare(OptionTable& table) {
    domain.declare(table, "the bounding box of the candidates");
    domain.declare_active(table);
    domain.declare_isotropic(table);
    table.add("n", n, "How many points, with those to extend").flag("-n,--points");
    std::string methods = "How to place the points:";
    for (const DesignMethod& method : design_methods())
      methods += fmt::format("\n{}: {}", method.name, method.description);
    table.add("method", options.method, methods).value("NAME");
    table.add("seed", options.seed, "For the methods that draw random numbers");
    table.add("extend", extend, "Keep these points, and add to them").file();
    table.add("candidates", candidates, "Pick rows of this table").file();
    table.add("inputs", inputs, "The columns that are coordinates, by name or position")
        .in(Group::data)
        .value("A,B");
    table.add("assess", options.assess, "Measure the points too").flag("");
    table.add("list_sizes", list_sizes, "Print this many of the method's sizes instead")
        .in(Group::method)
        .without({"n", "extend", "candidates"});
    declare_methods(table);
    tables.declare(table);
  }

  void declare_methods(OptionTable& table) {
    table.add("relax", options.relax, "greedy: accept this share of the largest distance")
        .in(Group::method);
    table
        .word(
            "beta", [this](const auto& word) { options.beta = beta_named(word); },
            "greedy-interior: a number, dimension (default) or size")
        .in(Group::method);
    table
        .word(
            "norm", [this](const auto& word) { options.norm = parse_norm(word); },
            "greedy, greedy-interior: 1, 2 (default) or inf")
        .in(Group::method);
    table.add("scramble", options.scramble, "sobol, halton: the plain sequence")
        .in(Group::method)
        .flag("--no-scramble");
    table
        .word(
            "shift", [this](const auto& word) { options.shift = shift_named(word); },
            "Lattices: none (default), center or random")
        .in(Group::method);
    table.add("prime", options.prime, "rank1, kronecker: the prime whose roots are used (2)")
        .in(Group::method);
    table.add("generator", options.generator, "rank1: your own generating vector, like 1,5,8")
        .in(Group::method);
    table
        .add("score_projections", options.score_projections,
             "korobov: also score the worst two-dimensional projection")
        .in(Group::method);
    table.add("angle", options.angle, "kronecker in a triangle: the rotation in radians (3π/8)")
        .in(Group::method);
    table
        .word(
            "kernel", [this](const auto& word) { options.kernel = Kernel(word); },
            "p-greedy: the kernel (matern52)")
        .in(Group::method);
    table.add("length_scale", options.length_scale, "p-greedy: in the domain's distances")
        .in(Group::method);
  }
};

Table renamed(const Table& table, const Words& names) {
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

/// Whether they are x and y, or x, y and z, which have one unit.
bool are_coordinates(Words names) {
  for (std::string& name : names) name = detail::lower_case(name);
  std::ranges::sort(names);
  return names == Words{"x", "y"} || names == Words{"x", "y", "z"};
}

/// Its table has the rows with all their columns, since people know a candidate by its name.
Result<Placed> pick_candidates(DesignSettings& job, Index n, const Caller& caller) {
  PointsRead pool = job.tables.read_points(job.candidates, caller, job.domain, job.inputs);
  const auto is_plain = [](const Variable& each) { return !each.is_category() && !each.time; };
  if (job.domain.text.empty() && pool.table && are_coordinates(pool.names) &&
      std::ranges::all_of(pool.domain->variables(), is_plain))
    pool.domain =
        std::make_shared<Box>(Box::around(pool.points(), pool.names, {.isotropic = true}));
  Table given;
  if (job.extend.array) {
    job.options.extend = job.extend.array();
  } else if (job.extend.is_given()) {
    given = job.tables.read(job.extend, caller, pool.names);
    job.options.extend = to_points(given, *pool.domain, given.coordinate_columns(pool.names));
  }
  const auto picked =
      std::make_shared<Placed>(Placed{pick_design(pool.points(), *pool.domain, n, job.options)});
  return {picked, pool.domain, [pool, given, picked, extended = job.options.extend] {
            if (!pool.table) return to_table(picked->points, *pool.domain);
            const auto is_named = [&](const auto& name) { return given.find(name).has_value(); };
            Table rows = pool.table->select_rows({});
            if (std::ranges::all_of(pool.names, is_named)) {
              rows.append_rows(given);
            } else if (extended.rows() > 0) {
              rows.append_rows(renamed(to_table(extended, *pool.domain), pool.names));
            }
            rows.append_rows(pool.table->select_rows(picked->rows));
            return rows;
          }};
}

Result<Placed> run_design(const Arguments& given, const Caller& caller) {
  using detail::option_name;
  auto job = settings_of<DesignSettings>(given, caller);
  job.options.progress = caller.progress;
  if (!job.n && !job.list_sizes) {
    throw UsageError("The design has no size", "Give the number of points with " +
                                                   detail::in_callers_terms({"-n", "n", "n"}));
  }
  if (job.candidates.is_given()) return pick_candidates(job, job.n.value_or(0), caller);
  if (job.domain.text.empty()) {
    throw UsageError("There is nowhere to place points",
                     fmt::format("Give a {}, like cube:3, or {}", option_name("domain"),
                                 option_name("candidates")));
  }
  if (!job.inputs.empty() && !job.extend.is_given()) {
    throw UsageError(fmt::format("{} picks columns of {} or {}", option_name("inputs"),
                                 option_name("candidates"), option_name("extend")),
                     "Give one of those, or leave it out");
  }
  const std::shared_ptr<const Domain> domain = job.domain.domain();
  if (job.list_sizes) {
    return {
        std::make_shared<Placed>(Placed{{}, design_sizes(*domain, *job.list_sizes, job.options)})};
  }
  if (job.extend.is_given())
    job.options.extend =
        job.tables.read_points(job.extend, caller, job.domain, job.inputs).points();
  const auto made =
      std::make_shared<Placed>(Placed{make_design(*domain, job.n.value_or(0), job.options)});
  return {made, domain, [made, domain] { return to_table(made->points, *domain); }};
}

}  // namespace

const Job<Placed> design{options_of<DesignSettings>, run_design};

}  // namespace quince::jobs
