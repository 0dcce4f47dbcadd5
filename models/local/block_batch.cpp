#include "models/local/block_batch.hpp"

#include "compute/radial.hpp"

namespace quince::detail {

using compute::batch;
using compute::triangle;

BlockBatch::BlockBatch(const Problem& problem, const Hyperparameters& parameters, Index size,
                       bool with_slopes)
    : problem_(problem),
      parameters_(parameters),
      size_(size),
      rows_(batch, size),
      terms_(parameters.terms.size()),
      squared_(batch, triangle(size)),
      lower_(batch, triangle(size)) {
  for (Term& term : terms_) {
    term.points.resize(batch, size * problem.dimension());
    term.values.resize(batch, triangle(size));
    term.slopes.resize(batch, with_slopes ? triangle(size) : 0);
  }
}

void BlockBatch::fill_term(std::size_t t) {
  Term& term = terms_[t];
  const Index dimension = problem_.dimension();
  const Vector factors = parameters_.terms[t].length_scales.cwiseInverse();
  for (Index at = 0; at < rows_.size(); ++at) {
    const double* point = &problem_.sites.points(std::max(rows_(at), 0), 0);
    for (Index k = 0; k < dimension; ++k)
      term.points(k * rows_.size() + at) = point[k] * factors[k];
  }
  compute::batch_squared_distances(squared_.data(), term.points.data(), size_, dimension);
  const bool with_slopes = term.slopes.size() > 0;
  for (Index at = 0; at < squared_.size(); at += compute::tile_area) {
    const Index count = std::min(compute::tile_area, squared_.size() - at);
    const std::array results{&term.values(at), with_slopes ? &term.slopes(at) : nullptr};
    problem_.functions[t].evaluate(&squared_(at), count,
                                   Derivatives(results).first(with_slopes ? 2 : 1));
    const auto combine = t == 0 ? compute::set_scaled : compute::add_scaled;
    combine(&lower_(at), parameters_.terms[t].variance, results[0], count);
  }
}

bool BlockBatch::factor(const Sets& sets) {
  for (Index lane = 0; lane < batch; ++lane) {
    for (Index i = 0; i < size_; ++i) rows_(lane, i) = sets[lane].empty() ? -1 : sets[lane][i];
  }
  for (std::size_t t = 0; t < terms_.size(); ++t) fill_term(t);
  const bool known_noise = problem_.known_noise.size() > 0;
  for (Index i = 0; i < size_; ++i) {
    lower_.col(triangle(i) + i) += parameters_.noise + parameters_.jitter;
    for (Index lane = 0; lane < batch; ++lane) {
      if (const Index row = rows_(lane, i); row >= 0) {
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
  const Index t = parameter / (1 + problem_.dimension());
  const Index input = parameter % (1 + problem_.dimension()) - 1;
  if (t == std::ssize(terms_)) {
    result = x;
    return;
  }
  result.resize(batch, size_);
  const Term& term = terms_[t];
  if (input < 0) {
    compute::batch_multiply(result.data(), term.values.data(), x.data(), size_);
  } else {
    compute::batch_multiply_by_squares(result.data(), term.slopes.data(),
                                       &term.points(0, input * size_), x.data(), size_);
  }
  compute::set_scaled(result.data(), (input < 0 ? 1 : -2) * parameters_.terms[t].variance,
                      result.data(), result.size());
}

}  // namespace quince::detail
