#include "models/scores.hpp"

#include <cmath>

namespace quince::detail {

Moments unscale(const Setting& setting, const OutputScaling& scaling, Moments scaled) {
  Moments raw = std::move(scaled);
  raw.mean = raw.mean.array() * scaling.scale + scaling.offset;
  raw.variance *= scaling.scale * scaling.scale;
  for (Index i = 0; setting.options.log_output && i < raw.mean.size(); ++i) {
    const bool spread = raw.variance.size() > 0;
    raw.mean[i] = std::exp(raw.mean[i] + (spread ? raw.variance[i] / 2 : 0));
    if (spread) raw.variance[i] = std::expm1(raw.variance[i]) * raw.mean[i] * raw.mean[i];
  }
  return raw;
}

Scores score(const Setting& setting, const OutputScaling& scaling, const Vector& truth,
             const Moments& predicted) {
  constexpr double quantile_975 = 1.959963984540054;
  const double unknown = std::nan("");
  std::vector<Index> rows;
  for (Index i = 0; i < truth.size(); ++i) {
    if (!std::isnan(predicted.mean[i])) rows.push_back(i);
  }
  if (rows.empty()) return {unknown, unknown, unknown, unknown, unknown};

  const Vector values = truth(rows);
  Moments kept{predicted.mean(rows)};
  double coverage = unknown;
  if (setting.is_gp()) {
    kept.variance = predicted.variance(rows);
    Vector scaled = values;
    if (setting.options.log_output) scaled = scaled.array().log();
    scaled = (scaled.array() - scaling.offset) / scaling.scale;
    coverage = ((scaled - kept.mean).array().abs() <= quantile_975 * kept.variance.array().sqrt())
                   .cast<double>()
                   .mean();
  }
  const Vector errors = (values - unscale(setting, scaling, std::move(kept)).mean).cwiseAbs();
  const double spread = Vector(values.array() - values.mean()).stableNorm();
  const double unexplained = errors.stableNorm() / spread;
  const bool varies = values.maxCoeff() > values.minCoeff();
  return {.rmse = errors.stableNorm() / std::sqrt(errors.size()),
          .mae = errors.mean(),
          .max_error = errors.maxCoeff(),
          .q2 = varies ? 1 - unexplained * unexplained : unknown,
          .coverage95 = coverage};
}

}  // namespace quince::detail
