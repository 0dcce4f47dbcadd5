#include "designs/lattice/rough_reduction.hpp"

#include <array>
#include <cmath>
#include <utility>

namespace quince::detail {
namespace {

/// Entries and multiples under this keep every product, and so the basis, exact in doubles.
constexpr double largest_entry = 0x1p24;

/// For up to `width` dimensions. Rows have a fixed length, so that loops over them unroll.
template <int width>
class RoughReduction {
 public:
  explicit RoughReduction(IntegerBasis& basis) : basis_(basis), d_(static_cast<int>(basis.rows())) {
    for (int i = 0; i < d_; ++i) rows_[i].head(d_) = basis.row(i).cast<double>();
  }

  RoughOutcome run(double give_up_below, ProductBound bound) {
    constexpr double lovasz = 0.8;
    orthogonalise(0);
    for (int k = 1, steps = 0; k < d_; ++steps) {
      if (k == known_) orthogonalise(k);
      if (!shorten(k, k - 1) || steps > 200 * width * width) return {};
      const double mu = mu_[k][k - 1];
      const bool swaps = heights_[k] < (lovasz - mu * mu) * heights_[k - 1];
      for (int j = k - 2; j >= 0 && !swaps; --j) {
        if (!shorten(k, j)) return {};
      }
      const double squared = rows_[k].squaredNorm();
      if (squared < give_up_below && squared < 0x1p53) return {static_cast<std::int64_t>(squared)};
      if (!(squared < largest_entry * largest_entry)) return {};
      if (swaps) swap_down(k);
      k = swaps ? std::max(1, k - 1) : k + 1;
    }
    for (int i = 0; i < d_; ++i) basis_.row(i) = rows_[i].head(d_).template cast<std::int64_t>();
    return bound == ProductBound::wanted ? RoughOutcome{.product_bound = product_bound()}
                                         : RoughOutcome{};
  }

 private:
  using Row = Eigen::Matrix<double, 1, width>;

  static std::array<Row, width> zero_rows() {
    std::array<Row, width> rows;
    rows.fill(Row::Zero());
    return rows;
  }

  void orthogonalise(int k) {
    std::array<double, width> products{};
    heights_[k] = rows_[k].squaredNorm();
    for (int j = 0; j < k; ++j) {
      products[j] = rows_[k].dot(rows_[j]);
      for (int i = 0; i < j; ++i) products[j] -= mu_[j][i] * products[i];
      mu_[k][j] = products[j] / heights_[j];
      heights_[k] -= mu_[k][j] * products[j];
    }
    known_ = k + 1;
  }

  /// The shortest row, times the shortest vector of the dual basis. Those are the columns of the
  /// inverse, so their squares follow from the inverse of mu and the heights.
  double product_bound() {
    double shortest = HUGE_VAL;
    Row dual_squares = Row::Zero();
    std::array<Row, width> inverse;
    for (int k = 0; k < d_; ++k) {
      orthogonalise(k);  // Afresh, without the rounding of the updates.
      const double squared = rows_[k].squaredNorm();
      if (!(heights_[k] > 1e-3 * squared)) return HUGE_VAL;
      shortest = std::min(shortest, squared);
      inverse[k] = Row::Unit(k);
      for (int j = 0; j < k; ++j) inverse[k] -= mu_[k][j] * inverse[j];
      dual_squares += inverse[k].cwiseAbs2() * (1 / heights_[k]);
    }
    return (1 + 1e-6) * shortest * dual_squares.head(d_).minCoeff();
  }

  /// Subtracts the nearest multiple of row j from row k. False if that would not be exact.
  bool shorten(int k, int j) {
    constexpr double rounder = 0x1.8p52;
    const double multiple = (mu_[k][j] + rounder) - rounder;
    rows_[k] -= multiple * rows_[j];
    mu_[k] -= multiple * mu_[j];
    mu_[k][j] -= multiple;
    return std::abs(multiple) < largest_entry;
  }

  void swap_down(int k) {
    const double mu = std::exchange(mu_[k][k - 1], 0);
    const double height = heights_[k] + mu * mu * heights_[k - 1];
    const double ratio = heights_[k - 1] / height;
    std::swap(rows_[k], rows_[k - 1]);
    std::swap(mu_[k], mu_[k - 1]);
    mu_[k][k - 1] = mu * ratio;
    heights_[k] *= ratio;
    heights_[k - 1] = height;
    for (int i = k + 1; i < known_; ++i) {
      const double before = mu_[i][k];
      mu_[i][k] = mu_[i][k - 1] - mu * before;
      mu_[i][k - 1] = before + mu * ratio * mu_[i][k];
    }
  }

  IntegerBasis& basis_;
  int d_;
  int known_ = 0;  ///< The rows whose coefficients have been computed.
  std::array<Row, width> rows_ = zero_rows();
  std::array<Row, width> mu_ = zero_rows();  ///< 0 on and above the diagonal.
  std::array<double, width> heights_{};
};

}  // namespace

RoughOutcome reduce_roughly(IntegerBasis& basis, double give_up_below, ProductBound bound) {
  if (static_cast<double>(basis.cwiseAbs().maxCoeff()) >= largest_entry / 8) return {};
  if (basis.rows() <= 8) return RoughReduction<8>(basis).run(give_up_below, bound);
  if (basis.rows() <= 16) return RoughReduction<16>(basis).run(give_up_below, bound);
  return {};
}

}  // namespace quince::detail
