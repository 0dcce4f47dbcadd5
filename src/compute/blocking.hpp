#pragma once

#include <algorithm>

#include "compute/block_step.hpp"
#include "compute/panel_matrix.hpp"

#ifdef __SSE2__
#include <xmmintrin.h>
#endif

// How products of panel matrices are cut up to stay in cache.
namespace quince::compute {

/// The indices from `begin` up to `end`.
struct Span {
  Index begin;
  Index end;
};

/// The side, in tiles, of the blocks of a matrix of this many panels: large enough to reuse what is
/// read from memory, and small enough to leave every thread some.
constexpr Index block_side(Index panels) { return std::clamp<Index>(panels / 14, 1, 6); }

/// The `index`th block of `side` panels in `all`.
constexpr Span nth_block(Span all, Index side, Index index) {
  return {all.begin + index * side, std::min(all.end, all.begin + (index + 1) * side)};
}
constexpr Index block_count(Span all, Index side) {
  return (all.end - all.begin + side - 1) / side;
}

/// Updates the tile `target(i, j)` by the product of panel i of a and panel j of b, over the
/// columns in `depth` that both store. A null target is skipped.
template <class Target>
void update_block(Update update, Target target, const PanelMatrix& a, Span rows,
                  const PanelMatrix& b, Span columns, Span depth) {
  const Index chunk = product_depth();
  for (Index k = depth.begin; k < depth.end; k += chunk) {
    const Index end = std::min(k + chunk, depth.end);
    // The last step down a column fetches the next column's strip, and the last columns fetch what
    // the next chunk starts with.
    const auto soon = [&](Index i, Index j) -> const double* {
      const Index left = columns.end - 1 - j;
      if (left > 0 && i == rows.end - 1) return b.at(j + 1, std::max(k, b.begin(j + 1)));
      if (end == depth.end) return nullptr;
      if (left == 0) return a.at(i, end);
      return left == 1 && i == rows.begin ? b.at(columns.begin, end) : nullptr;
    };
    for (Index j = columns.begin; j < columns.end; ++j) {
      for (Index i = rows.begin; i < rows.end; ++i) {
        const Index begin = std::max({k, a.begin(i), b.begin(j)});
        double* c = begin < end ? target(i, j) : nullptr;
        if (c == nullptr) continue;
        block_step(update, c, a.at(i, begin), b.at(j, begin), end - begin,
                   {a.rows_in(i), b.rows_in(j)}, soon(i, j));
      }
    }
  }
}

/// While it lives, this thread rounds subnormal numbers to zero. The factors of kernels with short
/// length scales are full of them, and x86 takes a hundred times longer over each.
class FlushSubnormals {
#ifdef __SSE2__
 public:
  FlushSubnormals() { _mm_setcsr(saved_ | _MM_FLUSH_ZERO_ON); }
  ~FlushSubnormals() { _mm_setcsr(saved_); }
  FlushSubnormals(const FlushSubnormals&) = delete;
  FlushSubnormals& operator=(const FlushSubnormals&) = delete;

 private:
  unsigned saved_ = _mm_getcsr();
#endif
};

}  // namespace quince::compute
