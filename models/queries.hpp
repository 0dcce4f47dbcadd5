#pragma once

#include <quince/core/error.hpp>

#include "models/state.hpp"

// What all kinds of prediction share.
namespace quince::detail {

/// A query so far from the data that its prediction is not finite.
class PredictionOverflow : public Error {
 public:
  explicit PredictionOverflow(Index query);
  Index query() const { return query_; }  ///< From 0.

 private:
  Index query_;
};

/// Refuses queries of the wrong width, or that are not finite.
void check_queries(const Setting& setting, const PointsView& queries);

/// The scaled noise variance of a new observation. Noise known row by row counts by its mean.
double observation_noise(const FittedOutput& output);

}  // namespace quince::detail
