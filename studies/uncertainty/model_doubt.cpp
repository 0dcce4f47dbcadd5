// A figure's distribution over the functions of the posterior (Oakley and O'Hagan, "Bayesian
// inference for the uncertainty distribution of computer model outputs").
//
// That alone is too narrow. A fit takes its hyperparameters as known, and a stationary process
// misjudges peaks and plateaus, which matters little to a mean and much to a spread or a tail. So
// the interval is widened as Student's is, and by factors that were calibrated on poor models of
// sixteen test functions. The cases poor-* of benchmarks/peers/uses.py check them, also on other
// functions.
#include "studies/uncertainty/model_doubt.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <boost/math/distributions/students_t.hpp>
#include <cmath>

#include "models/interface/access.hpp"
#include "studies/uncertainty/input_distribution.hpp"

namespace quince::detail {
namespace {

template <class Work>
Vector by_blocks_of_rows(const Points& x, Reporter& reporter, const Work& work) {
  constexpr Index block = 4608;
  Vector values(x.rows());
  for (Index begin = 0; begin < x.rows(); begin += block, reporter.advance(0)) {
    const Index count = std::min(block, x.rows() - begin);
    values.segment(begin, count) = work(x.middleRows(begin, count));
  }
  return values;
}

}  // namespace

bool ModelDoubt::exists() const { return is_gaussian_process(model_); }

Index ModelDoubt::joint_points() const {
  return std::clamp<Index>(8 * model_.data().x.rows(), 512, 1024);
}

Vector ModelDoubt::mean(Index output, const Points& x) const {
  return by_blocks_of_rows(x, reporter_, [&](const PointsView& rows) {
    return predictor_of(model_, output).moments(rows, Spread::none).mean;
  });
}

Vector ModelDoubt::sd(Index output, const Points& x) const {
  const Vector variances = by_blocks_of_rows(x, reporter_, [&](const PointsView& rows) {
    return predictor_of(model_, output).moments(rows, Spread::function).variance;
  });
  return variances.cwiseSqrt();
}

Matrix ModelDoubt::draw(Index output, const Points& x) const {
  reporter_.advance(0);
  return predictor_of(model_, output).sample(x, functions, seed_, Spread::function).values;
}

double ModelDoubt::widening(Index output, double depth) const {
  const OutputSummary& fitted = model_.summary().outputs[output];
  // The automatic model has already widened its members by their refitted errors.
  if (!fitted.members.empty()) return std::lerp(1.1, 1.35, depth);
  const double flattery =
      fitted.refitted && fitted.loo.rmse > 0 ? fitted.refitted->rmse / fitted.loo.rmse : 1;
  const Index parameters = std::ssize(active_inputs(model_)) + 3;
  const boost::math::students_t student(std::max<double>(model_.data().x.rows() - parameters, 3));
  const double wanted = std::lerp(1.15, 1.55, depth) * quantile(student, 0.975) / 1.96 *
                        std::pow(std::clamp(flattery, 1.0, 4.0), 0.3);
  return std::max(1.0, wanted / std::sqrt(fitted.widening));
}

void require_finite_draws(const Model& model, Index output, bool is_finite) {
  if (is_finite) return;
  throw Error(
      fmt::format("The model of '{}' overflows at some of the draws", model.data().outputs[output]),
      "Check the units of the distributions: they reach very far from the runs");
}

double depth_in_tail(double probability) {
  return std::min(std::abs(probability - 0.5) / 0.45, 1.0);
}

Figure figure_with_interval(double value, Vector drawn, double widening, double down, double up) {
  if (drawn.size() > 0) {
    std::sort(drawn.begin(), drawn.end());
    const Index outside = drawn.size() / 40 - 1;
    const double below = value - drawn[outside];
    const double above = drawn[drawn.size() - 1 - outside] - value;
    // Drawn functions are rougher than the mean, so their figures may all lie to one side of its.
    down = std::hypot(down, widening * std::max(below, above / 3));
    up = std::hypot(up, widening * std::max(above, below / 3));
  }
  return {value, value - down, value + up};
}

double sampling_error(const Vector& values) {
  constexpr double student = 2.1314;  // Its 97.5% point for 15 degrees of freedom.
  static_assert(sample_sets == 16);
  const Index size = values.size() / sample_sets;
  const Vector means = values.head(sample_sets * size).reshaped(sample_sets, size).rowwise().mean();
  return student * Vector(means.array() - means.mean()).stableNorm() /
         std::sqrt(sample_sets * (sample_sets - 1.0));
}

}  // namespace quince::detail
