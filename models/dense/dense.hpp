#pragma once

#include "models/solver.hpp"

// The exact solver, on a full Cholesky factor.
namespace quince::detail {

double dense_bytes(const Problem& problem, Criterion criterion);
CostFunction dense_cost(SharedProblem problem, CostSettings settings, const Hyperparameters& near);
Solved dense_solve(SharedProblem problem, const Hyperparameters& parameters,
                   const Posterior* earlier);
std::shared_ptr<const Posterior> dense_restore(SharedProblem problem,
                                               const Hyperparameters& parameters,
                                               Solution solution);

}  // namespace quince::detail
