#include <array>
#include <charconv>

#include "core/checks.hpp"
#include "models/option_names.hpp"
#include "models/solver.hpp"

namespace quince {
namespace {

struct NamedObjective {
  std::string_view name;
  Objective objective;
};
constexpr std::array<NamedObjective, 3> objectives{
    {{"ml", Objective::ml}, {"reml", Objective::reml}, {"loo", Objective::loo}}};

}  // namespace

int parse_trend(std::string_view text) {
  std::vector<std::string> names{"none", "constant", "linear", "quadratic"};
  for (int k = 0; k < std::ssize(names); ++k) {
    if (names[k] == text) return no_trend + k;
  }
  int degree = no_trend;
  const char* end = text.data() + text.size();
  if (std::from_chars(text.data(), end, degree).ptr == end && degree >= 0) return degree;
  names.emplace_back("a degree");
  detail::refuse_name("trend", text, names);
}

Objective parse_objective(std::string_view name) {
  return detail::find_named(objectives, "objective", name).objective;
}

Solver parse_solver(std::string_view name) {
  std::vector<std::string> names{"auto"};
  if (name == names[0]) return Solver::automatic;
  for (const detail::SolverMethods& methods : detail::solver_table()) {
    if (methods.name == name) return methods.solver;
    if (names.back() != methods.name) names.push_back(methods.name);
  }
  detail::refuse_name("solver", name, names);
}

std::string detail::name_of(Objective objective) {
  return std::string(objectives.at(static_cast<std::size_t>(objective)).name);
}

std::string detail::name_of(Solver solver) {
  for (const SolverMethods& methods : solver_table()) {
    if (methods.solver == solver) return methods.name;
  }
  return "auto";
}

}  // namespace quince
