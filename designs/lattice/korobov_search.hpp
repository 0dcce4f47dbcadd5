#pragma once

#include <quince/core/progress.hpp>

#include "designs/lattice/basis.hpp"

namespace quince::detail {

constexpr Index max_korobov_dimension = 100;

/// (1, a, a², ...) mod n.
Generator korobov_generator(std::int64_t n, std::int64_t a, Index dimension);

struct KorobovChoice {
  std::int64_t parameter = 1;
  /// (n·λ₁·λ₁⊥)², times (n·λ₁)² of the worst two-dimensional projection if those are scored.
  Wide score = 0;
  /// False if the search would have been too long, and tried an even sample of the parameters.
  bool is_exhaustive = true;
};

/// The parameter coprime to n that has the highest score, and the smallest of equal ones:
/// Algorithm 3.2 of Sakai and Goda, "Space-filling lattice designs for computer experiments".
KorobovChoice search_korobov(std::int64_t n, Index dimension, bool score_projections,
                             const Progress& progress = {});

}  // namespace quince::detail
