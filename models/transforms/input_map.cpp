#include "models/transforms/input_map.hpp"

#include "models/transforms/transform.hpp"

namespace quince::detail {

InputMap InputMap::of(const Points& x, const FitOptions& options) {
  const Vector low = x.colwise().minCoeff();
  const Vector high = x.colwise().maxCoeff();
  InputMap scaling{low / 2 + high / 2, Vector::Zero(x.cols())};
  const std::vector<double>& fixed = options.length_scale.fixed;
  Vector ranges = high - low;
  for (Index j = 0; j < x.cols(); ++j) {
    if (exceeds_rounding(ranges[j], scaling.centre[j])) continue;
    // With a given length scale, even an input that never varies tells how far a query is.
    ranges[j] = fixed.empty() ? 0 : fixed[j % std::ssize(fixed)];
  }
  for (Index j = 0; j < x.cols(); ++j) {
    if (ranges[j] > 0) scaling.factor[j] = 1 / (options.isotropic ? ranges.maxCoeff() : ranges[j]);
  }
  return scaling;
}

Points InputMap::apply(const PointsView& x) const {
  return (x.rowwise() - centre.transpose()).array().rowwise() * factor.transpose().array();
}

std::vector<int> InputMap::active_inputs() const {
  std::vector<int> active;
  for (int j = 0; j < factor.size(); ++j) {
    if (factor[j] > 0) active.push_back(j);
  }
  return active;
}

}  // namespace quince::detail
