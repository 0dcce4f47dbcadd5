#include "compute/cholesky.hpp"

#include <atomic>
#include <cmath>
#include <thread>

#include "compute/blocking.hpp"
#include "core/parallel.hpp"

namespace quince::compute {
namespace {

using detail::parallel_for;

/// Solves X Lᵀ = B for one block of tiles, once the columns to its left are solved.
void solve_block(PanelMatrix& x, Span rows, const PanelMatrix& l, Span columns) {
  const auto target = [&](Index i, Index j) { return x.at(i, j * tile); };
  update_block(Update::subtract, target, x, rows, l, columns,
               {x.begin(rows.begin), columns.begin * tile});
  for (Index j = columns.begin; j < columns.end; ++j) {
    for (Index i = rows.begin; i < rows.end && x.begin(i) <= j * tile; ++i) {
      const Index begin = std::max(columns.begin * tile, x.begin(i));
      solve_tile(x.at(i, begin), l.at(j, begin), j * tile - begin, {x.rows_in(i), l.rows_in(j)});
    }
  }
}

void solve_panels(PanelMatrix& x, Span rows, const PanelMatrix& l) {
  [[maybe_unused]] const FlushSubnormals flush;
  const Span all{x.begin(rows.begin) / tile, l.panels()};
  const Index side = block_side(l.panels());
  for (Index b = 0; b < block_count(all, side); ++b) {
    solve_block(x, rows, l, nth_block(all, side, b));
  }
}

/// Fills a block from the source, and continues the matrix into its padding as the identity.
void fill_block(PanelMatrix& l, Span rows, Span columns, const TileSource& source) {
  for (Index i = rows.begin; i < rows.end; ++i) {
    for (Index j = columns.begin; j < std::min(columns.end, i + 1); ++j) {
      Eigen::Map<Eigen::Matrix<double, tile, tile>> entries(l.at(i, j * tile));
      source(i, j, entries.data());
      const Index padding = tile - l.rows_in(i);
      if (padding == 0) continue;
      entries.bottomRows(padding).setZero();
      if (i != j) continue;
      entries.rightCols(padding).setZero();
      entries.diagonal().tail(padding).setOnes();
    }
  }
}

bool factor_diagonal_block(PanelMatrix& l, Span block) {
  const Index left = block.begin * tile;
  const auto target = [&](Index i, Index j) { return j <= i ? l.at(i, j * tile) : nullptr; };
  update_block(Update::subtract, target, l, block, l, block, {0, left});
  for (Index i = block.begin; i < block.end; ++i) {
    for (Index j = block.begin; j < i; ++j) {
      solve_tile(l.at(i, left), l.at(j, left), j * tile - left, {l.rows_in(i)});
    }
    subtract_product(l.at(i, i * tile), l.at(i, left), l.at(i, left), i * tile - left,
                     {l.rows_in(i), l.rows_in(i)});
    if (!factor_tile(l.at(i, i * tile))) return false;
  }
  return true;
}

void for_each_block_of_rows(const PanelMatrix& l, const std::function<void(Span)>& task) {
  const Span all{0, l.panels()};
  const Index side = block_side(l.panels());
  parallel_for(block_count(all, side), [&](Index b) { task(nth_block(all, side, b)); });
}

/// Writes these panels of L⁻ᵀ.
void invert_rows(const PanelMatrix& l, PanelMatrix& u, Span rows) {
  for (Index p = rows.begin; p < rows.end; ++p) {
    u.strip(p).setZero();
    u.strip(p).diagonal().head(u.rows_in(p)).setOnes();
  }
  solve_panels(u, rows, l);
}

Matrix padded_copy(const MatrixView& b) {
  Matrix copy = Matrix::Zero(padded(b.rows()), b.cols());
  copy.topRows(b.rows()) = b;
  return copy;
}

}  // namespace

// Each task is a block of rows, and needs only the rows above it. Tasks are handed out in order, so
// a thread waits only at the end of its rows, for the thread just ahead, and never at a barrier.
bool cholesky(PanelMatrix& l, const TileSource& source, Index kept) {
  const Span all{kept, l.panels()};
  const Index side = block_side(l.panels());
  std::atomic<Index> finished{kept};
  std::atomic<bool> failed{false};

  const auto factor_rows = [&](Span rows) {
    [[maybe_unused]] const FlushSubnormals flush;
    const Span above{0, rows.begin};
    for (Index b = 0; b < block_count(above, side); ++b) {
      const Span columns = nth_block(above, side, b);
      fill_block(l, rows, columns, source);
      while (finished < columns.end && !failed) std::this_thread::yield();
      if (failed) return false;
      solve_block(l, rows, l, columns);
    }
    fill_block(l, rows, rows, source);
    return factor_diagonal_block(l, rows);
  };
  parallel_for(block_count(all, side), [&](Index b) {
    const Span rows = nth_block(all, side, b);
    try {
      if (!failed && factor_rows(rows)) {
        finished = rows.end;
      } else {
        failed = true;
      }
    } catch (...) {
      failed = true;
      throw;
    }
  });
  return !failed;
}

void invert_factor(const PanelMatrix& l, PanelMatrix& u) {
  for_each_block_of_rows(l, [&](Span rows) { invert_rows(l, u, rows); });
}

Vector inverse_diagonal(const PanelMatrix& l) {
  Vector diagonal = Vector::Zero(l.columns());
  for_each_block_of_rows(l, [&](Span rows) {
    [[maybe_unused]] const FlushSubnormals flush;
    PanelMatrix u = PanelMatrix::upper_part(l.rows(), rows.begin, rows.end);
    invert_rows(l, u, rows);
    for (Index p = rows.begin; p < rows.end; ++p) {
      const auto strip = u.strip(p);
      add_row_products(&diagonal[p * tile], strip.data(), strip.data(), strip.cols());
    }
  });
  return diagonal.head(l.rows());
}

void whiten_rows(const PanelMatrix& l, PanelMatrix& rows) {
  solve_panels(rows, {0, rows.panels()}, l);
}

Matrix solve_lower(const PanelMatrix& l, const MatrixView& b) {
  [[maybe_unused]] const FlushSubnormals flush;
  Matrix x = padded_copy(b);
  for (Index p = 0; p < l.panels(); ++p) {
    const double* diagonal = l.at(p, p * tile);
    for (Index c = 0; c < x.cols(); ++c) {
      double* part = &x(p * tile, c);
      add_strip_times(part, -1, l.at(p, 0), &x(0, c), p * tile);
      for (Index j = 0; j < l.rows_in(p); ++j) {
        const double solved = part[j] /= diagonal[j * tile + j];
        for (Index i = j + 1; i < tile; ++i) part[i] -= diagonal[j * tile + i] * solved;
      }
    }
  }
  return x.topRows(b.rows());
}

Matrix solve_upper(const PanelMatrix& l, const MatrixView& b) {
  [[maybe_unused]] const FlushSubnormals flush;
  Matrix x = padded_copy(b);
  for (Index p = l.panels() - 1; p >= 0; --p) {
    const double* diagonal = l.at(p, p * tile);
    for (Index c = 0; c < x.cols(); ++c) {
      double* part = &x(p * tile, c);
      for (Index i = l.rows_in(p) - 1; i >= 0; --i) {
        const double solved = part[i] /= diagonal[i * tile + i];
        for (Index j = 0; j < i; ++j) part[j] -= diagonal[j * tile + i] * solved;
      }
      add_transposed_times(&x(0, c), -1, l.at(p, 0), part, p * tile);
    }
  }
  return x.topRows(b.rows());
}

double log_determinant(const PanelMatrix& l) {
  double sum = 0;
  for (Index i = 0; i < l.rows(); ++i) sum += std::log(l(i, i));
  return 2 * sum;
}

}  // namespace quince::compute
