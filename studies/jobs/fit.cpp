#include <fmt/format.h>

#include <algorithm>
#include <quince/models/model_domain.hpp>
#include <quince/studies/report.hpp>

#include "core/option_name.hpp"
#include "models/interface/access.hpp"
#include "studies/jobs/fit_settings.hpp"

namespace quince::jobs {
namespace {

struct FitSettings {
  Source data;
  Source test;
  ColumnChoice columns;
  Source gradients;
  Words low_fidelity;
  Source from;
  std::optional<std::string> model;
  FitOptions options;
  DomainSettings domain;
  TableSettings tables;

  void declare(OptionTable& table) {
    table.add("data", data, "A table of inputs and outputs; - is standard input")
        .flag("DATA")
        .file()
        .required();
    table.add("test", test, "Score the model on this table").file();
    declare_columns(table, columns);
    declare_pass_fail(table, columns.pass_fail);
    table
        .add("group", columns.group,
             "Validation holds rows with the same value in this column out together")
        .in(Group::data)
        .value("NAME");
    table
        .add("noise_column", columns.noise,
             "Each row's known noise variance: one column, or one for each output")
        .in(Group::data)
        .value("NAME");
    table
        .add("gradients", gradients,
             "Observed derivatives in columns <y>_d_<x>, row for row with the data")
        .in(Group::data)
        .file();
    table
        .add("low_fidelity", low_fidelity,
             "Cheaper runs with the same columns; repeat it for more levels, the cheapest first")
        .in(Group::data)
        .file()
        .repeated();
    // The new model may replace it.
    table.add("from", from, "Take this model's settings, and its parameters as the start")
        .value("MODEL");
    table.add("model", model,
              "auto (default): a mixture of processes; gp: one process, as with --kernel; or rbf");
    declare_fit_options(table, options, false);
    domain
        .declare(table, "",
                 "Take the inputs and their types from this domain, and keep it with the model")
        .in(Group::domain);
    domain.declare_active(table);
    tables.declare(table);
  }
};

Dataset read_data(const FitSettings& job, const Caller& caller) {
  if (job.data.data) {
    Dataset data = job.data.data(job.options.domain);
    detail::apply_failure_marks(data, job.columns.failed);
    for (const std::string& name : job.columns.pass_fail) {
      if (std::ranges::count(data.pass_fail, name, &Variable::name) == 0)
        data.pass_fail.push_back({name});
    }
    return data;
  }
  const Model* from = job.options.from;
  const Domain* domain = job.options.domain.get();
  const Table table = job.tables.read(job.data, caller);
  ColumnChoice columns = from != nullptr ? columns_like(from->data(), job.columns) : job.columns;
  const auto is_here = [&](const std::string& name) { return table.find(name).has_value(); };
  if (job.columns.noise.empty() && !std::ranges::all_of(columns.noise, is_here))
    columns.noise.clear();
  if (job.columns.group.empty() && !is_here(columns.group)) columns.group.clear();
  if (from != nullptr) detail::require_units(table, *from);
  std::optional<Table> slopes;
  if (job.gradients.is_given()) slopes = job.tables.read(job.gradients, caller);
  const Table* gradients = slopes ? &*slopes : nullptr;
  Dataset data = domain != nullptr ? select_data(table, *domain, columns, gradients)
                                   : choose_data(table, columns, gradients);
  ColumnChoice same = columns_like(data);
  same.noise.clear();
  same.group.clear();
  for (const std::string& file : job.low_fidelity) {
    const Table cheap = job.tables.read({file}, caller);
    add_low_fidelity(
        data, domain != nullptr ? select_data(cheap, *domain, same) : select_data(cheap, same));
  }
  if (from == nullptr || !job.low_fidelity.empty()) return data;
  for (const Dataset& level : from->data().low_fidelity) add_low_fidelity(data, level);
  if (!data.low_fidelity.empty()) {
    data.warnings.push_back(fmt::format("The cheap runs are those of {}. To use others, give {}.",
                                        job.from.text, detail::option_name("low_fidelity")));
  }
  return data;
}

/// Says what the model to start from knew of its rows, and the new data does not.
void warn_of_losses(const FitSettings& job, const Dataset& data, const Caller& caller) {
  const Dataset& before = job.options.from->data();
  const auto lost = [&](const char* what, const char* remedy, const char* option) {
    warn(caller, {fmt::format("{} was fitted with {}, and this fit is not. Name {} with {}.",
                              job.from.text, what, remedy, detail::option_name(option))});
  };
  if (before.noise.size() > 0 && data.noise.size() == 0)
    lost("known noise", "the column of variances", "noise_column");
  if (!before.groups.empty() && data.groups.empty()) lost("groups", "their column", "group");
  if (before.gradients.size() > 0 && data.gradients.size() == 0)
    lost("gradients", "their file", "gradients");
}

Result<Model> with_page(const Model& model) {
  return {std::make_shared<Model>(model), nullptr, nullptr, [model] { return to_html(model); }};
}

/// That of the model to start from, or the automatic one unless an option describes one process.
std::string usual_model(const Arguments& given, const std::optional<Model>& from) {
  if (from && from->summary().model != "auto") return from->summary().model;
  for (const auto& [name, value] : given) {
    for (const char* start :
         {"kernel", "trend", "length_scale", "variance", "noise_start", "noise_bounds", "isotropic",
          "objective", "solver", "neighbors", "starts"}) {
      if (name.starts_with(start)) return "gp";
    }
  }
  return "auto";
}

Result<Model> run_fit(const Arguments& given, const Caller& caller) {
  auto job = settings_of<FitSettings>(given, caller);
  std::optional<Model> from;
  if (job.from.is_given()) {
    job.options = from.emplace(read_model(job.from, caller)).options();
    job.options.seed = 0;  // It is not among the settings that are taken over.
    job.options.from = &*from;
    OptionTable table;
    declare_fit_options(table, job.options, false);
    table.set(given);
  }
  if (job.domain.is_given()) job.options.domain = job.domain.domain();
  job.options.progress = caller.progress;

  const Dataset data = read_data(job, caller);
  if (from) warn_of_losses(job, data, caller);
  // Read before the fit, so that a fault in it does not cost the fit.
  std::optional<Dataset> test;
  if (job.test.is_given()) test = select_like(job.tables.read(job.test, caller), data);
  const Model model = quince::fit(job.model.value_or(usual_model(given, from)), data, job.options);
  return with_page(test ? model.tested(*test, caller.progress) : model);
}

struct InspectSettings {
  Source model;
  void declare(OptionTable& table) { declare_model(table, model); }
};

Result<Model> run_inspect(const Arguments& given, const Caller& caller) {
  return with_page(read_model(settings_of<InspectSettings>(given, caller).model, caller));
}

}  // namespace

const Job<Model> fit{options_of<FitSettings>, run_fit};
const Job<Model> inspect{options_of<InspectSettings>, run_inspect};

}  // namespace quince::jobs
