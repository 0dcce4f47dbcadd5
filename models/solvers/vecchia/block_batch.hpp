#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "compute/batches.hpp"
#include "models/solvers/problem.hpp"

namespace quince::detail {

/// One value for each of the eight blocks of a batch.
using Lanes = Eigen::Array<double, compute::batch, 1>;

inline Lanes lane_dot(const LaneVector& x, const LaneVector& y) {
  Lanes result;
  compute::batch_dot(result.data(), x.data(), y.data(), x.cols());
  return result;
}

/// The kernel matrices of eight sets of rows, all of one size, factored together. A negative row
/// is absent: it stands apart from the others, with a variance of 1 and a value of 0.
class BlockBatch {
 public:
  using Sets = std::array<std::span<const std::int32_t>, compute::batch>;

  BlockBatch(const Problem& problem, const Hyperparameters& parameters, Index size,
             bool with_slopes);

  /// False if any is singular. An empty set is all absent.
  bool factor(const Sets& sets);

  /// x = L⁻¹ x and x = L⁻ᵀ x.
  void solve_lower(LaneVector& x) const {
    compute::batch_solve_lower(x.data(), lower_.data(), size_);
  }
  void solve_upper(LaneVector& x) const {
    compute::batch_solve_upper(x.data(), lower_.data(), size_);
  }

  /// The sets' entries of something that each row has.
  void gather(LaneVector& result, const double* by_row) const;

  /// result = (dK / dθ) x, for the θ at this place of a Cost's gradient.
  void multiply_derivative(LaneVector& result, Index parameter, const LaneVector& x) const;

 private:
  const Problem& problem_;
  const Hyperparameters& parameters_;
  Index size_;
  LaneRows rows_;
  std::shared_ptr<const Covariance> covariance_;
  std::unique_ptr<BlockCovariance> blocks_;
  LaneVector lower_;
};

}  // namespace quince::detail
