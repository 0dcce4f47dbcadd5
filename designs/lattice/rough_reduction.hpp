#pragma once

#include <optional>

#include "designs/lattice/basis.hpp"

namespace quince::detail {

/// Shortens a basis by LLL that only ever updates its Gram-Schmidt coefficients: quick, and with no
/// promise of the result but that it spans the same lattice. It stops at the first vector whose
/// square is under `give_up_below`, and returns that square. A large basis is left as it is.
std::optional<std::int64_t> reduce_roughly(IntegerBasis& basis, double give_up_below);

}  // namespace quince::detail
