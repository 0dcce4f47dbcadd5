#pragma once

#include <vector>

#include "compute/panel_matrix.hpp"
#include "kernels/radial_function.hpp"

namespace quince::detail {

/// Places where a function is observed or wanted: its value there, or one of its first derivatives.
struct Sites {
  static constexpr int value = -1;

  Points points;
  /// For each row, the input that it is differentiated by, or `value`. Empty if all are values.
  std::vector<int> derivatives;

  Index size() const { return points.rows(); }
  int derivative(Index row) const {
    return row < std::ssize(derivatives) ? derivatives[row] : value;
  }
  Sites slice(Index begin, Index end) const {
    if (derivatives.empty()) return {points.middleRows(begin, end - begin)};
    return {points.middleRows(begin, end - begin),
            {derivatives.begin() + begin, derivatives.begin() + end}};
  }
};

/// The size and reach of one term of a kernel.
struct TermScales {
  double variance = 1;
  Vector length_scales;  ///< One for each input.
};

/// k(x, y) = Σ variance · φ(|(x - y) / length scales|), and its derivatives between derivative
/// sites, one tile at a time.
class Covariance {
 public:
  /// Sites divided by each term's length scales, in the layout that the vector loops read.
  struct Scaled {
    std::vector<compute::PanelMatrix> points;
    std::vector<int> derivatives;  ///< As in Sites, padded to whole panels.
  };

  Covariance(std::vector<RadialFunction> functions, std::vector<TermScales> scales);

  const std::vector<RadialFunction>& functions() const { return functions_; }
  const std::vector<TermScales>& scales() const { return scales_; }
  Index dimension() const { return scales_[0].length_scales.size(); }

  Scaled scale(const Sites& sites) const;

  /// Writes the tile between panel i of a and panel j of b.
  void fill(double* values, const Scaled& a, Index i, const Scaled& b, Index j) const;

  /// The first row that fill() would give between a and all of b, at a 24th of the cost. Neither
  /// may hold derivatives.
  Vector first_row(const Scaled& a, const Scaled& b) const;

  /// The whole matrix between two sets of sites.
  Matrix matrix(const Sites& a, const Sites& b) const;

  /// k(x, x) for the value.
  double prior_variance() const { return prior_variance_; }

  /// Adds the derivatives of Σ weights · k over a tile to `sums`. For each term in turn they are
  /// with respect to the logarithm of its variance, then of each of its length scales.
  void add_gradient(double* sums, const double* weights, const Scaled& sites, Index i,
                    Index j) const;
  Index gradient_size() const { return std::ssize(scales_) * (1 + dimension()); }

 private:
  std::vector<RadialFunction> functions_;
  std::vector<TermScales> scales_;
  double prior_variance_ = 0;
};

}  // namespace quince::detail
