#pragma once

#include "core/reporter.hpp"
#include "models/fitting/automatic/refitting.hpp"

namespace quince::detail {

/// An objective's runs, each from the others: the mean and variance in the output's units, and the
/// latent error over its sd.
struct LeftOutRuns {
  Vector mean;
  Vector variance;
  Vector normal_scores;
};

/// A member that was fitted to some or all of the runs.
struct Candidate {
  Member member;
  std::unique_ptr<MemberObjective> objective;
  Minimum minimum;
  Matrix hessian;
  LeftOutRuns left_out;  ///< With the hyperparameters refitted.
  /// The mean square of its errors over its variances, by the estimate that set its weight.
  double overconfidence = 1;
  double weight = 0;

  /// The factor by which its logarithms go farther beyond the data before they turn straight. A
  /// member that has found the exact law has sds near 0, which a straight line would belie.
  double reach() const;
};

/// Fits those of the members that suit, side by side, to at most `most_runs` runs. It returns those
/// that earn a weight, the heaviest first, or none if none can be fitted.
std::vector<Candidate> fit_candidates(const ModelSpec& spec, Index output,
                                      const std::vector<Member>& among, Index most_runs,
                                      const Progress& progress);

/// Takes a candidate a few steps on with all runs, on the dense solver.
MemberEstimate refine_candidate(const ModelSpec& spec, Index output, const Candidate& candidate,
                                Reporter& reporter);

}  // namespace quince::detail
