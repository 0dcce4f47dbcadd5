#include <quince/studies/report.hpp>

#include "studies/jobs/sheet.hpp"
#include "studies/jobs/sources.hpp"

namespace quince::jobs {
namespace {

struct OptimizeSettings {
  ModelOrSheet first;
  Goals goals;
  DomainSettings domain;
  OptimizeOptions options;
  TableSettings tables;

  void declare(OptionTable& table) {
    first.declare(table);
    declare_goals(table, goals);
    table.add("n", options.points, "The most points of a Pareto front").flag("-n,--points");
    domain.declare_for_model(table);
    table.add("seed", options.seed, "Seeds the points that the search starts from")
        .in(Group::method);
    domain.declare_active(table);
    first.declare_columns(table);
    tables.declare(table);
  }
};

Model model_to_optimize(const OptimizeSettings& job, const Caller& caller) {
  if (!job.first.is_sheet()) return job.first.model(caller);
  const std::shared_ptr<const Domain> domain =
      job.domain.text.empty() ? nullptr : job.domain.domain();
  const Table table = job.tables.read(job.first.source, caller);
  return fit_sheet(table, job.first.columns_for(table, job.goals, "", domain.get()), domain,
                   caller);
}

Result<Optimum> run_optimize(const Arguments& given, const Caller& caller) {
  auto job = settings_of<OptimizeSettings>(given, caller);
  job.options.progress = caller.progress;
  const Model model = model_to_optimize(job, caller);
  const std::shared_ptr<const Domain> domain = job.domain.domain(model);
  const auto best =
      std::make_shared<Optimum>(quince::optimize(model, *domain, job.goals, job.options));
  return {best, domain, [best] { return best->table; },
          [best, model] { return to_html(*best, model); }};
}

}  // namespace

const Job<Optimum> optimize{options_of<OptimizeSettings>, run_optimize};

}  // namespace quince::jobs
