#pragma once

#include "models/predictors/process.hpp"

namespace quince::detail {

/// p(y | x) = Σₖ wₖ pₖ(y | x), for processes pₖ that each have their own maps. Its variance holds
/// theirs and their disagreement (Yao, Vehtari, Simpson and Gelman, "Using stacking to average
/// Bayesian predictive distributions").
class Mixture final : public Predictor {
 public:
  struct Component {
    double weight;
    std::shared_ptr<const Process> process;
  };

  /// The weights sum to 1.
  Mixture(SharedSpec spec, Index output, std::vector<Component> components);
  static SharedPredictor load(const Json& json, const LoadContext& context);

  Moments moments(const PointsView& x, Spread spread) const override;
  Matrix quantiles(const PointsView& x, const Vector& probabilities, Spread spread) const override;
  Points gradient(const PointsView& x) const override;
  std::vector<std::string> gradient_warnings() const override;
  Matrix covariance(const PointsView& x, Spread spread) const override;
  Samples sample(const PointsView& x, Index count, std::uint64_t seed,
                 Spread spread) const override;
  // The normal distribution with the mixture's mean and covariance.
  Vector latent_mean(const PointsView& x) const override;
  Matrix latent_covariance(const PointsView& x) const override;
  double latent_prior_variance() const override;
  double latent_noise() const override;
  Moments latent_moments(const PointsView& x, Spread spread) const override;
  std::vector<LatentMember> latent_members() const override;
  bool has_quick_gradient() const override;
  Vector latent_noise_at(const PointsView& x) const override;
  bool has_varying_noise() const override { return spec_->noise_shape != nullptr; }
  HeldOut leave_one_out() const override;
  HeldOut leave_sites_out() const override;
  HeldOut test(const Dataset& data) const override;
  SharedPredictor condition(const SharedSpec& more, std::vector<Finding>& warnings) const override;
  OutputSummary describe() const override;
  std::string solver_name() const override { return components_[0].process->solver_name(); }
  Json save() const override;
  FormulaNode formula(Formula& all) const override;

  /// The mixture of at most `count` of its components.
  SharedPredictor heaviest(Index count) const;

  const std::vector<Component>& components() const { return components_; }
  /// Mixes each component's predictions, in the rows that all of them have.
  HeldOut mix(const std::vector<HeldOut>& parts) const;

 private:
  /// Rounding can take a mean of values within the bounds beyond them.
  Vector within_bounds(const Vector& values) const;

  template <class Predict>
  HeldOut mix_each(const Predict& predict) const {
    std::vector<HeldOut> parts;
    parts.reserve(components_.size());
    for (const Component& component : components_) parts.push_back(predict(*component.process));
    return mix(parts);
  }

  SharedSpec spec_;
  Index output_;
  std::vector<Component> components_;
  OutputMap standardised_;  ///< To a mean of 0 and a spread of 1.
};

}  // namespace quince::detail
