#pragma once

#include <gmock/gmock.h>

#include <quince/models/model.hpp>

#include "support/random_points.hpp"
#include "support/refusal.hpp"

namespace quince::testing {

/// A smooth function of every input, with its gradients, at uniform points.
inline Dataset smooth_data(Index count, Index dimension, std::uint64_t seed = 0) {
  Dataset data{uniform_points(count, dimension, seed), Matrix(count, 1)};
  const Vector rates = Vector::LinSpaced(dimension, 5, 3);
  const Vector phase = data.x * rates;
  data.y = phase.array().sin() + data.x.rowwise().squaredNorm().array() + 2;
  data.gradients = phase.array().cos().matrix() * rates.transpose() + 2 * data.x;
  return data;
}

inline Dataset without_gradients(Dataset data) {
  data.gradients.resize(0, 0);
  return data;
}

inline Dataset smooth_values(Index count, Index dimension, std::uint64_t seed = 0) {
  return without_gradients(smooth_data(count, dimension, seed));
}

inline Vector normal_noise(Index count, double sd, std::uint64_t seed = 0) {
  detail::Random random(seed, 77);
  return Vector::NullaryExpr(count, [&] { return sd * random.normal(); });
}

inline double largest_gap(const Matrix& a, const Matrix& b) {
  return (a - b).cwiseAbs().maxCoeff<Eigen::PropagateNaN>();
}

/// Matches a list of warnings of which one holds `text`.
inline auto warns_of(const std::string& text) {
  return ::testing::Contains(::testing::HasSubstr(text));
}

/// The gradient of a model's mean, by central differences.
inline Points difference_gradient(const Model& model, const Points& queries, double step = 1e-5) {
  Points gradient(queries.rows(), queries.cols());
  for (Index j = 0; j < queries.cols(); ++j) {
    Points above = queries;
    Points below = queries;
    above.col(j).array() += step;
    below.col(j).array() -= step;
    gradient.col(j) = (model.predict(above).mean - model.predict(below).mean) / (2 * step);
  }
  return gradient;
}

}  // namespace quince::testing
