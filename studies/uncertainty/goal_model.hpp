#pragma once

#include <optional>
#include <quince/studies/optimize.hpp>

#include "models/interface/access.hpp"
#include "models/predictors/predictor.hpp"
#include "studies/goals/output_goals.hpp"
#include "studies/uncertainty/central_values.hpp"
#include "studies/uncertainty/model_doubt.hpp"
#include "studies/uncertainty/tail_anchors.hpp"
#include "studies/uncertainty/variation.hpp"

namespace quince::detail {

/// The quantities of some goals according to a model, as smooth functions of a design in a domain's
/// raw units. A quantity that is just the chance of a condition on numbers is given as Φ⁻¹ of that
/// chance, and so are its bounds.
///
/// A figure is a function of the model at a few *cases* of each design. At first those are round
/// the design, and a tail is taken to be normal. After focus(), each figure is right at one design
/// and near it. It refers to the model. Threads may share its const members.
class GoalModel {
 public:
  GoalModel(const Model& model, const Domain& domain, const Goals& goals, std::uint64_t seed = 0);

  const Model& model() const { return model_; }
  const Scope& scope() const { return scope_; }
  const InputCoding& coding() const { return coding_; }
  const OutputGoals& goals() const { return goals_; }
  const Variation& variation() const { return variation_; }
  /// Those of the goals, and the inputs that are not chosen at their medians.
  const std::vector<std::string>& fix() const { return fix_; }
  bool is_score(Index quantity) const;
  /// A value of a quantity as its user knows it.
  double reported(Index quantity, double value) const;

  /// One column for each quantity. Outputs that no goal reads are 0.
  Matrix values(const PointsView& designs) const { return values_of(designs, cases_of(designs)); }
  /// The same to first order, for designs that lie very near the first. It needs has_tangent().
  Matrix values_nearby(const PointsView& designs) const;
  /// Whether that is quicker than values(), for a design with a step each way along some inputs.
  bool has_tangent(Index moving) const;
  /// The same as values() for the model's runs, from what they gave unless inputs vary.
  Matrix values_of_runs() const;
  /// Roughly, the sd that the model's doubt gives each of those.
  Matrix doubts(const PointsView& designs) const;
  /// The greatest values, or with `sign` -1 the least, if each output may be off by so many `sds`.
  Matrix extremes(const PointsView& designs, double sds, double sign) const;

  /// `effort` multiplies the samples, of which 1 gives a chance to about 5%.
  void focus(const VectorView& design, Index effort);
  void blur();

  /// The figures, and the formulas that are more than one of them, at the design in focus.
  std::vector<std::pair<std::string, Figure>> figures_with_intervals(const VectorView& design,
                                                                     const ModelDoubt& doubt) const;

  /// The model's inputs at the cases of a design, and for each output that the goals read, by how
  /// much one sd of the model at each case moves each quantity: one row a case.
  struct Leverage {
    Points x;
    std::vector<Matrix> moves;
  };
  Leverage leverage(const VectorView& design) const;

  /// Of one design at standard normal scores, with these outputs.
  Points cases_at(const VectorView& design, const PointsView& scores,
                  const std::vector<Index>& outputs) const;

 private:
  /// Cases that follow each other among those of a design, and the outputs that are needed there.
  struct Block {
    Index first = 0;
    Index count = 0;
    std::vector<Index> outputs{};
  };
  /// How a figure follows from the cases of its block.
  struct Rule {
    std::size_t block = 0;
    std::optional<TailAnchors> anchors{};
    double shift = 0;
    double factor = 1;
  };

  void lay_out(Index pairs);
  Points cases_of(const PointsView& designs) const;
  void fill_outputs(Points& cases, const std::vector<Index>& rows,
                    const std::vector<Index>& outputs) const;
  std::vector<Index> rows_of(const Block& block, Index designs) const;
  /// For each case, the sd of an output where that is needed, and otherwise 0.
  Vector sds_at(const Points& cases, Index output) const;
  Matrix figures_of(const Points& cases) const;
  Matrix values_of(const PointsView& designs, const Points& cases) const;
  Matrix values_of(const PointsView& designs, const Points& cases, Matrix figures) const;

  const Model& model_;
  Scope scope_;
  InputCoding coding_;
  OutputGoals goals_;
  Variation variation_;
  std::vector<std::string> fix_;
  std::uint64_t seed_;
  Points draws_;  ///< One for each case of a design.
  std::vector<Block> blocks_;
  std::vector<Rule> rules_;  ///< One for each figure.
};

}  // namespace quince::detail
