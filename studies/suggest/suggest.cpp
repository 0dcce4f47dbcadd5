#include <fmt/ranges.h>

#include <array>
#include <map>
#include <quince/studies/suggest.hpp>

#include "core/checks.hpp"
#include "core/option_name.hpp"
#include "core/stacked.hpp"
#include "models/interface/support.hpp"
#include "studies/suggest/decisive_runs.hpp"
#include "studies/suggest/exploration.hpp"
#include "studies/suggest/improvement.hpp"
#include "studies/suggest/levels.hpp"
#include "studies/suggest/predictive_distribution.hpp"

namespace quince {
namespace detail {
namespace {

Goals suggestion_goals(const Model& model, const SuggestOptions& options) {
  predictor_of(model, options.output);  // Refuses an output that the model lacks.
  Goals goals = options.goals;
  if (options.goal != Goal::explore) {
    if (!goals.minimize.empty() || !goals.maximize.empty()) {
      throw Error("The goal is given in two ways",
                  fmt::format("Leave out {}", option_name("SuggestOptions::goal")));
    }
    std::vector<std::string>& sought =
        options.goal == Goal::minimize ? goals.minimize : goals.maximize;
    sought.push_back(model.data().outputs[options.output]);
  }
  return goals;
}

Points checked_inputs(const Model& model, const Points& points) {
  if (points.rows() == 0) return points;
  Points inputs = as_inputs(model, points);
  check_queries(model, inputs);
  return inputs;
}

/// A fitted noise may be the roughness of a deterministic simulator. This cannot be.
bool replicates_differ(const Dataset& data, const std::vector<Index>& outputs) {
  std::map<std::vector<double>, Index> first_rows;
  for (Index i = 0; i < data.x.rows(); ++i) {
    const auto point = data.x.row(i);
    const Index first = first_rows.try_emplace({point.begin(), point.end()}, i).first->second;
    if (data.y(first, outputs) != data.y(i, outputs)) return true;
  }
  return false;
}

/// Those of the goals, and without an objective also the chosen one, or a few along a curve.
std::vector<Index> followed_outputs(const Model& model, const OutputGoals& goals, Index chosen) {
  std::vector<Index> followed = goals.outputs();
  if (!goals.objectives.empty() && !followed.empty()) return followed;
  for (const Index output :
       model.options().curve ? outputs_along_curve(model.data().y, chosen) : std::vector{chosen}) {
    if (std::ranges::count(followed, output) == 0) followed.push_back(output);
  }
  return followed;
}

void check_costs(const Model& model, const std::vector<double>& costs, const OutputGoals& goals,
                 const SuggestOptions& options) {
  const std::string name = in_callers_terms({"--costs", "costs", "suggest_levels"});
  const std::size_t levels = model.data().low_fidelity.size() + 1;
  if (levels == 1) {
    throw Error(name + " needs a model with levels of fidelity",
                "Fit it with " +
                    in_callers_terms({"--low-fidelity", "low_fidelity=", "Dataset::low_fidelity"}));
  }
  if (costs.size() != levels ||
      !std::ranges::all_of(costs, [](double cost) { return cost > 0 && std::isfinite(cost); })) {
    throw Error(fmt::format("The model has {} levels of fidelity", levels),
                fmt::format("Give {} a positive cost for each, the cheapest first", name));
  }
  const char* other = model.options().curve ? "a curve"
                      : !goals.quantities().empty() || !options.goals.event.empty()
                          ? "objectives or bounds on outputs"
                      : options.pending.rows() > 0 ? "pending runs"
                                                   : nullptr;
  if (other != nullptr) {
    throw Error(fmt::format("{} is not offered with {}", name, other),
                "Without costs, all points are for the dearest level");
  }
}

/// About the last `count` points of a batch.
std::vector<std::string> doubts_about(const Batch& batch, const Model& model,
                                      const OutputGoals& goals, Index count) {
  // To explore is to go where the runs are not.
  if (goals.quantities().empty() || goals.varies) return {};
  const Points chosen = batch.running().bottomRows(count);
  std::vector<std::string> found = SupportTally(model, chosen).warnings("the suggested points");
  if (goals.bounds.empty()) return found;
  const Points points = stacked(stacked(chosen, batch.runs_inside()), batch.sample(1024, 0).inputs);
  Vector chances = Vector::Zero(points.rows());
  std::vector<std::string> ranges;
  for (const OutputBound& bound : goals.bounds) {
    chances += batch.distribution(bound.output, points, {}).log_chance_within(bound);
    const Vector values = batch.believed(points).col(bound.output);
    ranges.push_back(fmt::format("'{}' from {:.4g} to {:.4g}", goals.names[bound.output],
                                 values.minCoeff(), values.maxCoeff()));
  }
  if (chances.maxCoeff() <= std::log(ruled_out_chance))
    found.push_back(bounds_ruled_out(fmt::format("it has {}", fmt::join(ranges, ", and "))));
  return found;
}

/// Without `costs`, which may be null, it gives no levels.
LevelledPoints next_points(const Model& model, const Domain& domain, Index count,
                           const std::vector<double>* costs, const SuggestOptions& options,
                           bool is_bounded) {
  constexpr Index most = 10000;
  if (count < 1 || count > most) {
    throw Error(fmt::format("{} points cannot be suggested", count),
                fmt::format("Ask for 1 to {}", most));
  }
  const Dataset& data = model.data();
  const Goals asked = suggestion_goals(model, options);
  const OutputGoals goals = resolve_goals(asked, Scope::of(model, domain));
  if (costs != nullptr) check_costs(model, *costs, goals, options);
  const std::vector<Index> followed = followed_outputs(model, goals, options.output);
  const Points named = checked_inputs(model, options.pending);
  const Points pending =
      named.rows() == 0 ? data.pending : stacked(still_pending(data.pending, named), named);
  Observations observed{data.x,
                        data.y,
                        data.failed,
                        costs != nullptr ? Points() : pending,
                        checked_inputs(model, options.candidates),
                        is_bounded,
                        replicates_differ(data, followed)};
  for (const Index output : goals.outputs())
    observed.y.col(output) = central_values(predictor_of(model, output), data.x);
  const SearchSpace space(domain, options.goals.fix);
  observed.y = goals.with_formulas(InputCoding(data, domain).coordinates(data.x), observed.y);
  Batch batch(model, goals, space, support_of(model).chance(), observed);
  Reporter reporter(options.progress, "suggesting", count);
  // A campaign that keeps its seed still gets fresh candidates as its data grows.
  Random random(options.seed, data.x.rows() + data.failed.rows() + pending.rows());
  Index made = 0;
  const bool is_decisive = goals.varies || !asked.event.empty();
  if (is_decisive) {
    const DecisiveSearch search{
        .seed = random.bits(), .tries_rival = data.x.rows() % 2 == 1, .warn = options.warn};
    made = add_decisive_runs(batch, asked, count, search, reporter).value_or(0);
  }
  if (goals.varies && made < count && options.warn) {
    options.warn(
        fmt::format("By the model, {} of these points can change the answer. The {} test "
                    "the model elsewhere.",
                    made == 0 ? "none" : fmt::format("only the first {}", made),
                    made == 0 ? "points" : "others"));
  }
  // Once the best basin has its runs, the next ones look for a better one.
  const auto adds_one = [&] {
    return improve(batch, {}, random) ||
           (goals.objectives.size() == 1 &&
            improve(batch, {.leaves_runs = true, .least_gain = 0}, random));
  };
  for (; !is_decisive && !goals.objectives.empty() && made < count && adds_one(); ++made)
    reporter.advance();
  // Runs that could improve nothing are better spent on testing the model elsewhere.
  const Exploration exploration{.outputs = followed,
                                .bounds = goals.varies ? std::vector<OutputBound>() : goals.bounds,
                                .seed = random.bits()};
  std::vector<Index> levels;
  if (costs != nullptr) {
    levels = explore_levels(batch, count, *costs, exploration, reporter);
    made = std::ssize(levels);
  } else if (made < count) {
    made += explore(batch, count - made, exploration, reporter);
  }
  for (const std::string& doubt : made == count && options.warn
                                      ? doubts_about(batch, model, goals, count)
                                      : std::vector<std::string>())
    options.warn(doubt);
  if (made == count) return {batch.running().bottomRows(count), levels};
  if (batch.listed() > 0) {
    throw Error(fmt::format("Only {} of the candidates can be run and are new", made),
                "Ask for fewer points, or give more candidates");
  }
  throw Error("No point of the domain is left that has not been run or suggested",
              "Ask for fewer points, or widen the domain");
}

LevelledPoints next_in_own_domain(const Model& model, Index count, const std::vector<double>* costs,
                                  const SuggestOptions& options) {
  // Candidates need not lie in the bounding box of the runs.
  const bool is_bounded = model.options().domain || options.candidates.rows() == 0;
  return next_points(model, *domain_of(model), count, costs, options, is_bounded);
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
  return detail::next_points(model, domain, count, nullptr, options, true).points;
}

Points suggest(const GaussianProcess& model, Index count, const SuggestOptions& options) {
  return detail::next_in_own_domain(model, count, nullptr, options).points;
}

LevelledPoints suggest_levels(const GaussianProcess& model, const Domain& domain, Index count,
                              const std::vector<double>& costs, const SuggestOptions& options) {
  return detail::next_points(model, domain, count, &costs, options, true);
}

LevelledPoints suggest_levels(const GaussianProcess& model, Index count,
                              const std::vector<double>& costs, const SuggestOptions& options) {
  return detail::next_in_own_domain(model, count, &costs, options);
}

}  // namespace quince
