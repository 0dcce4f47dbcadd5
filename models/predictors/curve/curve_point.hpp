#pragma once

#include "models/predictors/curve/curve.hpp"
#include "models/predictors/normal_predictor.hpp"

namespace quince::detail {

/// One output of a curve. The first of them saves what they share.
class CurvePoint final : public NormalPredictor {
 public:
  CurvePoint(SharedSpec spec, Index output, std::shared_ptr<const Curve> curve);
  static SharedPredictor load(const Json& json, const LoadContext& context);

  const Curve& curve() const { return *curve_; }
  /// From the components' predictions of left-out rows, on the linear scale.
  HeldOut combined(const Curve::Answer& left_out) const;

  SharedPredictor condition(const SharedSpec& more, std::vector<Finding>& warnings) const override;
  OutputSummary describe() const override;
  std::string solver_name() const override {
    return curve_->components()[0].predictor->solver_name();
  }
  Json save() const override;

 private:
  Moments linear_moments(const PointsView& x, Spread spread) const override;
  Matrix linear_covariance(const PointsView& x, Spread spread) const override;
  Points linear_gradient(const PointsView& x) const override;
  Samples linear_sample(const PointsView& x, Index count, std::uint64_t seed,
                        Spread spread) const override;
  HeldOut linear_left_out() const override { return combined(*curve_->leave_one_out()); }
  FormulaNode linear_formula(Formula& all) const override;
  double linear_noise() const override { return curve_->noise().dot(loadings_.cwiseAbs2()); }

  std::shared_ptr<const Curve> curve_;
  Vector loadings_;
  double mean_;
  double remainder_;
};

/// Fits all outputs as one curve.
std::vector<FittedOutput> fit_curve(const SharedSpec& spec, const FitPart& fit_part);

}  // namespace quince::detail
