#pragma once

#include "models/fitting/estimate.hpp"
#include "models/predictors/predictor.hpp"

namespace quince::detail {

/// One Gaussian process or RBF interpolant between its maps: y(x) = g⁻¹(z(u(x))), where u is the
/// InputMap, z the solver's posterior and g the OutputMap.
class Process final : public Predictor {
 public:
  /// Solves for the posterior, taking over what it can from an `earlier` process, which may be
  /// null.
  static std::shared_ptr<const Process> infer(SharedSpec spec, Estimate estimate,
                                              const Process* earlier,
                                              const Progress& progress = {});
  using Several = std::vector<std::shared_ptr<const Process>>;
  /// For outputs that share their matrix, and a solver that can take them together.
  static Several infer_together(const SharedSpec& spec, std::vector<Estimate> estimates,
                                const Progress& progress);
  static Several condition_together(const Several& all, const SharedSpec& more);
  static SharedPredictor load(const Json& json, const LoadContext& context);

  Process(SharedSpec spec, Estimate estimate, Inference inference)
      : spec_(std::move(spec)), estimate_(std::move(estimate)), inference_(std::move(inference)) {}

  Moments moments(const PointsView& x, Spread spread) const override;
  Matrix quantiles(const PointsView& x, const Vector& probabilities, Spread spread) const override;
  Points gradient(const PointsView& x) const override;
  std::vector<std::string> gradient_warnings() const override;
  Matrix covariance(const PointsView& x, Spread spread) const override;
  Samples sample(const PointsView& x, Index count, std::uint64_t seed,
                 Spread spread) const override;
  Vector latent_mean(const PointsView& x) const override;
  Matrix latent_covariance(const PointsView& x) const override;
  double latent_prior_variance() const override {
    return estimate_.widening * parameters().total_variance();
  }
  double latent_noise() const override;
  Moments latent_moments(const PointsView& x, Spread spread) const override;
  std::vector<LatentMember> latent_members() const override { return {{1, this, &scaled().map}}; }
  Matrix latent_swaps(const PointsView& a, const PointsView& b, const Swaps& swaps) const override;
  bool has_quick_gradient() const override { return posterior().pointwise() != nullptr; }
  Points latent_gradients(const VectorView& x, const PointsView& others,
                          const VectorView& weights) const override;
  Vector latent_noise_at(const PointsView& x) const override;
  bool has_varying_noise() const override { return spec_->noise_shape != nullptr; }
  HeldOut leave_one_out() const override { return leave_out(false); }
  HeldOut leave_sites_out() const override { return leave_out(true); }
  HeldOut test(const Dataset& data) const override;
  SharedPredictor condition(const SharedSpec& more, std::vector<Finding>& warnings) const override;
  OutputSummary describe() const override;
  std::string solver_name() const override { return estimate_.solver->name; }
  Json save() const override;
  FormulaNode formula(Formula& all) const override;

  /// The means of `all` the outputs of an RBF, this one first, if they share their matrix.
  Matrix means_beside(const std::vector<const Process*>& all, const PointsView& x) const;

  /// The same, with its predictive variances times `factor`.
  std::shared_ptr<const Process> widened(double factor) const;

  const ModelSpec& spec() const { return *spec_; }
  const Estimate& estimate() const { return estimate_; }
  const ScaledOutput& scaled() const { return estimate_.scaled; }
  const Problem& problem() const { return *estimate_.scaled.problem; }
  const Hyperparameters& parameters() const { return estimate_.parameters; }
  /// A process that was loaded has only the posterior.
  const Inference& inference() const { return inference_; }
  const Posterior& posterior() const { return *inference_.posterior; }

 private:
  Sites sites_at(const PointsView& x) const { return {spec_->inputs.apply(x)}; }
  /// Whether the mean of the output depends on the latent variance.
  bool mean_needs_variance() const { return spec_->is_gp() && !scaled().map.is_linear(); }
  /// The noise that is not known row by row, widened if it was fitted.
  double own_noise() const {
    return (spec_->fits_noise() ? estimate_.widening : 1) * parameters().noise;
  }
  Estimate kept_for(const ModelSpec& more, std::vector<Finding>& warnings) const;
  Moments latent_at(const Sites& sites, bool with_variance) const;
  Matrix joint_covariance(const PointsView& x, Spread spread) const;
  /// Of the output's mean by each feature, from its slopes by the latent mean and variance.
  Points feature_gradient(const Sites& sites, const OutputMap::MeanSlopes& outer,
                          const std::vector<InputMap::Link>& links) const;
  Vector variance_slope(const Sites& sites, int feature) const;
  HeldOut leave_out(bool with_replicates) const;
  /// From the latent moments of new observations at rows whose outputs are `truth`.
  HeldOut held_out(std::vector<Index> rows, const Vector& truth, Moments latent) const;

  SharedSpec spec_;
  Estimate estimate_;
  Inference inference_;
};

}  // namespace quince::detail
