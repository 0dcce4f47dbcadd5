#pragma once

#include "models/fitting/minimise.hpp"
#include "models/fitting/parameter_space.hpp"

namespace quince::detail {

struct SearchResult {
  Minimum minimum;        ///< Its value is infinite if no start could be evaluated.
  Index evaluations = 0;  ///< On all the rows.
};

struct SearchOptions {
  std::vector<Vector> starts;
  /// Whether the starts are so good that the best of them goes straight to all the rows.
  bool warm = false;
  /// Makes the cost function for the problem or a part of it.
  std::function<CostFunction(SharedProblem, const Hyperparameters& near)> cost_for;
  std::uint64_t seed = 0;
  Progress progress;
};

/// Finds the best parameters. All starts run on a few hundred rows, where they are cheap. The best
/// is refined on four times as many again and again, each time helped by the last stage's Hessian.
SearchResult search_parameters(const ParameterSpace& space, const SharedProblem& problem,
                               const SearchOptions& options);

}  // namespace quince::detail
