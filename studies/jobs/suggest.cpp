#include <fmt/ranges.h>

#include <quince/models/model_domain.hpp>

#include <quince/geometry/domain_table.hpp>
#include "core/option_name.hpp"
#include "studies/jobs/sheet.hpp"
#include "studies/jobs/sources.hpp"
#include "studies/run/study_files.hpp"
#include "studies/study/first_design.hpp"
#include "studies/uncertainty/variation.hpp"

namespace quince::jobs {
namespace {

struct SuggestSettings {
  ModelOrSheet first;
  bool append = false;
  DomainSettings domain;
  Index n = 1;
  SuggestOptions options;
  Source candidates;
  std::optional<std::vector<double>> costs;
  Source pending;
  std::string output;
  TableSettings tables;

  void declare(OptionTable& table) {
    first.declare(table);
    domain.declare_for_model(table);
    domain.declare_active(table);
    table.add("n", n, "How many points").flag("-n,--points");
    table
        .word(
            "goal", [this](const auto& word) { options.goal = parse_goal(word); },
            "explore (default); or minimize or maximize, for a model's only output")
        .in(Group::goals);
    declare_goals(table, options.goals);
    declare_events(table, options.goals.event, options.goals.correlation,
                   "Choose runs for the probability of this");
    table.add("append", append,
              "Add the points to the table of runs, which is made if it is not there");
    first.declare_columns(table);
    table.add("candidates", candidates, "Choose among the rows of this table").file();
    table
        .add("costs", costs,
             "Of a run at each level of fidelity, the cheapest first; also chooses the level")
        .value("C,...");
    table.add("pending", pending, "Points that are still running").file();
    table.add("output", output, "The output to follow, if the model has several")
        .in(Group::goals)
        .flag("--outputs")
        .value("Y")
        .without({"minimize", "maximize"});
    table.add("seed", options.seed, "Seeds the candidate points").in(Group::method);
    tables.declare(table);
  }
};

Index followed_output(const Model& model, const SuggestSettings& job) {
  const Words& names = model.data().outputs;
  const Goals& goals = job.options.goals;
  const bool follows_all = detail::has_objective(goals) || !goals.event.empty() ||
                           (model.options().curve && job.options.goal == Goal::explore);
  if (follows_all || (job.output.empty() && names.size() == 1)) return 0;
  for (Index k = 0; k < std::ssize(names); ++k) {
    if (names[k] == job.output || std::to_string(k + 1) == job.output) return k;
  }
  throw Error(job.output.empty() ? "The model has several outputs"
                                 : fmt::format("The model has no output '{}'", job.output),
              fmt::format("Choose one with {}: {}",
                          detail::in_callers_terms({"--outputs", "output=", "output"}),
                          fmt::join(names, ", ")));
}

/// With all their columns, since people know a candidate by its name.
Table chosen_candidates(const Table& table, const Points& candidates, const Points& chosen) {
  std::vector<Index> rows;
  for (const auto& point : chosen.rowwise()) {
    Index row = 0;
    while (candidates.row(row) != point) ++row;
    rows.push_back(row);
  }
  return table.select_rows(rows);
}

LevelledPoints next_runs(const GaussianProcess& model, const SuggestSettings& job) {
  if (!job.domain.is_given()) {
    return job.costs ? suggest_levels(model, job.n, *job.costs, job.options)
                     : LevelledPoints{quince::suggest(model, job.n, job.options)};
  }
  const std::shared_ptr<const Domain> domain = job.domain.domain(model);
  return job.costs ? suggest_levels(model, *domain, job.n, *job.costs, job.options)
                   : LevelledPoints{quince::suggest(model, *domain, job.n, job.options)};
}

Result<LevelledPoints> from_model(const GaussianProcess& model, SuggestSettings& job,
                                  const Caller& caller) {
  job.options.output = followed_output(model, job);
  job.options.progress = caller.progress;
  job.options.warn = caller.warn;
  std::optional<Table> listed;
  const auto queries = [&](const Source& source, std::optional<Table>& table) -> Points {
    if (source.array) return source.array();
    if (!source.is_given()) return {};
    return select_inputs(table.emplace(job.tables.read(source, caller)), model.data());
  };
  job.options.pending = queries(job.pending, listed);
  listed.reset();
  job.options.candidates = queries(job.candidates, listed);
  if (job.candidates.is_given() && job.options.candidates.rows() == 0) {
    throw Error(listed ? listed->source() + " has no candidates" : "There are no candidates",
                "Give a row for each");
  }
  if (!job.candidates.is_given() && job.domain.text.empty() && !model.options().domain) {
    warn(caller, {fmt::format("The model was fitted without a domain, so the points lie in the "
                              "bounding box of its runs. Give another with {}.",
                              detail::option_name("domain"))});
  }
  const auto next = std::make_shared<LevelledPoints>(next_runs(model, job));
  return {next, nullptr, [next, model, listed, candidates = job.options.candidates] {
            Table table = listed ? chosen_candidates(*listed, candidates, next->points)
                                 : to_table(next->points, model);
            const std::vector<double> levels(next->fidelity.begin(), next->fidelity.end());
            if (!levels.empty()) table.append("fidelity", Vector::Map(levels.data(), table.rows()));
            return table;
          }};
}

/// The rows that have all their inputs.
Points points_on_sheet(const Table& sheet, const Domain& domain) {
  const std::vector<Index> columns = sheet.columns(domain.names());
  const Table filled = detail::with_idle_cells_filled(sheet, domain.variables(), columns);
  return to_points(filled.select_rows(filled.complete_rows(columns)), domain, columns);
}

/// While a sheet has too few results for a model, the points fill the gaps between its rows.
Result<LevelledPoints> from_design(const Table& sheet, const std::shared_ptr<const Domain>& domain,
                                   const SuggestSettings& job, const Caller& caller) {
  if (job.candidates.is_given() || job.costs || job.pending.is_given()) {
    throw Error(
        "The table has too few results to choose among candidates or levels, or to allow for other "
        "pending runs",
        "Start with 'quince design'");
  }
  if (job.n < 1 || job.n > 10'000)
    throw Error(fmt::format("{} points cannot be suggested", job.n), "Ask for 1 to 10000");
  const detail::SearchSpace space(*domain, job.options.goals.fix);
  const Points made =
      sheet.cols() > 0 ? points_on_sheet(sheet, *domain) : Points(0, domain->dimension());
  const Points added = detail::first_design(space, made.rows() + job.n, made, job.options.seed,
                                            [](Index, double value) { return value; });
  if (added.rows() == 0)
    throw Error("No point of the domain is left that has not been run or suggested",
                "Widen the domain");
  warn(caller,
       {"There are too few results for a model yet, so these points are spread over the domain."});
  const Points points = added.topRows(std::min(job.n, added.rows()));
  return {std::make_shared<LevelledPoints>(LevelledPoints{points}), domain,
          [points, domain] { return to_table(points, *domain); }};
}

/// With an empty column for each output.
void start_sheet(const std::string& path, Table rows, const Words& outputs) {
  for (const std::string& name : outputs) rows.append(name, Words(rows.rows()));
  write_table(path, rows);
}

Result<LevelledPoints> from_sheet(SuggestSettings& job, const Caller& caller) {
  constexpr Index fewest_results = 6;
  const std::string& path = job.first.source.text;
  job.domain.text = job.domain.text.empty()
                        ? ""
                        : detail::with_varied_inputs(job.domain.text, job.options.goals.vary);
  const std::shared_ptr<const Domain> domain =
      job.domain.text.empty() ? nullptr : job.domain.domain();
  const bool is_new = job.append && !job.first.exists();
  if (is_new && !domain)
    throw UsageError(fmt::format("There is no file {}, and no domain to start it from", path),
                     "Give a " + detail::option_name("domain"));
  const Table sheet = is_new ? Table() : job.tables.read(job.first.source, caller);
  const ColumnChoice columns =
      job.first.columns_for(sheet, job.options.goals, job.output, domain.get());
  if (is_new) {
    RunOptions asked;
    asked.goals = job.options.goals;
    detail::check_goals(*domain, asked, columns.outputs);
  }
  const std::vector<Index> outputs = is_new                    ? std::vector<Index>()
                                     : columns.outputs.empty() ? std::vector{sheet.cols() - 1}
                                                               : sheet.columns(columns.outputs);
  const bool has_model = !domain || std::ssize(sheet.complete_rows(outputs)) >= fewest_results;
  Result<LevelledPoints> next =
      has_model
          ? from_model(GaussianProcess(fit_sheet(sheet, columns, domain, caller)), job, caller)
          : from_design(sheet, domain, job, caller);
  if (!job.append) return next;
  Table rows = next.table();
  if (is_new) {
    start_sheet(path, rows,
                columns.outputs.empty() ? default_output_names(rows.names(), 1) : columns.outputs);
    return next;
  }
  // A candidate brings all its columns, of which the sheet may lack some.
  std::vector<Index> shared;
  for (Index j = 0; j < rows.cols(); ++j) {
    if (sheet.find(rows.name(j))) shared.push_back(j);
  }
  append_to_table(path, rows.select_columns(shared), job.tables.options);
  return next;
}

Result<LevelledPoints> run_suggest(const Arguments& given, const Caller& caller) {
  auto job = settings_of<SuggestSettings>(given, caller);
  const bool is_sheet = job.first.is_sheet();
  if (job.append && (!is_sheet || job.first.source.text.empty())) {
    throw UsageError(detail::option_name("append") + " adds rows to a file with a table of runs",
                     "Give that file, like lab.xlsx, in place of the model");
  }
  return is_sheet ? from_sheet(job, caller)
                  : from_model(GaussianProcess(job.first.model(caller)), job, caller);
}

}  // namespace

const Job<LevelledPoints> suggest{options_of<SuggestSettings>, run_suggest};

}  // namespace quince::jobs
