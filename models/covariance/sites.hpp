#pragma once

#include <quince/core/types.hpp>
#include <vector>

namespace quince::detail {

/// Places where a function is observed or wanted: its value there, or one of its first derivatives.
struct Sites {
  static constexpr int value = -1;

  Points points;
  /// For each row, the input that it is differentiated by, or `value`. Empty if all are values.
  std::vector<int> derivatives;
  /// While a warp is fitted: the derivative of each coordinate by the parameter of its own warp.
  Points velocities;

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

}  // namespace quince::detail
