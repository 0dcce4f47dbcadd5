#pragma once

#include "core/reporter.hpp"
#include "studies/uncertainty/input_distribution.hpp"
#include "studies/uncertainty/model_doubt.hpp"

// Estimates of Sobol indices from two sets of base points, A and B. The indices come as one vector:
// each input's first-order index, each one's total, and if asked those of the pairs (0, 1), (0,
// 2)...
namespace quince::detail {

/// The model's inputs of each variable. A category's 0/1 inputs are taken together.
Swaps swaps_of(const InputDistribution& inputs);

/// Some indices of each output, and last of all together, weighted by their variances (Lamboni,
/// Monod and Makowski, "Multivariate sensitivity analysis to measure global contribution of input
/// factors in dynamic models"). One column is an output. Those of a constant output are 0.
struct IndexEstimates {
  Matrix means;
  Matrix variances;
};

/// The sums over base points from which the indices of one function follow.
class IndexSums {
 public:
  /// One row a base point. The columns of `from_a` are the values at A, and then at A with each
  /// input from B. Those of `from_b` are the reverse. Without pairs they may be only the values at
  /// B, which gives rougher indices.
  void add(const Matrix& from_a, const Matrix& from_b, bool pairs);

  Vector indices() const;
  double variance() const;

 private:
  double count_ = 0;
  double origin_ = 0;  ///< Of the values, so that their squares keep their digits.
  double values_ = 0;
  double squares_ = 0;
  Vector changes_;
  Vector products_;
};

/// The indices of a model's central values, from independently scrambled base points.
class SampledIndices {
 public:
  static constexpr Index scrambles = 8;

  /// It refers to the model and the inputs.
  SampledIndices(const Model& model, const InputDistribution& inputs, std::uint64_t seed,
                 bool pairs);

  /// Brings each scramble up to `rows` base points.
  void extend(Index rows, Reporter& reporter);
  /// With the variances that sampling leaves.
  IndexEstimates estimates() const;
  /// Of one output, or of all for the one after the last.
  bool is_constant(Index output) const;

 private:
  const Model& model_;
  const InputDistribution& inputs_;
  std::uint64_t seed_;
  bool pairs_;
  Index rows_ = 0;
  std::vector<IndexSums> sums_;  ///< For each output, each scramble.
};

/// The `variances` above that a GP's own doubt gives the indices.
Matrix doubt_of_indices(const ModelDoubt& doubt, const InputDistribution& inputs,
                        std::uint64_t seed, bool pairs);

}  // namespace quince::detail
