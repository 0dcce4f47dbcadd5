#include "models/scaling.hpp"

#include <cmath>
#include <limits>

namespace quince::detail {
namespace {

/// Whether a spread is more than the rounding of numbers of this size.
bool exceeds_rounding(double spread, double size) {
  return spread > 2 * std::numeric_limits<double>::epsilon() * std::abs(size);
}

}  // namespace

InputScaling InputScaling::of(const Points& x, const FitOptions& options) {
  const Vector low = x.colwise().minCoeff();
  const Vector high = x.colwise().maxCoeff();
  InputScaling scaling{low / 2 + high / 2, Vector::Zero(x.cols())};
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

Points InputScaling::apply(const PointsView& x) const {
  return (x.rowwise() - centre.transpose()).array().rowwise() * factor.transpose().array();
}

std::vector<int> InputScaling::active_inputs() const {
  std::vector<int> active;
  for (int j = 0; j < factor.size(); ++j) {
    if (factor[j] > 0) active.push_back(j);
  }
  return active;
}

OutputScaling OutputScaling::of(const Vector& y, int trend) {
  // Taken about the first value, the mean of a constant is that constant to the bit.
  const double offset = trend == no_trend ? 0 : y[0] + (y.array() - y[0]).mean();
  const double spread = Vector(y.array() - offset).stableNorm() / std::sqrt(y.size());
  if (exceeds_rounding(spread, offset)) return {offset, spread};
  return {offset, offset != 0 ? std::abs(offset) : 1};
}

}  // namespace quince::detail
