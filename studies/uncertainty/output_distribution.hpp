#pragma once

#include "studies/uncertainty/model_doubt.hpp"

namespace quince::detail {

/// A sample of the inputs.
struct InputSample {
  Points x;
  bool is_random;  ///< If not, its rows are the whole distribution.
};

/// Values that are distributed as an output's means at the sample are, at less cost. A single one
/// need not be the mean at its row.
Vector distributed_means(const ModelDoubt& doubt, Index output, const InputSample& sample);

/// One output's figures, from its `means` at the sample.
OutputDistribution output_distribution(const ModelDoubt& doubt, Index output,
                                       const InputSample& sample, const Vector& means,
                                       const std::vector<double>& levels);

/// The share of `values` that falls in each bin of `like`, with each counted by its weight.
Histogram histogram_like(Histogram like, const Vector& values, const Vector& weights);

}  // namespace quince::detail
