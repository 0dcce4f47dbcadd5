#include "studies/uncertainty/central_values.hpp"

namespace quince::detail {

Vector central_values(const Predictor& output, const Points& points) {
  Vector sum = Vector::Zero(points.rows());
  if (points.rows() == 0) return sum;
  for (const auto& [weight, process, map] : output.latent_members()) {
    sum += weight * (map->transform.is("probit") ? process->moments(points, Spread::none).mean
                                                 : map->inverse(process->latent_mean(points)));
  }
  return sum;
}

Matrix swapped_central_values(const Predictor& output, const Points& a, const Points& b,
                              const Swaps& swaps) {
  Vector sum = Vector::Zero(a.rows() * (std::ssize(swaps) + 1));
  for (const auto& [weight, process, map] : output.latent_members()) {
    sum += weight * (map->transform.is("probit")
                         ? central_values(*process, swapped_points(a, b, swaps))
                         : map->inverse(process->latent_swaps(a, b, swaps).reshaped()));
  }
  return sum.reshaped(a.rows(), std::ssize(swaps) + 1);
}

}  // namespace quince::detail
