#include "studies/jobs/sheet.hpp"

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <quince/models/model_domain.hpp>
#include <set>

#include "core/checks.hpp"
#include "core/option_name.hpp"
#include "io/table/table_access.hpp"
#include "studies/study/sequential_design.hpp"

namespace quince::jobs {
namespace {

/// Without the rows that are only laid out for runs to come, with a number or a date.
Table rows_with_runs(const Table& sheet, const Domain& domain, Words names) {
  if (names.empty()) return sheet;
  for (const Variable& input : domain.variables()) names.push_back(input.name);
  std::set<Index> rows;
  for (const std::string& name : names) {
    const std::optional<Index> column = sheet.find(name);
    if (!column) return sheet;
    for (const Index row : sheet.complete_rows({*column})) rows.insert(row);
  }
  return sheet.select_rows({rows.begin(), rows.end()});
}

}  // namespace

void ModelOrSheet::declare(OptionTable& table) {
  table.add("model", source, "A file that 'quince fit -o' wrote, or a table of runs")
      .flag("MODEL")
      .file()
      .required();
}

void ModelOrSheet::declare_columns(OptionTable& table) {
  declare_pass_fail(table, columns.pass_fail);
  table
      .add("failed", columns.failed,
           "Values in a table of runs that mark a failed one, like -1; or none")
      .in(Group::data)
      .value("VALUE")
      .takes_numbers = true;
}

bool ModelOrSheet::exists() const {
  std::error_code unknown;
  return source.text.empty() || std::filesystem::exists(source.text, unknown);
}

bool ModelOrSheet::is_sheet() const {
  if (source.text.empty()) return !source.model;
  const std::string ending =
      detail::lower_case(std::filesystem::path(source.text).extension().string());
  if (ending == ".csv" || ending == ".xlsx" || ending == ".tsv") return true;
  std::error_code unknown;
  if (ending == ".json" || !std::filesystem::is_regular_file(source.text, unknown)) return false;
  char first = '{';
  std::ifstream(source.text) >> first;
  return first != '{';
}

Model ModelOrSheet::model(const Caller& caller) const {
  if (columns.pass_fail.empty() && columns.failed.empty()) return read_model(source, caller);
  throw UsageError(detail::option_name(columns.failed.empty() ? "pass_fail" : "failed") +
                       " describes a table, and this is a model",
                   "Give it to the fit");
}

ColumnChoice ModelOrSheet::columns_for(const Table& table, const Goals& goals,
                                       const std::string& followed, const Domain* domain) const {
  ColumnChoice chosen = columns;
  detail::Scope known = detail::Scope::of(
      domain != nullptr ? domain->variables() : std::vector<Variable>(), table.names());
  // Without a domain, the inputs that the goals name are told from the outputs by nothing else.
  for (const Words* entries : {&goals.fix, &goals.scatter, &goals.vary}) {
    for (const std::string& entry : domain == nullptr ? *entries : Words())
      known.inputs.push_back({entry.substr(0, entry.find('='))});
  }
  chosen.outputs = detail::names_in(detail::outputs_named(goals, known));
  chosen.pass_fail = detail::pass_fail_outputs(goals, columns.pass_fail, known);
  if (!followed.empty() && std::ranges::count(chosen.outputs, followed) == 0)
    chosen.outputs.push_back(followed);
  return chosen;
}

Model fit_sheet(const Table& table, const ColumnChoice& columns,
                const std::shared_ptr<const Domain>& domain, const Caller& caller) {
  const Dataset data =
      domain ? select_data(rows_with_runs(table, *domain, columns.outputs), *domain, columns)
             : choose_data(table, columns);
  Model model = fit_auto(data, {.progress = caller.progress, .domain = domain});
  warn(caller, model.summary().warnings);
  return model;
}

}  // namespace quince::jobs
