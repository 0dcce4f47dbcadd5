#include "models/solvers/vecchia/block_batch.hpp"

namespace quince::detail {

using compute::batch;
using compute::triangle;

BlockBatch::BlockBatch(const Problem& problem, const Hyperparameters& parameters, Index size,
                       bool with_slopes)
    : problem_(problem),
      parameters_(parameters),
      size_(size),
      rows_(batch, size),
      covariance_(problem.family.at(parameters)),
      blocks_(covariance_->blocks(size, with_slopes)),
      lower_(batch, triangle(size)) {}

bool BlockBatch::factor(const Sets& sets) {
  for (Index lane = 0; lane < batch; ++lane) {
    for (Index i = 0; i < size_; ++i) rows_(lane, i) = sets[lane].empty() ? -1 : sets[lane][i];
  }
  blocks_->fill(lower_, problem_.sites.points, rows_);
  const bool known_noise = problem_.known_noise.size() > 0;
  for (Index i = 0; i < size_; ++i) {
    for (Index lane = 0; lane < batch; ++lane) {
      if (const Index row = rows_(lane, i); row >= 0) {
        lower_(lane, triangle(i) + i) +=
            (parameters_.noise + parameters_.jitter) * problem_.noise_share(row);
        if (known_noise) lower_(lane, triangle(i) + i) += problem_.known_noise[row];
        continue;
      }
      for (Index j = 0; j < size_; ++j)
        lower_(lane, triangle(std::max(i, j)) + std::min(i, j)) = i == j ? 1 : 0;
    }
  }
  return compute::batch_cholesky(lower_.data(), size_);
}

void BlockBatch::gather(LaneVector& result, const double* by_row) const {
  result.resize(batch, size_);
  for (Index at = 0; at < rows_.size(); ++at) result(at) = rows_(at) < 0 ? 0 : by_row[rows_(at)];
}

void BlockBatch::multiply_derivative(LaneVector& result, Index parameter,
                                     const LaneVector& x) const {
  if (parameter < covariance_->gradient_size()) {
    blocks_->multiply_derivative(result, parameter, x);
  } else if (problem_.noise_shares.size() > 0) {
    gather(result, problem_.noise_shares.data());
    result *= x;
  } else {
    result = x;  // The noise.
  }
}

}  // namespace quince::detail
