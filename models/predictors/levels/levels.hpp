#pragma once

#include "models/predictors/normal_predictor.hpp"
#include "models/predictors/part.hpp"

namespace quince::detail {

/// One way to predict the dear runs. docs/methods/outputs.md gives the mathematics.
struct Joining {
  enum class Way {
    alone,    ///< y = δ(x), without the cheap runs.
    shifted,  ///< y = cheap(x) + δ(x).
    scaled,  ///< y = ρ cheap(x) + δ(x) (Kennedy and O'Hagan, "Predicting the output from a complex
             ///< computer code when fast approximations are available").
    pooled,  ///< y = δ(x, 1), where δ(x, 0) is fitted to the cheap runs, scaled by ρ and shifted.
  };

  Way way = Way::alone;
  double factor = 0;  ///< ρ.
  Part part;          ///< δ. If it is pooled, its data starts with the cheap runs.
  double weight = 0;
  double calibration = 1;  ///< On its variances.

  /// The factor on the cheap model's prediction.
  double on_cheap() const { return way == Way::pooled ? 0 : factor; }
  /// The inputs of δ for the dear level.
  Points inputs(const PointsView& x, double level = 1) const;
  /// Predictions of the dear rows of `data` from those of δ, given the cheap model's means there.
  HeldOut of_dear_rows(const HeldOut& own, const Vector& cheap) const;
};

/// A mixture of joinings of the dear runs with the model of all cheaper ones.
class Levels final : public NormalPredictor {
 public:
  Levels(SharedSpec spec, Index output, Part cheap, std::vector<Joining> joinings, double gain);
  static SharedPredictor load(const Json& json, const LoadContext& context);

  std::vector<Increment> increments(const PointsView& x) const override;
  SharedPredictor condition(const SharedSpec& more, std::vector<Finding>& warnings) const override;
  OutputSummary describe() const override;
  std::string solver_name() const override { return cheap_.predictor->solver_name(); }
  Json save() const override;

 private:
  Moments linear_moments(const PointsView& x, Spread spread) const override;
  Matrix linear_covariance(const PointsView& x, Spread spread) const override;
  Points linear_gradient(const PointsView& x) const override;
  HeldOut linear_left_out() const override;
  FormulaNode linear_formula(Formula& all) const override;
  double linear_noise() const override { return noise_; }

  /// One column for each joining.
  Matrix means(const PointsView& x) const;
  Vector weights() const;

  Part cheap_;
  std::vector<Joining> joinings_;
  /// The cross-validated RMSE over that of the dear runs alone, when it was fitted, or NaN.
  double gain_;
  double noise_ = 0;
};

/// Fits one output whose data has cheaper levels.
FittedOutput fit_levels(const SharedSpec& spec, Index output, const FitPart& fit_part);

}  // namespace quince::detail
