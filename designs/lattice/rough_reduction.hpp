#pragma once

#include <limits>
#include <optional>

#include "designs/lattice/basis.hpp"

namespace quince::detail {

enum class ProductBound { unwanted, wanted };

struct RoughOutcome {
  /// The square of the vector at which the reduction stopped, if it did.
  std::optional<std::int64_t> short_square;
  /// At least λ₁² of the lattice times λ₁² of its dual.
  double product_bound = std::numeric_limits<double>::infinity();
};

/// Shortens a basis by LLL that only ever updates its Gram-Schmidt coefficients: quick, and with no
/// promise of the result but that it spans the same lattice. It stops at the first vector whose
/// square is under `give_up_below`. A large basis is left as it is.
RoughOutcome reduce_roughly(IntegerBasis& basis, double give_up_below, ProductBound bound);

}  // namespace quince::detail
