#include "models/cross_covariance.hpp"

#include "compute/radial.hpp"

namespace quince::detail {

Vector cross_covariance(const Problem& problem, const Hyperparameters& parameters,
                        const Sites& sites, Index site, std::span<const Index> rows) {
  const int by = sites.derivative(site);
  const Index dimension = problem.dimension();
  const double* query = &sites.points(site, 0);
  Vector result = Vector::Zero(std::ssize(rows));
  compute::Tile squared;
  compute::Tile values;
  compute::Tile slopes;
  const std::array results{values.data(), slopes.data()};

  for (std::size_t t = 0; t < parameters.terms.size(); ++t) {
    const TermScales& term = parameters.terms[t];
    const Vector weights = term.length_scales.cwiseAbs2().cwiseInverse();
    for (Index begin = 0; begin < result.size(); begin += compute::tile_area) {
      const Index count = std::min(compute::tile_area, result.size() - begin);
      const Index whole =
          (count + compute::radial_step - 1) / compute::radial_step * compute::radial_step;
      for (Index k = 0; k < count; ++k) {
        const double* point = &problem.sites.points(rows[begin + k], 0);
        double sum = 0;
        for (Index j = 0; j < dimension; ++j)
          sum += weights[j] * (query[j] - point[j]) * (query[j] - point[j]);
        squared[k] = sum;
      }
      std::fill(squared.begin() + count, squared.begin() + whole, 0);
      problem.functions[t].evaluate(squared.data(), whole,
                                    Derivatives(results).first(by == Sites::value ? 1 : 2));
      for (Index k = 0; by != Sites::value && k < count; ++k) {
        values[k] =
            2 * slopes[k] * weights[by] * (query[by] - problem.sites.points(rows[begin + k], by));
      }
      result.segment(begin, count) +=
          term.variance * Eigen::Map<const Vector>(values.data(), count);
    }
  }
  return result;
}

Vector neighbor_metric(const Hyperparameters& parameters) {
  Vector squares = Vector::Zero(parameters.terms[0].length_scales.size());
  for (const TermScales& term : parameters.terms) {
    squares +=
        term.variance / parameters.total_variance() * term.length_scales.cwiseAbs2().cwiseInverse();
  }
  return squares.cwiseSqrt();
}

}  // namespace quince::detail
