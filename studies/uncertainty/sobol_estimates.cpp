// Let aᵢ be what input i changes in A when it is taken from B, and bᵢ the reverse. Over the
// output's variance, the total index is E aᵢ² / 2, the first-order one is -E aᵢ bᵢ / 2, and that of
// a pair is E aᵢ bⱼ (Saltelli, "Making best use of model evaluations to compute sensitivity
// indices"; Owen, "Better estimation of small Sobol' sensitivity indices"). Without b, the
// first-order index is E aᵢ f(B) (Saltelli et al., "Variance based sensitivity analysis of model
// output").
#include "studies/uncertainty/sobol_estimates.hpp"

#include <algorithm>
#include <array>
#include <numeric>
#include <utility>

#include "core/parallel.hpp"
#include "core/stacked.hpp"
#include "designs/sequences/sequence.hpp"
#include "studies/uncertainty/central_values.hpp"

namespace quince::detail {
namespace {

std::pair<Points, Points> base_points(const InputDistribution& inputs, std::uint64_t seed,
                                      Index first, Index count) {
  const Index width = inputs.dimension();
  const Points unit = sobol_sequence(2 * width, seed)(first, count);
  return {inputs.at_uniform(unit.leftCols(width)), inputs.at_uniform(unit.rightCols(width))};
}

/// For each output and then for all together, one column for each of the `replications` that follow
/// each other in `sums`.
std::vector<Matrix> replicated_indices(const std::vector<IndexSums>& sums, Index replications) {
  const Index outputs = std::ssize(sums) / replications;
  std::vector<Matrix> each(outputs + 1, Matrix::Zero(sums[0].indices().size(), replications));
  for (Index k = 0; k < replications; ++k) {
    double total = 0;
    for (Index output = 0; output < outputs; ++output) {
      const IndexSums& own = sums[output * replications + k];
      if (own.variance() <= 0) continue;
      each[output].col(k) = own.indices();
      total += own.variance();
      each.back().col(k) += own.variance() / total * (each[output].col(k) - each.back().col(k));
    }
  }
  return each;
}

Vector row_variances(const Matrix& estimates) {
  return (estimates.colwise() - estimates.rowwise().mean()).rowwise().squaredNorm() /
         (estimates.cols() - 1);
}

// The functions are all drawn at one set of points, whose cost grows as its cube. So there are few
// base points, and their own chance adds to the indices' variance. The two halves of them show by
// how much. Half of that is left in, since a stationary process is too sure of itself.
Matrix drawn_variances(const Model& model, const InputDistribution& inputs, std::uint64_t seed,
                       bool pairs) {
  constexpr Index draws = 64;
  const Swaps swaps = swaps_of(inputs);
  const Index from_a = std::ssize(swaps) + 1;
  const Index from_b = pairs ? from_a : 1;
  const Index half = std::clamp<Index>(
      std::max(512 / (from_a + from_b), std::min<Index>(1024 / (from_a + from_b), 8)), 4, 64);
  const auto [a, b] = base_points(inputs, seed, 0, 2 * half);
  const Points points =
      stacked(swapped_points(a, b, swaps), pairs ? swapped_points(b, a, swaps) : b);
  const Index outputs = model.data().y.cols();
  std::array<std::vector<IndexSums>, 3> sums;  // Of each half, and of both.
  sums.fill(std::vector<IndexSums>(outputs * draws));
  for (Index output = 0; output < outputs; ++output) {
    const Matrix values =
        predictor_of(model, output).sample(points, draws, seed, Spread::function).values;
    for (Index k = 0; k < draws; ++k) {
      const Matrix blocks = values.col(k).reshaped(2 * half, from_a + from_b);
      for (const Index part : {0, 1}) {
        const auto rows = blocks.middleRows(part * half, half);
        for (const Index sum : {part, Index{2}})
          sums[sum][output * draws + k].add(rows.leftCols(from_a), rows.rightCols(from_b), pairs);
      }
    }
  }
  const std::vector<Matrix> first = replicated_indices(sums[0], draws);
  const std::vector<Matrix> second = replicated_indices(sums[1], draws);
  const std::vector<Matrix> both = replicated_indices(sums[2], draws);
  Matrix variances(both[0].rows(), outputs + 1);
  for (Index output = 0; output <= outputs; ++output) {
    const Vector whole = row_variances(both[output]);
    variances.col(output) =
        whole - whole.cwiseMin(row_variances(first[output] - second[output]) / 4) / 2;
  }
  return variances;
}

}  // namespace

Swaps swaps_of(const InputDistribution& inputs) {
  Swaps swaps;
  for (const CodedVariable& variable : inputs.variables()) {
    swaps.emplace_back(variable.inputs().size());
    std::iota(swaps.back().begin(), swaps.back().end(), static_cast<int>(variable.first_input));
  }
  return swaps;
}

void IndexSums::add(const Matrix& from_a, const Matrix& from_b, bool pairs) {
  const Index d = from_a.cols() - 1;
  if (count_ == 0) {
    origin_ = from_a(0, 0);
    changes_.setZero(d);
    products_.setZero(2 * d + (pairs ? d * (d - 1) / 2 : 0));
  }
  const Vector at_a = from_a.col(0).array() - origin_;
  const Vector at_b = from_b.col(0).array() - origin_;
  count_ += static_cast<double>(at_a.size());
  values_ += at_a.sum() + at_b.sum();
  squares_ += at_a.squaredNorm() + at_b.squaredNorm();
  const Matrix in_a = from_a.rightCols(d).colwise() - from_a.col(0);
  const Matrix in_b = from_b.rightCols(from_b.cols() - 1).colwise() - from_b.col(0);
  for (Index i = 0, at = 2 * d; i < d; ++i) {
    if (in_b.cols() == 0) {
      changes_[i] += in_a.col(i).sum();
      products_[i] += in_a.col(i).dot(at_b);
      products_[d + i] += in_a.col(i).squaredNorm() / 2;
      continue;
    }
    products_[i] -= in_a.col(i).dot(in_b.col(i)) / 2;
    products_[d + i] += (in_a.col(i).squaredNorm() + in_b.col(i).squaredNorm()) / 4;
    for (Index j = i + 1; pairs && j < d; ++j)
      products_[at++] += (in_a.col(i).dot(in_b.col(j)) + in_a.col(j).dot(in_b.col(i))) / 2;
  }
}

double IndexSums::variance() const {
  const double mean = values_ / (2 * count_);
  return squares_ / (2 * count_) - mean * mean;
}

Vector IndexSums::indices() const {
  Vector centred = products_;
  centred.head(changes_.size()) -= values_ / (2 * count_) * changes_;
  return centred / (count_ * variance());
}

SampledIndices::SampledIndices(const Model& model, const InputDistribution& inputs,
                               std::uint64_t seed, bool pairs)
    : model_(model),
      inputs_(inputs),
      seed_(seed),
      pairs_(pairs),
      sums_(model.data().y.cols() * scrambles) {}

void SampledIndices::extend(Index rows, Reporter& reporter) {
  constexpr Index block = 256;
  const Swaps swaps = swaps_of(inputs_);
  for (; rows_ < rows; rows_ = std::min(rows_ + block, rows)) {
    const Index count = std::min(block, rows - rows_);
    parallel_for(scrambles, [&](Index k) {
      const auto [a, b] = base_points(inputs_, seed_ * scrambles + k, rows_, count);
      for (Index output = 0; output < model_.data().y.cols(); ++output) {
        const Predictor& predictor = predictor_of(model_, output);
        const Matrix from_a = swapped_central_values(predictor, a, b, swaps);
        const Matrix from_b = swapped_central_values(predictor, b, a, swaps);
        require_finite_draws(model_, output, from_a.allFinite() && from_b.allFinite());
        sums_[output * scrambles + k].add(from_a, from_b, pairs_);
        reporter.advance(static_cast<double>(count));
      }
    });
  }
}

IndexEstimates SampledIndices::estimates() const {
  const std::vector<Matrix> each = replicated_indices(sums_, scrambles);
  IndexEstimates found{Matrix(each[0].rows(), each.size()), Matrix(each[0].rows(), each.size())};
  for (Index output = 0; output < std::ssize(each); ++output) {
    found.means.col(output) = each[output].rowwise().mean();
    // That of Student's distribution, since the scrambles are few.
    found.variances.col(output) =
        row_variances(each[output]) / scrambles * (scrambles - 1.0) / (scrambles - 3.0);
  }
  return found;
}

bool SampledIndices::is_constant(Index output) const {
  const bool is_one = output < model_.data().y.cols();
  const auto first = sums_.begin() + (is_one ? output * scrambles : 0);
  return std::none_of(first, is_one ? first + scrambles : sums_.end(),
                      [](const IndexSums& sums) { return sums.variance() > 0; });
}

// The functions all have the model's hyperparameters, so they agree on which inputs matter. But the
// variance that validation leaves unexplained may belong to any input.
Matrix doubt_of_indices(const ModelDoubt& doubt, const InputDistribution& inputs,
                        std::uint64_t seed, bool pairs) {
  const Model& model = doubt.model();
  // Without the pairs, there is room for twice the base points.
  const Matrix single = drawn_variances(model, inputs, seed, false);
  Matrix all = pairs ? drawn_variances(model, inputs, seed, true) : single;
  all.topRows(single.rows()) = single;
  const FitSummary& summary = model.summary();
  const Index outputs = std::ssize(summary.outputs);
  for (Index output = 0; output < outputs + (summary.curve ? 1 : 0); ++output) {
    const OutputSummary& fitted = output < outputs ? summary.outputs[output] : *summary.curve;
    if (!fitted.outcomes.empty() || !(fitted.validation.q2 <= 1)) continue;
    if (output < outputs) all.col(output) *= std::pow(doubt.widening(output, 0), 2);
    const double unexplained = std::min(1 - fitted.validation.q2, 1.0);
    all.col(output).head(single.rows()).array() +=
        unexplained * unexplained / (2.0 * single.rows());
  }
  return all;
}

}  // namespace quince::detail
