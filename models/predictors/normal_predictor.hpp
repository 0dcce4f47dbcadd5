#pragma once

#include "models/fitting/model_spec.hpp"
#include "models/predictors/predictor.hpp"
#include "models/transforms/output_map.hpp"

namespace quince::detail {

/// A predictor that is built from others, and takes its output, or the logarithm of it, as normal
/// with their moments. A subclass works on that "linear" scale, and knows nothing of bounds.
class NormalPredictor : public Predictor {
 public:
  Moments moments(const PointsView& x, Spread spread) const override;
  Matrix quantiles(const PointsView& x, const Vector& probabilities, Spread spread) const override;
  Points gradient(const PointsView& x) const override;
  Matrix covariance(const PointsView& x, Spread spread) const override;
  Samples sample(const PointsView& x, Index count, std::uint64_t seed,
                 Spread spread) const override;
  Vector latent_mean(const PointsView& x) const override;
  Moments latent_moments(const PointsView& x, Spread spread) const override;
  std::vector<LatentMember> latent_members() const override { return {{1, this, &standardised_}}; }
  Matrix latent_covariance(const PointsView& x) const override;
  double latent_prior_variance() const override { return 1; }
  double latent_noise() const override { return linear_noise() / (unit() * unit()); }
  HeldOut leave_one_out() const override { return from_linear(linear_left_out(), *spec_->data); }
  HeldOut test(const Dataset& data) const override;
  FormulaNode formula(Formula& all) const override;

  /// Scores predictions on the linear scale, of which it reads the rows, means and variances.
  HeldOut from_linear(HeldOut linear, const Dataset& data) const;

 protected:
  NormalPredictor(SharedSpec spec, Index output);

  virtual Moments linear_moments(const PointsView& x, Spread spread) const = 0;
  virtual Matrix linear_covariance(const PointsView& x, Spread spread) const = 0;
  virtual Points linear_gradient(const PointsView& x) const = 0;
  virtual Samples linear_sample(const PointsView& x, Index count, std::uint64_t seed,
                                Spread spread) const;
  virtual HeldOut linear_left_out() const = 0;
  virtual double linear_noise() const = 0;
  virtual FormulaNode linear_formula(Formula& all) const = 0;

  const ModelSpec& spec() const { return *spec_; }
  Index output() const { return output_; }
  /// The sd of the data on the linear scale.
  double unit() const { return standardised_.scale; }
  /// With all that a predictor of parts has no single value for left unknown.
  OutputSummary blank_summary() const;

 private:
  Moments moments_for_map(const PointsView& x, Spread spread) const;

  SharedSpec spec_;
  Index output_;
  OutputMap map_;           ///< To the linear scale.
  OutputMap standardised_;  ///< On from there to a mean of 0 and a spread of 1.
};

/// Outputs on the linear scale.
Matrix linear_outputs(const ModelSpec& spec, const Dataset& data);

/// The mean variance that a predictor's noise adds at some of these points, in the data's units.
double noise_in_data_units(const Predictor& predictor, const PointsView& x);

}  // namespace quince::detail
