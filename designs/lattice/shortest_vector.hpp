#pragma once

#include "designs/lattice/basis.hpp"

namespace quince::detail {

/// Beyond this, enumeration costs too much, and LLL's shortest vector has to do.
constexpr Index max_exact_lattice_dimension = 30;

/// The squared length of a shortest nonzero vector, by LLL reduction and Schnorr and Euchner's
/// enumeration. The search ends early, with that value, at any vector below `give_up_below`.
std::int64_t shortest_squared(IntegerBasis basis, double give_up_below = 0);

}  // namespace quince::detail
