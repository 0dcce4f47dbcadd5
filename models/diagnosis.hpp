#pragma once

#include "models/state.hpp"

// What may be wrong with a model, each in a sentence, with what to do about it.
namespace quince::detail {

std::vector<std::string> diagnose_inputs(const Setting& setting);

std::vector<std::string> diagnose_output(const Setting& setting, const FittedOutput& output,
                                         const Solved& solved, const OutputSummary& summary);

std::vector<std::string> diagnose_queries(const Setting& setting, const PointsView& queries);

/// `first` says where the first such query is.
std::string extrapolation_warning(Index outside, Index queries, std::string_view first);

}  // namespace quince::detail
