#pragma once

#include "designs/lattice/basis.hpp"
#include "designs/method.hpp"

namespace quince::detail {

/// The request's box filled with the lattice {i·z/n}, shifted as asked. The summary gets the
/// generator, the lattice's figures, and a warning if a projection collapses.
Points lattice_design(const Request& request, const Generator& generator);

/// Refuses the request's size, with the nearest allowed below it and above it (0 if there is none).
[[noreturn]] void refuse_lattice_size(const Request& request, Index below, Index above);

}  // namespace quince::detail
