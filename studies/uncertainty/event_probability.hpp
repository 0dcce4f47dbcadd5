#pragma once

#include "studies/uncertainty/event.hpp"
#include "studies/uncertainty/input_distribution.hpp"
#include "studies/uncertainty/output_distribution.hpp"

namespace quince::detail {

/// The probability of an event and how it was found, from its `margins` at a sample. If few of them
/// are positive, or few are not, it makes samples of its own.
EventProbability event_probability(const ModelEvent& event, const ModelDoubt& doubt,
                                   const InputDistribution& inputs, const InputSample& sample,
                                   const Vector& margins, const PropagateOptions& options,
                                   std::vector<std::string>& warnings);

}  // namespace quince::detail
