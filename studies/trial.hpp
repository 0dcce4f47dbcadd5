#pragma once

#include "studies/subject.hpp"

namespace quince::detail {

/// One model with one kernel.
struct Contender {
  std::string model;
  std::optional<Kernel> kernel;  ///< None for "nearest".
};

/// Fits and tests one contender on one split. It fills the row's figures, and throws if it fails.
void run_trial(const Contender& contender, const Split& split, const Domain& domain,
               const CompareOptions& options, const Progress& progress, CompareRow& row);

}  // namespace quince::detail
