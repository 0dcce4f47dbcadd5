#include <fmt/ranges.h>

#include <algorithm>
#include <quince/models/model_domain.hpp>
#include <quince/studies/report.hpp>

#include "core/option_name.hpp"
#include "studies/jobs/fit_settings.hpp"

namespace quince::jobs {
namespace {

struct CompareSettings {
  Source function{"franke"};
  Source data;
  ColumnChoice columns;
  DomainSettings domain;
  CompareOptions options;
  TableSettings tables;

  void declare(OptionTable& table) {
    table.add("function", function,
              fmt::format("An expression of the domain's coordinates, or one of: {}",
                          fmt::join(test_function_names(), ", ")));
    table.add("data", data, "Pick each design's rows from this table, and test on the rest")
        .file()
        .without({"function"});
    declare_columns(table, columns);
    domain.declare(table, "the function's usual one, or the table's bounding box")
        .in(Group::domain);
    table.add("designs", options.designs, "Design methods (default: a few that suit the domain)")
        .value("A,B");
    table.add("n", options.sizes, "Sizes (default: a few that suit the dimension)")
        .flag("-n,--points")
        .value("N,M");
    table.add("models", options.models, "Any of gp (default), rbf, auto, nearest")
        .flag("--models,--model")
        .value("A,B");
    const auto set_kernels = [this](const Value& given) {
      const auto& names = std::get<Words>(given);
      options.kernels = std::vector<Kernel>(names.begin(), names.end());
    };
    table.declare("kernels", Words(), "Kernels, as for 'fit' (default: matern52)", set_kernels)
        .flag("--kernels,--kernel")
        .value("A,B");
    table
        .add("length_factor", options.length_factor,
             "Fix one length scale at this factor times (volume / n)^(1/d)")
        .in(Group::process);
    table.add("noise_sd", options.noise_sd, "Add normal noise to the values that are fitted")
        .in(Group::method);
    table.add("repeats", options.repeats, "Average over this many seeds");
    table.add("test_points", options.test_points, "Points at which a function is tested")
        .in(Group::method);
    table.add("resume", options.resume, "Keep each finished fit in this file, and go on from it")
        .in(Group::runs)
        .file();
    declare_fit_options(table, options.fit, true);
    tables.declare(table);
    table.add("seed", options.seed, "Seeds the designs, the noise and the test points")
        .in(Group::method);
  }
};

Compared compare_function(CompareSettings& job, const Caller& caller) {
  using detail::option_name;
  if (!job.columns.inputs.empty() || !job.columns.outputs.empty()) {
    throw UsageError(fmt::format("{} and {} choose columns of {}", option_name("inputs"),
                                 option_name("outputs"), option_name("data")),
                     "Give that, or leave them out");
  }
  const bool has_domain = !job.domain.text.empty() || usual_domain(job.function.text);
  if (!has_domain && job.function.function)
    throw UsageError("The function has no usual domain", "Give a domain, like 'cube:2'");
  if (job.domain.text.empty()) job.domain.text = usual_domain(job.function.text).value_or("cube:2");
  const std::shared_ptr<const Domain> domain = job.domain.domain();
  const TestFunction function =
      job.function.function ? job.function.function : test_function(job.function.text, *domain);
  if (!has_domain) {
    warn(caller, {fmt::format("No {} was given, so the expression is taken on cube:2.",
                              option_name("domain"))});
  }
  return {quince::compare(function, *domain, job.options)};
}

Compared compare_data(CompareSettings& job, const Caller& caller) {
  const Table table = job.data.data ? Table() : job.tables.read(job.data, caller);
  const std::shared_ptr<const Domain> domain = job.domain.domain();
  // A domain that names columns says which they are, and in which order.
  const bool is_named = domain && std::ranges::all_of(domain->names(), [&](const auto& name) {
                          return table.find(name) || std::ranges::count(job.data.names, name) > 0;
                        });
  if (is_named) job.columns.inputs = domain->names();
  const Dataset data = job.data.data ? job.data.data(is_named ? domain : nullptr)
                       : is_named    ? select_data(table, *domain, job.columns)
                                     : select_data(table, job.columns);
  warn(caller, data.warnings);
  return {domain ? quince::compare(data, *domain, job.options) : quince::compare(data, job.options),
          fmt::format("{} from {}", fmt::join(data.outputs, ", "), fmt::join(data.inputs, ", "))};
}

Result<Compared> run_compare(const Arguments& given, const Caller& caller) {
  auto job = settings_of<CompareSettings>(given, caller);
  CompareOptions& options = job.options;
  if (!options.resume.empty())
    check_outputs({.team = caller.team, .outputs = {options.resume}}, {job.data.text});
  options.team = caller.team;
  options.progress = caller.progress;
  options.fit.seed = options.seed;
  job.domain.options.isotropic = options.fit.isotropic;
  const auto found = std::make_shared<Compared>(
      job.data.is_given() ? compare_data(job, caller) : compare_function(job, caller));
  for (const CompareRow& row : found->rows) {
    if (row.solver == "local" && options.fit.solver != Solver::local) {
      warn(caller,
           {fmt::format("{} with {} points, as {} {}, was fitted by the local solver, which is an "
                        "approximation. Its error and its order are not those of the exact model.",
                        row.design, row.points, row.model, row.kernel)});
    }
    if (row.error.empty()) continue;
    warn(caller, {fmt::format("{} with {} points failed, as {} {}: {}", row.design, row.points,
                              row.model, row.kernel, row.error)});
  }
  return {found, nullptr, [found] { return to_table(*found); },
          [found] { return to_html(*found); }};
}

}  // namespace

const Job<Compared> compare{options_of<CompareSettings>, run_compare};

}  // namespace quince::jobs
