#include <fmt/core.h>

#include <array>
#include <quince/studies/suggest.hpp>

#include "core/checks.hpp"
#include "studies/suggest/exploration.hpp"
#include "studies/suggest/improvement.hpp"

namespace quince {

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
  using namespace detail;
  constexpr Index most = 10000;
  if (count < 1 || count > most) {
    throw Error(fmt::format("{} points cannot be suggested", count),
                fmt::format("Ask for 1 to {}", most));
  }
  Batch batch(model, domain, options);
  Reporter reporter(options.progress, "suggesting", count);
  // A campaign that keeps its seed still gets fresh candidates as its data grows.
  Random random(options.seed,
                model.data().x.rows() + model.data().failed.rows() + options.pending.rows());
  Index made = 0;
  for (; options.goal != Goal::explore && made < count && improve(batch, options.goal, random);
       ++made) {
    reporter.advance();
  }
  // Runs that could improve nothing are better spent on testing the model elsewhere.
  if (made < count) explore(batch, count - made, random.bits(), reporter);
  return batch.running().bottomRows(count);
}

Points suggest(const GaussianProcess& model, Index count, const SuggestOptions& options) {
  return suggest(model, *domain_of(model), count, options);
}

}  // namespace quince
