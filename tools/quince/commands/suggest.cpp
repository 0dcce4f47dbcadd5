#include <fmt/ranges.h>

#include <memory>
#include <quince/core/error.hpp>
#include <quince/models/model_domain.hpp>
#include <quince/models/model_file.hpp>
#include <quince/studies/suggest.hpp>

#include "command.hpp"
#include "console.hpp"
#include "domain_arguments.hpp"
#include "goal_arguments.hpp"
#include "table_arguments.hpp"

namespace quince::tool {
namespace {

struct SuggestCommandLine {
  std::string model;
  DomainArguments domain;
  std::int64_t count = 1;
  std::string goal = "explore";
  Goals goals;
  std::string pending;
  std::string candidates;
  std::vector<double> costs;
  std::string output_name;
  std::uint64_t seed = 0;
  TableArguments table;
  OutputArgument output;
};

Index followed_output(const Dataset& data, const std::string& name) {
  if (name.empty() && data.outputs.size() == 1) return 0;
  for (Index k = 0; k < std::ssize(data.outputs); ++k) {
    if (data.outputs[k] == name || std::to_string(k + 1) == name) return k;
  }
  throw Error(name.empty() ? "The model has several outputs"
                           : fmt::format("The model has no output '{}'", name),
              fmt::format("Choose one with --outputs: {}", fmt::join(data.outputs, ", ")));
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

void run_suggest(const SuggestCommandLine& given) {
  given.output.check({given.model, given.pending, given.candidates, given.domain.text()});
  const GaussianProcess model(load(given.model));
  const bool has_objective = !given.goals.minimize.empty() || !given.goals.maximize.empty();
  if (has_objective && !given.output_name.empty())
    throw UsageError("--minimize and --maximize name their own outputs. Leave out --outputs.");
  const bool follows_curve = model.options().curve && given.goal == "explore";
  SuggestOptions options{.goal = parse_goal(given.goal),
                         .output = has_objective || follows_curve
                                       ? 0
                                       : followed_output(model.data(), given.output_name),
                         .seed = given.seed,
                         .progress = progress_bar(),
                         .goals = given.goals};
  if (!given.pending.empty())
    options.pending = select_inputs(given.table.read(given.pending), model.data());
  const std::shared_ptr<const Domain> domain = given.domain.domain(model);
  const auto write_next = [&](const std::function<Table(const Points&)>& table_of) {
    if (given.costs.empty()) {
      return given.output.write(table_of(domain ? suggest(model, *domain, given.count, options)
                                                : suggest(model, given.count, options)));
    }
    const auto [points, levels] =
        domain ? suggest_levels(model, *domain, given.count, given.costs, options)
               : suggest_levels(model, given.count, given.costs, options);
    Table table = table_of(points);
    table.append("fidelity",
                 Eigen::VectorX<Index>::Map(levels.data(), points.rows()).cast<double>());
    given.output.write(table);
  };
  if (!given.candidates.empty()) {
    const Table table = given.table.read(given.candidates);
    if (table.rows() == 0)
      throw Error(table.source() + " has no candidates", "Give it a row for each");
    options.candidates = select_inputs(table, model.data());
    return write_next(
        [&](const Points& chosen) { return chosen_candidates(table, options.candidates, chosen); });
  }
  if (!given.domain.given() && !model.options().domain) {
    warn(
        {"The model was fitted without a domain, so the points lie in the bounding box of its "
         "runs. Give another with --domain."});
  }
  write_next([&](const Points& chosen) { return to_table(chosen, model); });
}

std::function<void()> set_up_suggest(Arguments& arguments) {
  const auto given = std::make_shared<SuggestCommandLine>();
  arguments.add("MODEL", given->model, "A file that 'quince fit -o' wrote").required();
  given->domain.declare_shape(arguments, "the model's, or its runs' bounding box");
  arguments.add("-n,--points", given->count, "How many points");
  arguments.add("--goal", given->goal, "explore, minimize or maximize");
  declare_goals(arguments, given->goals);
  arguments.add("--candidates", given->candidates, "Choose among the rows of this table")
      .value_name("FILE");
  arguments
      .add("--costs", given->costs,
           "Of a run at each level of fidelity, the cheapest first; also chooses the level")
      .value_name("C,...");
  arguments.add("--pending", given->pending, "Points that are still running").value_name("FILE");
  arguments.add("--outputs", given->output_name, "The output to follow, if the model has several")
      .value_name("Y");
  arguments.add("--seed", given->seed, "Seeds the candidate points");
  given->table.declare(arguments);
  given->output.declare(arguments);
  return [given] { run_suggest(*given); };
}

const Command suggest_command(
    {.name = "suggest",
     .position = 90,
     .summary = "Choose the next points to run",
     .example = "quince suggest model.json --domain box:t=300..400,p=1..5 -n 4 --goal minimize"},
    set_up_suggest);

}  // namespace
}  // namespace quince::tool
