#pragma once

#include <array>
#include <quince/models/dataset.hpp>
#include <vector>

namespace quince::detail {

/// The conditions under which inputs count, in a form that an exported file follows without a
/// parser. Each is a chain of tests of the sign of a linear function of the model's inputs.
struct IdleRules {
  /// Where a chain ends, in place of the position of a test.
  static constexpr int counts = -1;
  static constexpr int idle = -2;

  struct Test {
    std::vector<std::pair<double, Index>> terms;  ///< Weights, and their inputs.
    double offset = 0;
    std::array<int, 3> next{};  ///< If the function is negative, 0 to rounding, or positive.
  };
  /// If its chain ends in `idle`, input `first` becomes `rest`, and the others of its `count` 0.
  struct Rule {
    int start;
    Index first;
    Index count;
    double rest;
  };

  std::vector<Test> tests;
  std::vector<Rule> rules;  ///< In the order in which they are applied.
};

/// `firsts` has the first input of each variable. A condition that is more than linear comparisons,
/// joined by && and ||, is refused.
IdleRules idle_rules_of(const Dataset& data, std::vector<Index> firsts);

}  // namespace quince::detail
