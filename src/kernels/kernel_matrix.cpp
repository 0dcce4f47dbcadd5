// The matrix of a bare kernel, φ(|aᵢ - bⱼ|), at length scale and variance 1.
#include <fmt/format.h>

#include <quince/core/error.hpp>

#include "compute/pairs.hpp"
#include "compute/panel_matrix.hpp"
#include "compute/radial.hpp"
#include "core/checks.hpp"
#include "core/memory.hpp"
#include "core/parallel.hpp"
#include "kernels/radial_function.hpp"

namespace quince {

Matrix Kernel::matrix(const PointsView& a, const PointsView& b) const {
  if (a.cols() != b.cols()) {
    throw Error(fmt::format("The two sets of points have {} and {} columns", a.cols(), b.cols()),
                "Give points of one dimension");
  }
  detail::require_finite(a, "the first points");
  detail::require_finite(b, "the second points");
  detail::require_memory(8.0 * a.rows() * b.rows(), "The kernel matrix", "Ask for it in blocks");
  using compute::tile;
  const auto functions = detail::radial_functions(*this, a.cols());
  const auto rows = compute::PanelMatrix::from(a);
  const auto columns = compute::PanelMatrix::from(b);
  Matrix result(a.rows(), b.rows());
  detail::parallel_for(columns.panels(), [&](Index j) {
    compute::Tile squared;
    compute::Tile term;
    Eigen::Matrix<double, tile, tile> sum;
    for (Index i = 0; i < rows.panels(); ++i) {
      compute::squared_distances(squared.data(), rows.at(i, 0), columns.at(j, 0), a.cols(), tile);
      functions[0].evaluate(squared.data(), compute::tile_area, std::array{sum.data()});
      for (std::size_t t = 1; t < functions.size(); ++t) {
        functions[t].evaluate(squared.data(), compute::tile_area, std::array{term.data()});
        compute::add_scaled(sum.data(), 1, term.data(), compute::tile_area);
      }
      result.block(i * tile, j * tile, rows.rows_in(i), columns.rows_in(j)) =
          sum.topLeftCorner(rows.rows_in(i), columns.rows_in(j));
    }
  });
  return result;
}

}  // namespace quince
