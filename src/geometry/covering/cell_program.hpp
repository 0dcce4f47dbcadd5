#pragma once

#include <quince/core/types.hpp>
#include <vector>

namespace quince::detail {

/// The linear program: maximise t over y in [0,1]^d, subject to t ≤ offset + slope · y for each
/// *score* row, and 0 ≤ offset + slope · y for each *side* row. It is solved by the dual simplex
/// method, whose every iterate gives weights that prove a bound, however inexact the pivots were.
class CellProgram {
 public:
  explicit CellProgram(Index dimension);

  /// Starts again with this many score rows, to be filled in, and room for `spare` more rows.
  void reset(Index score_rows, Index spare);
  /// Adds a row, to be filled in. Side rows should be scaled like score rows.
  Index add_row(bool is_score);

  Index rows() const { return rows_; }
  bool is_score(Index row) const { return scores_[row] != 0; }
  auto offsets() { return table_.col(dimension_).head(rows_); }
  auto slopes() { return table_.topLeftCorner(rows_, dimension_); }

  /// Returns a proven bound on t, rounding included: the optimum, or the first that is below
  /// `enough`. It is minus infinity if the side rows exclude every y.
  double solve(double enough);

  struct Weight {
    Index row;
    double value;
  };
  /// The proof: weights on some rows, which sum to 1 over the score rows, and their weighted row.
  const std::vector<Weight>& weights() const { return weights_; }
  const Eigen::ArrayXd& weighted_slope() const { return weighted_slope_; }
  double weighted_offset() const { return weighted_offset_; }

  /// The best y.
  auto solution() const { return point_.head(dimension_).max(0.0).min(1.0); }

 private:
  /// A constraint is a row, or one of y_j ≥ 0 and y_j ≤ 1.
  struct Constraint {
    Index row = -1;
    Index axis = -1;
    bool at_one = false;
  };

  void start();
  double most_violated(Constraint& found);
  void find_rates(const Constraint& entering);
  bool pivot(const Constraint& entering, double slack);
  double combine_rows();
  bool proves_empty(const Constraint& entering);

  Index dimension_;
  Index rows_ = 0;
  double scale_ = 0;
  Eigen::ArrayXXd table_;  ///< A column for each slope, then the offsets.
  Eigen::ArrayXd scores_;  ///< 1 for a score row and 0 for a side row.
  Eigen::ArrayXd slacks_;

  std::vector<Constraint> active_;
  Eigen::ArrayXd point_;  ///< y, then t.
  /// Row k: how the point moves as active constraint k is loosened by 1, and the others hold.
  Eigen::ArrayXXd edges_;
  Eigen::ArrayXd rates_;  ///< How the entering constraint's slack grows along each edge.

  std::vector<Weight> weights_;
  Eigen::ArrayXd weighted_slope_;
  double weighted_offset_ = 0;
};

}  // namespace quince::detail
