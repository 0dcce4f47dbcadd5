#pragma once

#include <quince/studies/goals.hpp>

#include <functional>
#include <optional>
#include "core/reporter.hpp"
#include "studies/suggest/batch.hpp"

// Runs for goals under inputs that scatter or vary. What such a goal rests on is not the result of
// any one run, so they go where the model's doubt moves the answer most.

namespace quince::detail {

struct DecisiveSearch {
  std::uint64_t seed = 0;
  /// Whether to add no run once the answer is settled.
  bool may_stop = false;
  /// Whether the first run tests another design than the best, if one has a real chance.
  bool tries_rival = false;
  /// A person can set an input only to its steps. A simulator takes whatever it may come out as.
  bool is_by_hand = true;
  /// Is told if the model rules out that any design keeps the bounds.
  std::function<void(const std::string&)> warn{};
};

/// The chance under which the model is said to rule out that a point keeps the bounds.
constexpr double ruled_out_chance = 1e-4;

/// The warning about that. The `evidence` says what the model has instead.
std::string bounds_ruled_out(std::string_view evidence);

/// Adds up to `count` runs for robust goals or for events. It returns how many, which is fewer if
/// no free point is left near the places that matter; or nothing if the answer is settled.
std::optional<Index> add_decisive_runs(Batch& batch, const Goals& goals, Index count,
                                       const DecisiveSearch& search, Reporter& reporter);

}  // namespace quince::detail
