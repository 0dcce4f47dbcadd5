#include "models/fitting/automatic/candidates.hpp"

#include <algorithm>
#include <cmath>

#include "core/parallel.hpp"
#include "models/fitting/automatic/weights.hpp"

namespace quince::detail {
namespace {

Minimum descend_from(MemberObjective& objective, const Vector& start, const Matrix& hessian,
                     double tolerance, int most_steps, Reporter& reporter) {
  const SmoothFunction function = [&](const Vector& point) {
    reporter.advance(0);
    return objective(point);
  };
  const std::optional<Evaluation> at = function(start);
  return at ? minimise(function, {start, *at}, hessian, tolerance, most_steps) : Minimum{start};
}

/// Sets the candidate's predictions, and returns their root mean squared error.
double predict_left_out(Candidate& candidate, const LatentLeftOut& left_out) {
  const Vector truth = candidate.objective->outputs();
  const OutputMap map = candidate.objective->output_map(candidate.minimum.point);
  Moments moments =
      map.moments({candidate.objective->values(candidate.minimum.point) - left_out.residuals,
                   left_out.variances});
  candidate.mean = std::move(moments.mean);
  candidate.variance = std::move(moments.variance);
  candidate.normal_scores = left_out.residuals.cwiseQuotient(left_out.variances.cwiseSqrt());
  const double error = Vector(truth - candidate.mean).stableNorm();
  return std::isfinite(error) && candidate.normal_scores.allFinite() ? error : HUGE_VAL;
}

}  // namespace

double Candidate::reach() const {
  const Vector truth = objective->outputs();
  const double explained =
      Vector(truth.array() - truth.mean()).stableNorm() / Vector(truth - mean).stableNorm();
  return std::exp(std::min(std::pow(0.003 * explained, 2), 9.0));
}

std::vector<Candidate> fit_candidates(const ModelSpec& spec, Index output, Index most_runs,
                                      const Progress& progress) {
  const Vector y = spec.data->y.col(output);
  const std::vector<Member> members = members_for(spec, output, std::min(most_runs, y.size()));
  const Index count = std::ssize(members);
  std::vector<Candidate> candidates(count);
  Vector errors = Vector::Constant(count, HUGE_VAL);
  Reporter reporter(progress, "fitting members", 1.5 * count);
  reporter.advance(0);
  parallel_for(count, [&](Index k) {
    Candidate& candidate = candidates[k];
    candidate = {members[k],
                 std::make_unique<MemberObjective>(spec, output, members[k], most_runs)};
    MemberObjective& objective = *candidate.objective;
    candidate.minimum = descend_from(objective, objective.start(), {}, 2e-2, 100, reporter);
    if (objective(candidate.minimum.point))
      errors[k] = predict_left_out(candidate, objective.left_out());
    reporter.advance();
  });

  // Refitting only raises an error, so one that is far above a plain member's is hopeless.
  double hopeless = HUGE_VAL;
  for (Index k = 0; k < count; ++k) {
    if (!members[k].has_loadings()) hopeless = std::min(hopeless, 3 * errors[k]);
  }
  parallel_for(count, [&](Index k) {
    Candidate& candidate = candidates[k];
    if (errors[k] < HUGE_VAL && errors[k] <= hopeless) {
      Refitted refitted = refitted_left_out(*candidate.objective, candidate.minimum);
      candidate.hessian = std::move(refitted.hessian);
      if (predict_left_out(candidate, refitted.left_out) < HUGE_VAL) candidate.weight = 1;
    }
    reporter.advance(0.5);
  });
  std::erase_if(candidates, [](const Candidate& candidate) { return candidate.weight == 0; });
  if (candidates.empty()) return candidates;

  const Vector truth = candidates[0].objective->outputs();
  const double unit = OutputMap::of({}, y, true).scale;
  Matrix left_out(truth.size(), std::ssize(candidates));
  for (Index k = 0; k < left_out.cols(); ++k) left_out.col(k) = (truth - candidates[k].mean) / unit;
  const Vector weights = power_weights(left_out);
  for (Index k = 0; k < weights.size(); ++k) candidates[k].weight = weights[k];
  std::erase_if(candidates, [&](const Candidate& candidate) {
    return candidate.weight < 0.02 * weights.maxCoeff();
  });
  std::ranges::stable_sort(candidates, std::greater{}, &Candidate::weight);
  return candidates;
}

MemberEstimate refine_candidate(const ModelSpec& spec, Index output, const Candidate& candidate,
                                Reporter& reporter) {
  constexpr int steps = 6;
  MemberObjective objective(spec, output, candidate.member, spec.data->x.rows());
  const double runs = objective.rows().size();
  const Minimum minimum =
      descend_from(objective, candidate.minimum.point,
                   candidate.hessian * std::sqrt(runs / candidate.objective->rows().size()),
                   5e-4 * runs, steps, reporter);
  return objective.estimate(
      minimum.point,
      std::isfinite(minimum.at.value) ? minimum.at.scale : candidate.minimum.at.scale,
      candidate.reach());
}

}  // namespace quince::detail
