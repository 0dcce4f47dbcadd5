#pragma once

#include "models/fitting/automatic/objective.hpp"

namespace quince::detail {

struct Refitted {
  LatentLeftOut left_out;
  Matrix hessian;  ///< Of the objective. Empty if it could not be found.
};

/// Leave-one-out predictions as they would be if the hyperparameters were fitted again without each
/// run, to first order. Without run i the objective loses that run's own cost cᵢ, so its minimum
/// moves by H⁻¹ ∇cᵢ (Giordano, Stephenson, Liu, Jordan and Broderick, "A Swiss army infinitesimal
/// jackknife"). It takes one evaluation for each hyperparameter.
Refitted refitted_left_out(MemberObjective& objective, const Minimum& minimum);

}  // namespace quince::detail
