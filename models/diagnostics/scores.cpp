#include "models/diagnostics/scores.hpp"

#include <cmath>

namespace quince::detail {

Scores score(const Vector& truth, const HeldOut& predicted, bool has_error_bars) {
  constexpr double quantile_975 = 1.959963984540054;
  const double unknown = std::nan("");
  if (predicted.rows.empty()) return {unknown, unknown, unknown, unknown, unknown};

  const Vector values = truth(predicted.rows);
  const Vector& normal = predicted.normal_scores;
  const Vector errors = (values - predicted.mean).cwiseAbs();
  const double spread = Vector(values.array() - values.mean()).stableNorm();
  // No error bar accounts for rounding, and nobody needs it to.
  const double rounding = 1e-9 * spread / std::sqrt(errors.size());
  const double coverage = !has_error_bars
                              ? unknown
                              : (normal.array().abs() <= quantile_975 || errors.array() < rounding)
                                    .cast<double>()
                                    .mean();
  const double unexplained = errors.stableNorm() / spread;
  const bool varies = values.maxCoeff() > values.minCoeff();
  return {.rmse = errors.stableNorm() / std::sqrt(errors.size()),
          .mae = errors.mean(),
          .max_error = errors.maxCoeff(),
          .q2 = varies ? 1 - unexplained * unexplained : unknown,
          .coverage95 = coverage};
}

}  // namespace quince::detail
