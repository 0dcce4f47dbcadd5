#pragma once

#include "models/solvers/solver.hpp"

// The exact solver, on a full Cholesky factor. With α = K⁻¹(y - Fβ), the posterior mean is
// kᵀα + fᵀβ, and -2 log p(y) = (y - Fβ)ᵀα + log det K + n log 2π (Rasmussen and Williams,
// "Gaussian Processes for Machine Learning", sections 2.2 and 2.7).
namespace quince::detail {

double dense_bytes(const Problem& problem, Criterion criterion);
CostFunction dense_cost(SharedProblem problem, CostSettings settings, const Hyperparameters& near);
Inference dense_solve(SharedProblem problem, const Hyperparameters& parameters,
                      const Posterior* earlier);
std::shared_ptr<const Posterior> dense_restore(SharedProblem problem,
                                               const Hyperparameters& parameters,
                                               Solution solution);

}  // namespace quince::detail
