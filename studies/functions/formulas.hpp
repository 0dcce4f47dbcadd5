#pragma once

#include <quince/core/types.hpp>
#include <span>
#include <string_view>

namespace quince::detail {

struct TestFormula {
  std::string_view name;
  std::string_view domain;
  double (*value)(const VectorView&);
  /// If not 0, it takes any number of inputs from this one up, and not only its domain's.
  Index least_dimension = 0;
};

/// The built-in test functions. docs/studies.md gives their sources.
std::span<const TestFormula> formulas();

}  // namespace quince::detail
