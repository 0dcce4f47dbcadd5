#pragma once

#include "models/solver.hpp"

// The solvers whose work grows in step with the rows, since each row meets only its neighbours.
namespace quince::detail {

/// For a GP: Vecchia's approximation, in which each value depends on its nearest predecessors in
/// farthest-point order (Guinness, "Permutation and grouping methods for sharpening Gaussian
/// process approximations").
double vecchia_bytes(const Problem& problem, Criterion criterion);
CostFunction vecchia_cost(SharedProblem problem, CostSettings settings,
                          const Hyperparameters& near);
Solved vecchia_solve(SharedProblem problem, const Hyperparameters& parameters,
                     const Posterior* earlier);
std::shared_ptr<const Posterior> vecchia_restore(SharedProblem problem,
                                                 const Hyperparameters& parameters,
                                                 Solution solution);

/// For an RBF: a partition of unity that blends small interpolants.
double patch_bytes(const Problem& problem, Criterion criterion);
CostFunction patch_cost(SharedProblem problem, CostSettings settings, const Hyperparameters& near);
Solved patch_solve(SharedProblem problem, const Hyperparameters& parameters,
                   const Posterior* earlier);
std::shared_ptr<const Posterior> patch_restore(SharedProblem problem,
                                               const Hyperparameters& parameters,
                                               Solution solution);

}  // namespace quince::detail
