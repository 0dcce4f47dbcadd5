#include "models/solver.hpp"

#include <fmt/core.h>

#include "core/memory.hpp"
#include "models/dense/dense.hpp"

namespace quince::detail {

const std::vector<SolverMethods>& solver_table() {
  static const std::vector<SolverMethods> table{
      {"dense", Solver::dense, dense_bytes, dense_cost, dense_solve, dense_restore},
  };
  return table;
}

const SolverMethods& choose_solver(Solver /*wanted*/, const Problem& problem, Criterion criterion) {
  const SolverMethods& methods = solver_table()[0];
  require_memory(methods.bytes(problem, criterion),
                 fmt::format("A {} fit of {} rows", methods.name, problem.runs()),
                 "Fit fewer rows; 'quince design --candidates' picks well-spread ones");
  return methods;
}

}  // namespace quince::detail
