#pragma once

#include "models/solvers/solver.hpp"

// The exact solver for kernels of compact support, on a sparse Cholesky factor P K Pᵀ = L Lᵀ
// (Wendland, "Piecewise polynomial, positive definite and compactly supported radial functions of
// minimal degree").
namespace quince::detail {

/// The length scale at which a support holds about as many rows as the problem's `neighbors`, or
/// infinity if that is all of them. Longer ones would make the matrix dense.
double sparse_length_limit(const Problem& problem);

/// The mean number of rows in a support, from a sample.
double rows_in_support(const Problem& problem, const Hyperparameters& parameters);

double sparse_bytes(const Problem& problem, Criterion criterion);
/// That of the dense solver while it is affordable, and then that of the local one.
CostFunction sparse_cost(SharedProblem problem, CostSettings settings, const Hyperparameters& near);
Inference sparse_solve(SharedProblem problem, const Hyperparameters& parameters,
                       const Posterior* earlier);
std::shared_ptr<const Posterior> sparse_restore(SharedProblem problem,
                                                const Hyperparameters& parameters,
                                                Solution solution);

}  // namespace quince::detail
