#pragma once

#include <quince/studies/propagate.hpp>

#include "core/reporter.hpp"

namespace quince::detail {

/// A model's outputs, and the other functions that its runs leave possible.
class ModelDoubt {
 public:
  /// How many functions are drawn.
  static constexpr Index functions = 400;

  /// It looks for cancellation through `reporter`.
  ModelDoubt(const Model& model, std::uint64_t seed, Reporter& reporter)
      : model_(model), seed_(seed), reporter_(reporter) {}

  const Model& model() const { return model_; }
  /// An RBF has none, and then only mean() may be called.
  bool exists() const;

  Vector mean(Index output, const Points& x) const;
  Vector sd(Index output, const Points& x) const;
  /// How many points it takes to tell the functions apart: more if they agree at more runs.
  Index joint_points() const;
  /// The functions at about that many, one to a column.
  Matrix draw(Index output, const Points& x) const;
  /// The factor on the interval that they give a figure, whose `depth` is 0 for a mean and 1 for a
  /// spread or a far tail.
  double widening(Index output, double depth) const;

 private:
  const Model& model_;
  std::uint64_t seed_;
  Reporter& reporter_;
};

/// Refuses a sample at which an output's values are not all finite.
void require_finite_draws(const Model& model, Index output, bool is_finite);

/// The depth of widening(), for a quantile or an event of this probability.
double depth_in_tail(double probability);

/// A value with its 95% interval: from the same figure of each drawn function, of which there may
/// be none, and from how far sampling may have moved it `down` and `up`.
Figure figure_with_interval(double value, Vector drawn, double widening, double down, double up);

/// The half-width of a 95% interval for the mean of a sample's values, from its sets.
double sampling_error(const Vector& values);

}  // namespace quince::detail
