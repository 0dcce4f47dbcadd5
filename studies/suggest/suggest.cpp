#include <fmt/core.h>

#include <array>
#include <quince/studies/suggest.hpp>

#include "core/checks.hpp"
#include "core/option_name.hpp"
#include "studies/suggest/exploration.hpp"
#include "studies/suggest/improvement.hpp"

namespace quince {
namespace detail {
namespace {

OutputGoals suggestion_goals(const Model& model, const SuggestOptions& options) {
  predictor_of(model, options.output);  // Refuses an output that the model lacks.
  OutputGoals goals = resolve_goals(options.goals, model.data().outputs);
  if (options.goal == Goal::explore) return goals;
  if (!goals.objectives.empty()) {
    throw Error("The goal is given in two ways",
                fmt::format("Leave out {}", option_name("SuggestOptions::goal")));
  }
  goals.objectives = {{options.output, options.goal == Goal::minimize ? 1.0 : -1.0}};
  return goals;
}

Points checked_inputs(const Model& model, const Points& points) {
  if (points.rows() == 0) return points;
  Points inputs = as_inputs(model, points);
  check_queries(model, inputs);
  return inputs;
}

Points next_points(const Model& model, const Domain& domain, Index count,
                   const SuggestOptions& options, bool is_bounded) {
  constexpr Index most = 10000;
  if (count < 1 || count > most) {
    throw Error(fmt::format("{} points cannot be suggested", count),
                fmt::format("Ask for 1 to {}", most));
  }
  const Dataset& data = model.data();
  const OutputGoals goals = suggestion_goals(model, options);
  Campaign campaign{data.x,
                    data.y,
                    data.failed,
                    checked_inputs(model, options.pending),
                    checked_inputs(model, options.candidates),
                    is_bounded};
  for (const Index output : goals.outputs())
    campaign.y.col(output) = central_values(predictor_of(model, output), data.x);
  const SearchSpace space(domain, options.goals.fix);
  const SuccessChance chance(model, data.x, data.failed);
  Batch batch(model, space, chance, campaign);
  Reporter reporter(options.progress, "suggesting", count);
  // A campaign that keeps its seed still gets fresh candidates as its data grows.
  Random random(options.seed, data.x.rows() + data.failed.rows() + options.pending.rows());
  Index made = 0;
  for (; !goals.objectives.empty() && made < count && improve(batch, goals, {}, random); ++made)
    reporter.advance();
  // Runs that could improve nothing are better spent on testing the model elsewhere.
  Exploration exploration{
      .outputs = goals.outputs(), .bounds = goals.bounds, .seed = random.bits()};
  if (goals.objectives.empty() && std::ranges::count(exploration.outputs, options.output) == 0)
    exploration.outputs.push_back(options.output);
  if (made < count) made += explore(batch, count - made, exploration, reporter);
  if (made == count) return batch.running().bottomRows(count);
  if (batch.listed() > 0) {
    throw Error(fmt::format("Only {} of the candidates can be run and are new", made),
                "Ask for fewer points, or give more candidates");
  }
  throw Error("No point of the domain is left that has not been run or suggested",
              "Ask for fewer points, or widen the domain");
}

}  // namespace
}  // namespace detail

Goal parse_goal(std::string_view name) {
  struct Entry {
    std::string_view name;
    Goal goal;
  };
  constexpr std::array<Entry, 3> goals{
      {{"explore", Goal::explore}, {"minimize", Goal::minimize}, {"maximize", Goal::maximize}}};
  return detail::find_named(goals, "goal", name).goal;
}

Points suggest(const GaussianProcess& model, const Domain& domain, Index count,
               const SuggestOptions& options) {
  return detail::next_points(model, domain, count, options, true);
}

Points suggest(const GaussianProcess& model, Index count, const SuggestOptions& options) {
  // Candidates need not lie in the bounding box of the runs.
  const bool is_bounded = model.options().domain || options.candidates.rows() == 0;
  return detail::next_points(model, *domain_of(model), count, options, is_bounded);
}

}  // namespace quince
