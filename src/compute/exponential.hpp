#pragma once

#include <span>

namespace quince::compute {

/// Replaces each x, whose size must be under 700, by exp(x) - 1.
void exp_minus_one(std::span<double> values);

}  // namespace quince::compute
