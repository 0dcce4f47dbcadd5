#include <algorithm>
#include <charconv>
#include <quince/models/option_table.hpp>

#include "core/checks.hpp"

namespace quince {
namespace {

template <class Enumeration, class Names>
Enumeration parse_enumerator(std::string_view kind, const Names& names, std::string_view name) {
  const auto found = std::find(names.begin(), names.end(), name);
  if (found == names.end()) detail::refuse_name(kind, name, {names.begin(), names.end()});
  return static_cast<Enumeration>(found - names.begin());
}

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
  return parse_enumerator<Objective>("objective", detail::objective_names, name);
}

Solver parse_solver(std::string_view name) {
  return parse_enumerator<Solver>("solver", detail::solver_names, name);
}

}  // namespace quince
