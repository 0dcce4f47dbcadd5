#pragma once

#include "models/state.hpp"

namespace quince::detail {

ModelKind parse_model_kind(std::string_view name);

/// A caller that has measured the `design` already passes it, and it goes into the summary.
Model fit_model(ModelKind kind, const Dataset& data, const FitOptions& options,
                const std::optional<Uniformity>& design = std::nullopt);

}  // namespace quince::detail
