#pragma once

#include <quince/models/summary.hpp>

#include "models/state.hpp"

namespace quince::detail {

/// Scores predictions of `truth`, which are in scaled units with the variances of new observations.
/// An RBF's variances are not read, and rows whose mean is NaN do not count.
Scores score(const Setting& setting, const OutputScaling& scaling, const Vector& truth,
             const Moments& predicted);

/// Scaled moments in the data's units. Under a logarithm they are those of the log-normal
/// distribution, or without variances the plain exponential.
Moments unscale(const Setting& setting, const OutputScaling& scaling, Moments scaled);

}  // namespace quince::detail
