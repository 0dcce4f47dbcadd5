#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <quince/core/types.hpp>

namespace quince::detail {

/// An endless sequence in the unit cube: gives its points from `first` on, counted from 0.
using Sequence = std::function<Points(Index first, Index count)>;

constexpr Index max_sobol_dimension = 3667;

/// Sobol' points on Joe and Kuo's direction numbers, from the origin in Gray-code order.
/// A seed applies a nested scramble, which keeps the balance of the first 2^m points.
Sequence sobol_sequence(Index dimension, std::optional<std::uint64_t> seed);

/// Halton points from the origin. A seed permutes each digit of each coordinate.
Sequence halton_sequence(Index dimension, std::optional<std::uint64_t> seed);

/// Independent uniform points.
Sequence random_sequence(Index dimension, std::uint64_t seed);

}  // namespace quince::detail
