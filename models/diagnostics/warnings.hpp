#pragma once

#include "models/predictors/process.hpp"

// What may be wrong with a model, each in a sentence, with what to do about it.
namespace quince::detail {

std::vector<std::string> diagnose_inputs(const ModelSpec& spec);

std::vector<std::string> diagnose_output(const Process& output, const OutputSummary& summary);

std::vector<std::string> diagnose_queries(const ModelSpec& spec, const PointsView& queries);

/// `first` says where the first such query is.
std::string extrapolation_warning(Index outside, Index queries, std::string_view first);

}  // namespace quince::detail
