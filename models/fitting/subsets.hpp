#pragma once

#include "models/solvers/problem.hpp"

namespace quince::detail {

/// All runs in an order of which every start shows both the long and the short scales of the data.
struct RunOrder {
  /// Among the first `clustered`, half the runs are scattered, and half come with their nearest
  /// neighbours. Runs at random would all be far apart, and show fine detail as noise.
  RunOrder(const Problem& problem, Index clustered);

  std::vector<Index> runs;
  /// The usual distance from a run to the third nearest, which bounds the detail that they show.
  double spacing = 0;
};

}  // namespace quince::detail
