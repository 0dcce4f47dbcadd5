#include <quince/studies/report.hpp>

#include "studies/jobs/sources.hpp"

namespace quince::jobs {
namespace {

constexpr const char* vary_purpose =
    "An input's distribution, like t=normal:350,5; may be repeated. Other inputs are uniform in "
    "the domain";

struct PropagateSettings {
  Source model;
  PropagateOptions options;
  Source draws;
  DomainSettings domain;
  TableSettings tables;

  void declare(OptionTable& table) {
    declare_model(table, model);
    declare_vary(table, options.vary, vary_purpose, Group::main);
    declare_events(table, options.event, options.correlation,
                   "Give the probability that this holds", Group::main);
    table.add("draws", draws, "Your own sample of some or all inputs").file();
    table.add("quantiles", options.quantiles,
              "Their probabilities (default: 0.01,0.05,0.25,0.5,0.75,0.95,0.99)");
    domain.declare_for_model(table);
    table.add("samples", options.samples, "Points at which the model is evaluated")
        .in(Group::method);
    table.add("seed", options.seed, "Seeds them").in(Group::method);
    tables.declare(table);
  }
};

Result<Propagation> run_propagate(const Arguments& given, const Caller& caller) {
  auto job = settings_of<PropagateSettings>(given, caller);
  job.options.progress = caller.progress;
  const Model model = read_model(job.model, caller);
  const std::shared_ptr<const Domain> domain = job.domain.domain(model);
  if (job.draws.is_given()) job.options.draws = job.tables.read(job.draws, caller);
  const auto found = std::make_shared<Propagation>(quince::propagate(model, *domain, job.options));
  return {found, domain, nullptr, [found] { return to_html(*found); }};
}

struct SensitivitySettings {
  Source model;
  DomainSettings domain;
  SensitivityOptions options;

  void declare(OptionTable& table) {
    declare_model(table, model);
    domain.declare_for_model(table);
    declare_vary(table, options.vary, vary_purpose, Group::main);
    table.add("pairs", options.pairs, "Also give the second-order index of each pair of inputs");
    table
        .add("samples", options.samples,
             "Base points of the estimate; with 0, as many as are useful")
        .in(Group::method);
    table.add("seed", options.seed, "Seeds them").in(Group::method);
  }
};

Result<Sensitivity> run_sensitivity(const Arguments& given, const Caller& caller) {
  auto job = settings_of<SensitivitySettings>(given, caller);
  job.options.progress = caller.progress;
  const Model model = read_model(job.model, caller);
  const auto found = std::make_shared<Sensitivity>(
      job.domain.is_given() ? quince::sensitivity(model, *job.domain.domain(model), job.options)
                            : quince::sensitivity(model, job.options));
  return {found, nullptr, nullptr, [found] { return to_html(*found); }};
}

}  // namespace

const Job<Propagation> propagate{options_of<PropagateSettings>, run_propagate};
const Job<Sensitivity> sensitivity{options_of<SensitivitySettings>, run_sensitivity};

}  // namespace quince::jobs
