#pragma once

#include <quince/geometry/domain.hpp>
#include <quince/models/model.hpp>
#include <quince/studies/goals.hpp>
#include <quince/studies/propagate.hpp>

// The best setting according to a model. docs/optimize.md is the guide.
namespace quince {

/// The settings of optimize(), apart from its Goals.
struct OptimizeOptions {
  Index points = 200;      ///< The most that a Pareto front gets.
  std::uint64_t seed = 0;  ///< Seeds the points from which the search starts.
  Progress progress{};     ///< Follows the search, and may cancel it.
};

/// A formula or a figure that the goals name, at the points of an Optimum.
struct GoalValues {
  std::string name{};        ///< As it was written, like "P(y > 3)".
  std::vector<Figure> at{};  ///< One for each point, with what the model's doubt leaves open.
};

/// One row for the best point, or one for each point of the front, from the best in the first goal.
struct Optimum {
  Goals goals{};    ///< What was asked for.
  Points points{};  ///< With the model's inputs as columns.
  Matrix mean{};    ///< One column for each of the model's outputs.
  Matrix sd{};      ///< The same. Empty for an RBF.
  Table table{};    ///< All three, as predict() gives them, and then the figures.
  /// Where the answer rests on a part of the model that no run has confirmed.
  std::vector<std::string> warnings{};
  std::vector<GoalValues> figures{};  ///< Those of the goals that are more than an output's name.
  std::string answer{};               ///< All this in a few sentences.
};

/// The point of the domain at which the model's mean is best, among those at which the means keep
/// their bounds; for several goals, the Pareto front. Bounds that no point meets are refused.
QUINCE_API Optimum optimize(const Model& model, const Domain& domain, const Goals& goals,
                            const OptimizeOptions& options = {});

/// The same in the model's own domain: see domain_of().
QUINCE_API Optimum optimize(const Model& model, const Goals& goals,
                            const OptimizeOptions& options = {});

}  // namespace quince
