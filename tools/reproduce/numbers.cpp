#include "numbers.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>
#include <quince/geometry/box.hpp>

namespace quince::reproduce {

bool within(double value, double reference, double share) {
  return std::abs(value - reference) <= share * std::abs(reference);
}

double least(const Values& values) {
  return values.empty() ? no_value : *std::min_element(values.begin(), values.end());
}

double greatest(const Values& values) {
  return values.empty() ? no_value : *std::max_element(values.begin(), values.end());
}

double mean(const Values& values) {
  if (values.empty()) return no_value;
  return std::accumulate(values.begin(), values.end(), 0.0) / values.size();
}

double median(Values values) {
  if (values.empty()) return no_value;
  std::sort(values.begin(), values.end());
  return (values[(values.size() - 1) / 2] + values[values.size() / 2]) / 2;
}

double log_slope(const Values& x, const Values& y) {
  double centre = 0;
  for (const double value : x) centre += std::log(value) / x.size();
  double products = 0;
  double squares = 0;
  for (std::size_t i = 0; i < x.size(); ++i) {
    const double offset = std::log(x[i]) - centre;
    products += offset * std::log(y[i]);
    squares += offset * offset;
  }
  return products / squares;
}

double log_interpolate(const Values& x, const Values& y, double at) {
  const auto i = std::upper_bound(x.begin() + 1, x.end() - 1, at) - x.begin();
  return y[i] * std::pow(at / x[i], log_slope({x[i - 1], x[i]}, {y[i - 1], y[i]}));
}

Matrix normal_matrix(Index rows, Index columns, std::uint64_t seed) {
  const Points uniform = Box::cube(2).sample(rows * columns, seed);
  Matrix normal(rows, columns);
  for (Index i = 0; i < normal.size(); ++i) {
    normal(i) =
        std::sqrt(-2 * std::log1p(-uniform(i, 0))) * std::cos(2 * std::numbers::pi * uniform(i, 1));
  }
  return normal;
}

Values prefix_ratios(const Points& points, const Domain& domain) {
  Values ratios(2, no_value);
  for (const Uniformity& prefix : measure_prefixes(points, domain)) {
    ratios.push_back(prefix.mesh_ratio.upper);
  }
  return ratios;
}

}  // namespace quince::reproduce
