#pragma once

#include "models/state.hpp"

// From a user's data and options to the problems that solvers take.
namespace quince::detail {

/// Refuses data and options that do not suit each other, and fills in missing names. Nothing in the
/// result refers to the caller's objects.
Setting checked_setting(ModelKind kind, Dataset data, const FitOptions& options);

/// The data's known noise for one output in scaled units, or nothing.
Vector scaled_noise(const Setting& setting, Index output, const OutputScaling& scaling);

/// Scales one output and merges repeated rows, which is told to `warnings`.
PosedOutput pose_output(const Setting& setting, Index output, const Kernel& kernel,
                        std::optional<OutputScaling> scaling, std::vector<std::string>& warnings);

}  // namespace quince::detail
