#pragma once

#include <cstdint>
#include <quince/models/model.hpp>

namespace quince::detail {

struct NormalDraws {
  const Vector& mean;
  const Matrix& covariance;
  double prior_variance;  ///< Sets the rounding in the covariance.
  double unit;            ///< The output's sd for a latent one of 1, for a warning.
};

/// z = mean + L ε, with L Lᵀ the covariance (Rasmussen and Williams, "Gaussian Processes for
/// Machine Learning", appendix A.2). Each of a model's `outputs` has its own streams of the seed.
Samples draw_normal(const NormalDraws& from, Index count, std::uint64_t seed, Index output,
                    Index outputs);

}  // namespace quince::detail
