#pragma once

#include <cstdlib>
#include <memory>
#include <quince/core/types.hpp>

#include "compute/tiles.hpp"

namespace quince::compute {

constexpr Index tiles_for(Index count) { return (count + tile - 1) / tile; }
constexpr Index padded(Index count) { return tiles_for(count) * tile; }

/// A matrix stored as strips of `tile` rows, called panels. That is the order in which products
/// read it, so nothing is ever repacked. A triangle stores only its own tiles. Entries start
/// undefined, and those past the last row are padding.
class PanelMatrix {
 public:
  PanelMatrix() = default;
  static PanelMatrix full(Index rows, Index columns) { return {Shape::full, rows, columns}; }
  static PanelMatrix lower(Index size) { return {Shape::lower, size, padded(size)}; }
  static PanelMatrix upper(Index size) { return {Shape::upper, size, padded(size)}; }

  /// Only the panels from `first` up to `end` of an upper triangle, under their own numbers.
  static PanelMatrix upper_part(Index size, Index first, Index end) {
    return {Shape::upper, std::min(size, end * tile), padded(size), first};
  }

  /// A copy of an Eigen matrix, padded with zeros.
  template <class Derived>
  static PanelMatrix from(const Eigen::DenseBase<Derived>& source) {
    PanelMatrix result = full(source.rows(), source.cols());
    for (Index p = 0; p < result.panels(); ++p) {
      const Index count = result.rows_in(p);
      result.strip(p).topRows(count) = source.middleRows(p * tile, count);
      result.strip(p).bottomRows(tile - count).setZero();
    }
    return result;
  }

  Index rows() const { return rows_; }
  Index columns() const { return columns_; }
  Index panels() const { return tiles_for(rows_); }
  Index rows_in(Index panel) const { return std::min(tile, rows_ - panel * tile); }
  /// The columns without the padding of a triangle.
  Index depth() const { return shape_ == Shape::full ? columns_ : rows_; }

  /// A panel stores the columns from `begin` up to `end`.
  Index begin(Index panel) const { return shape_ == Shape::upper ? panel * tile : 0; }
  Index end(Index panel) const { return shape_ == Shape::lower ? (panel + 1) * tile : columns_; }

  /// The strip of a panel that starts at a column.
  double* at(Index panel, Index column) { return data_.get() + offset(panel, column); }
  const double* at(Index panel, Index column) const { return data_.get() + offset(panel, column); }

  double& operator()(Index row, Index column) { return at(row / tile, column)[row % tile]; }
  double operator()(Index row, Index column) const { return at(row / tile, column)[row % tile]; }

  /// All that a panel stores, as an Eigen matrix.
  using Strip = Eigen::Matrix<double, tile, Eigen::Dynamic>;
  Eigen::Map<Strip> strip(Index p) { return {at(p, begin(p)), tile, end(p) - begin(p)}; }
  Eigen::Map<const Strip> strip(Index p) const {
    return {at(p, begin(p)), tile, end(p) - begin(p)};
  }

 private:
  enum class Shape { full, lower, upper };
  struct Free {
    void operator()(double* data) const { std::free(data); }
  };

  PanelMatrix(Shape shape, Index rows, Index columns, Index first_panel = 0);

  Index offset(Index panel, Index column) const {
    const Index triangle = tile * (panel * (panel + 1) / 2);
    if (shape_ == Shape::lower) return tile * (triangle + column);
    return tile * (panel * columns_ + column - (shape_ == Shape::upper ? triangle : 0)) - skipped_;
  }

  Shape shape_ = Shape::full;
  Index rows_ = 0;
  Index columns_ = 0;
  Index skipped_ = 0;  ///< The entries of the panels before the first that is stored.
  std::unique_ptr<double, Free> data_;
};

}  // namespace quince::compute
