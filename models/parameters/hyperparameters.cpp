#include "models/parameters/hyperparameters.hpp"

namespace quince::detail {

double Hyperparameters::total_variance() const {
  double total = 0;
  for (const TermScales& term : terms) total += term.variance;
  return total;
}

Vector Hyperparameters::metric() const {
  Vector squares = Vector::Zero(terms[0].length_scales.size());
  for (const TermScales& term : terms) {
    squares += term.variance / total_variance() * term.length_scales.cwiseAbs2().cwiseInverse();
  }
  return squares.cwiseSqrt();
}

Vector Hyperparameters::flatten() const {
  const Index dimension = terms[0].length_scales.size();
  Vector flat(std::ssize(terms) * (1 + dimension) + shape.size() + 2);
  Index at = 0;
  for (const TermScales& term : terms) {
    flat[at] = term.variance;
    flat.segment(at + 1, dimension) = term.length_scales;
    at += 1 + dimension;
  }
  flat.segment(at, shape.size()) = shape;
  flat.tail(2) << noise, gradient_noise;
  return flat;
}

Hyperparameters Hyperparameters::with_values(const Vector& flat) const {
  Hyperparameters result = *this;
  Index at = 0;
  for (TermScales& term : result.terms) {
    term.variance = flat[at];
    term.length_scales = flat.segment(at + 1, term.length_scales.size());
    at += 1 + term.length_scales.size();
  }
  result.shape = flat.segment(at, shape.size());
  result.noise = flat[flat.size() - 2];
  result.gradient_noise = flat[flat.size() - 1];
  return result;
}

}  // namespace quince::detail
