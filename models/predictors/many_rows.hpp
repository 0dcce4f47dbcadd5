#pragma once

#include "models/fitting/automatic/candidates.hpp"
#include "models/predictors/mixture.hpp"

// The automatic model on more rows than all of its members can be fitted to.
namespace quince::detail {

/// The process that a plain fit gives.
std::shared_ptr<const Process> plain_process(const ModelSpec& spec, Index output,
                                             const Progress& progress);

/// The plain fit, and then the best few of the candidates fitted again to all rows. Some weights
/// may be 0.
std::vector<Mixture::Component> components_on_all_rows(const ModelSpec& spec, Index output,
                                                       const std::vector<Candidate>& candidates,
                                                       const Progress& progress);

}  // namespace quince::detail
