#pragma once

#include <deque>
#include <mutex>

#include "models/predictors/part.hpp"

namespace quince::detail {

/// y(x) = mean + Σₖ basisₖ cₖ(x) + e, for independent components cₖ and a remainder e (Higdon,
/// Gattiker, Williams and Rightley, "Computer model calibration using high-dimensional output").
/// The outputs share it, and since they are asked in turn, it remembers the components' last
/// answers.
class Curve {
 public:
  struct Shape {
    Vector mean;
    Matrix basis;
    Vector remainder;  ///< Each output's variance of e.
    Vector shares;     ///< Of the data's variance, for each component.
  };

  Curve(Shape shape, std::vector<Part> components);
  static std::shared_ptr<const Curve> load(const Json& json, const LoadContext& context);
  Json save(const Dataset& whole) const;

  const Shape& shape() const { return shape_; }
  const std::vector<Part>& components() const { return components_; }
  /// Each component's noise variance.
  const Vector& noise() const { return noise_; }

  /// What the components answer, each flattened to one column.
  struct Answer {
    Matrix values;
    Matrix variances;
    std::vector<Index> rows;
    std::vector<std::string> warnings;
  };
  using SharedAnswer = std::shared_ptr<const Answer>;
  SharedAnswer moments(const PointsView& x, Spread spread) const;
  SharedAnswer covariance(const PointsView& x, Spread spread) const;
  SharedAnswer gradient(const PointsView& x) const;
  SharedAnswer sample(const PointsView& x, Index count, std::uint64_t seed, Spread spread) const;
  SharedAnswer leave_one_out() const;
  /// The components' predictions side by side, in the rows that all of them have.
  static Answer side_by_side(const std::vector<HeldOut>& parts, Index rows);

  std::shared_ptr<const Curve> condition(const SharedSpec& more,
                                         std::vector<Finding>& warnings) const;
  /// The basis in words, with its components as members.
  const OutputSummary& summary() const;

 private:
  struct Question {
    enum class Kind { moments, covariance, gradient, sample, left_out } kind;
    Points x;
    Spread spread = Spread::none;
    Index count = 0;
    std::uint64_t seed = 0;
  };
  SharedAnswer remembered(Question question, const std::function<Answer()>& work) const;
  /// One column from each component.
  Matrix gathered(Index size, const std::function<Vector(const Predictor&, Index)>& ask) const;

  Shape shape_;
  std::vector<Part> components_;
  Vector noise_;

  mutable std::mutex lock_;
  mutable std::deque<std::pair<Question, SharedAnswer>> recent_;
  mutable std::pair<std::weak_ptr<const ModelSpec>, std::weak_ptr<const Curve>> conditioned_;
  mutable std::once_flag summarised_;
  mutable OutputSummary summary_;
};

}  // namespace quince::detail
