#include "compute/products.hpp"

#include <vector>

#include "compute/blocking.hpp"
#include "core/parallel.hpp"

namespace quince::compute {

Vector visit_product(const PanelMatrix& a, const PanelMatrix& b, Index count,
                     const TileVisitor& visit) {
  const Span all{0, a.panels()};
  const Index side = block_side(a.panels());
  std::vector<std::pair<Span, Span>> blocks;
  for (Index i = 0; i < block_count(all, side); ++i) {
    for (Index j = 0; j <= i; ++j) {
      blocks.emplace_back(nth_block(all, side, i), nth_block(all, side, j));
    }
  }

  Matrix sums(count, std::ssize(blocks));
  detail::parallel_for(std::ssize(blocks), [&](Index task) {
    [[maybe_unused]] const FlushSubnormals flush;
    const Span rows = blocks[task].first;
    const Span columns = blocks[task].second;
    thread_local std::vector<Tile> tiles;
    tiles.assign(side * side, Tile{});
    const auto target = [&](Index i, Index j) {
      return j <= i ? tiles[(j - columns.begin) * side + i - rows.begin].data() : nullptr;
    };
    update_block(Update::add, target, a, rows, b, columns, {a.begin(rows.begin), a.depth()});

    Vector own = Vector::Zero(count);
    for (Index i = rows.begin; i < rows.end; ++i) {
      for (Index j = columns.begin; j < std::min(columns.end, i + 1); ++j) {
        visit(i, j, target(i, j), own.data());
      }
    }
    sums.col(task) = own;
  });
  return sums.rowwise().sum();
}

Vector squared_row_norms(const PanelMatrix& a) {
  [[maybe_unused]] const FlushSubnormals flush;
  Vector norms = Vector::Zero(padded(a.rows()));
  for (Index p = 0; p < a.panels(); ++p) {
    const auto strip = a.strip(p);
    add_row_products(&norms[p * tile], strip.data(), strip.data(), strip.cols());
  }
  return norms.head(a.rows());
}

Vector multiply_factored(const PanelMatrix& l, const VectorView& x) {
  [[maybe_unused]] const FlushSubnormals flush;
  Vector outer = Vector::Zero(l.columns());
  Vector inner = Vector::Zero(l.columns());
  outer.head(x.size()) = x;
  for (Index p = 0; p < l.panels(); ++p) {
    add_transposed_times(inner.data(), 1, l.at(p, 0), &outer[p * tile], l.end(p));
  }
  outer.setZero();
  for (Index p = 0; p < l.panels(); ++p) {
    add_strip_times(&outer[p * tile], 1, l.at(p, 0), inner.data(), l.end(p));
  }
  return outer.head(x.size());
}

}  // namespace quince::compute
