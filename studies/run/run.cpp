#include <fmt/format.h>

#include <quince/geometry/box.hpp>
#include <quince/geometry/domain_text.hpp>

#include "core/checks.hpp"
#include "core/option_name.hpp"
#include "core/stacked.hpp"
#include "studies/goals/output_goals.hpp"
#include "studies/run/run_function.hpp"
#include "studies/run/study_files.hpp"
#include "studies/run/study_loop.hpp"
#include "studies/study/history.hpp"
#include "studies/study/rounding.hpp"

namespace quince {
namespace detail {
namespace {

void check_study(Index n, const RunOptions& options) {
  constexpr Index most = 100'000;
  if (n < 1 || n > most) {
    throw Error(fmt::format("A study cannot have {} runs", n),
                fmt::format("Give {} from 1 to {}", in_callers_terms({"-n", "n", "n"}), most));
  }
  if (options.until_q2 && !(*options.until_q2 > 0 && *options.until_q2 < 1)) {
    throw Error(fmt::format("A study cannot wait for a Q² of {}", *options.until_q2),
                "Give a number between 0 and 1, such as 0.99");
  }
  if (!options.along.empty() && !options.pass_fail.empty()) {
    throw Error(fmt::format("{} is not offered together with {}", option_name("along"),
                            option_name("pass_fail")),
                "Leave one of them out");
  }
}

std::vector<std::string> names_of_outputs(const Domain& domain, const RunOptions& options) {
  std::vector<std::string> names = names_in(outputs_named(options.goals, {domain.variables()}));
  for (const std::string& name : options.pass_fail) {
    if (std::ranges::count(names, name) == 0) names.push_back(name);
  }
  return names;
}

Study run_study(const Backend& backend, const SearchSpace& space, const Domain& domain, Index n,
                const RunOptions& options) {
  check_goals(domain, options,
              backend.outputs.empty() ? names_of_outputs(domain, options) : backend.outputs);
  return spend_runs(backend, space, domain_for_model(domain), n, options);
}

/// Between them they have each level of each category that a run may get.
std::vector<Run> example_runs(const SearchSpace& space) {
  const Domain& domain = space.domain();
  const Vector some = space.sample(1, 0).row(0);
  std::vector<Run> runs{run_at(some, domain)};
  for (Index j = 0; j < some.size(); ++j) {
    for (const std::string& level : domain.variables()[j].categories) {
      if (space.is_fixed(j)) continue;
      runs.push_back(runs[0]);
      runs.back().text[j] = level;
    }
  }
  return runs;
}

/// Whether a result that has no name may get this one.
bool is_default_output(const std::string& name, const Domain& domain) {
  return name.starts_with(default_output_names(domain.names(), 1)[0]) &&
         name.find_first_not_of("0123456789", 1) == std::string::npos;
}

}  // namespace

Study run_function(const TestFunction& function, const std::string& text, const Domain& domain,
                   Index n, const RunOptions& options) {
  check_study(n, options);
  const Simulator simulator = [&](const Run& run) -> RunResult {
    try {
      return {{function(run.point)}};
    } catch (const Cancelled&) {
      throw;
    } catch (const std::exception& fault) {
      return {.cause = std::string("an exception was thrown: ") + fault.what()};
    }
  };
  Backend backend = function_backend(simulator, options, n);
  backend.outputs = default_output_names(domain.names(), 1);
  backend.settings["function"] = text;
  return run_study(backend, SearchSpace(domain, options.goals.fix), domain, n, options);
}

}  // namespace detail

Study run(const SimulatorCommand& command, const Domain& domain, Index n,
          const RunOptions& options) {
  using namespace detail;
  check_study(n, options);
  const SearchSpace space(domain, options.goals.fix);
  SimulatorCommand named = command;
  const std::vector<std::string> outputs = names_of_outputs(domain, options);
  const auto is_default = [&](const std::string& name) { return is_default_output(name, domain); };
  if (named.results.empty() && options.along.empty() && !std::ranges::all_of(outputs, is_default))
    named.results = outputs;
  if (command.results.empty()) check_goals(domain, options, outputs);
  const std::optional<Backend> backend =
      command_backend(named, domain.names(), example_runs(space), options, n);
  if (!backend) return {};
  check_formats(space, backend->as_sent);
  RunOptions with_folder = options;
  if (options.dir.empty()) with_folder.dir = default_study_folder;
  return run_study(*backend, space, domain, n, with_folder);
}

Study run(const Simulator& simulator, const Domain& domain, Index n, const RunOptions& options) {
  using namespace detail;
  check_study(n, options);
  return run_study(function_backend(simulator, options, n), SearchSpace(domain, options.goals.fix),
                   domain, n, options);
}

Study run(const TestFunction& function, const Domain& domain, Index n, const RunOptions& options) {
  return detail::run_function(function, "", domain, n, options);
}

}  // namespace quince
