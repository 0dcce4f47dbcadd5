// For an event, the targets are where the model may misjudge its boundary, each by the probability
// that is at stake there (Bect, Ginsbourger, Li, Picheny and Vazquez, "Sequential design of
// computer experiments for the estimation of a probability of failure"). For robust goals, they are
// the cases of the best design, each by how far its doubt moves a figure that counts; and in turn
// those of a rival, which is the design of greatest expected improvement (Janusevskis and Le Riche,
// "Simultaneous kriging-based estimation and optimization of mean response").

#include "studies/suggest/decisive_runs.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "core/stacked.hpp"
#include "geometry/domains/range.hpp"
#include "models/interface/support.hpp"
#include "studies/optimize/front.hpp"
#include "studies/optimize/robust_search.hpp"
#include "studies/suggest/expected_improvement.hpp"
#include "studies/suggest/exploration.hpp"
#include "studies/uncertainty/event_probability.hpp"

namespace quince::detail {
namespace {

/// No run can remove the doubt where runs fail, so it counts by the chance of a result.
Vector chances_of_results(const Batch& batch, const Points& x) {
  const Vector chances = batch.chances(x);
  return (chances.array() >= batch.least_chance()).select(chances, 0);
}

/// An input with steps can be set to nothing else, beyond its range too, unless it is `unstepped`.
/// Where the cases of a design all round to one run, the runs a step away tell of them.
Points runs_near(const Batch& batch, const Points& x, const std::vector<Index>& unstepped) {
  const InputCoding coding(batch.model().data(), batch.domain());
  std::vector<Index> stepped;
  for (Index j = 0; j < batch.domain().dimension(); ++j) {
    if (batch.domain().variables()[j].step > 0 && std::ranges::count(unstepped, j) == 0)
      stepped.push_back(j);
  }
  const bool is_stepped = !stepped.empty();
  Points raw = coding.coordinates(x).replicate(is_stepped ? 2 : 1, 1);
  Random random(0);
  for (const Index j : stepped) {
    Range wide = batch.domain().variables()[j];
    if (!batch.space().is_fixed(j)) {
      for (double& value : raw.col(j).tail(x.rows()))
        value = std::clamp(value + wide.step * static_cast<double>(random.below(3) - 1),
                           std::min(value, wide.low), std::max(value, wide.high));
    }
    wide.high = std::max(wide.high, raw.col(j).maxCoeff()) + wide.step;
    wide.low = value_of_rank(
        wide,
        wide.log ? 0 : std::min(std::floor((raw.col(j).minCoeff() - wide.low) / wide.step), 0.0));
    for (double& value : raw.col(j)) value = nearest_allowed(wide, value);
  }
  return is_stepped || has_conditional(batch.domain().variables())
             ? coding.inputs(batch.space().settled(raw))
             : x;
}

/// The targets that lie beyond the runs, if they are more than a few. However sure the model is of
/// them, no run has put that to the test.
Targets untested_targets(const Batch& batch, const Targets& targets,
                         const std::vector<Index>& unstepped) {
  if (targets.x.rows() == 0 || targets.outputs.empty()) return {};
  const Activity::Mask beyond = support_of(batch.model()).beyond(targets.x);
  const Vector stakes = targets.weights.rowwise().sum();
  const Vector chances = batch.chances(targets.x);
  Index counted = 0;
  std::vector<Index> rows;
  for (Index i = 0; i < stakes.size(); ++i) {
    if (stakes[i] < 1e-6 * stakes.maxCoeff() || chances[i] < batch.least_chance()) continue;
    ++counted;
    if (beyond.row(i).any()) rows.push_back(i);
  }
  if (rows.empty() || 10 * std::ssize(rows) < counted) return {};
  const Points x = targets.x(rows, Eigen::indexing::all);
  return {x, targets.outputs, Matrix::Ones(x.rows(), targets.weights.cols()),
          runs_near(batch, x, unstepped)};
}

std::optional<Index> add_runs_for_events(Batch& batch, const Goals& goals, Index count,
                                         const DecisiveSearch& search, Reporter& reporter) {
  constexpr double settled_share = 0.005;
  const Model& model = batch.model();
  const InputDistribution inputs(model, batch.space().whole(),
                                 options_for_events(goals, search.seed));
  const ModelDoubt doubt(model, search.seed, reporter);
  Targets targets{.weights = Matrix(0, model.data().y.cols())};
  double worst = 0;
  for (const std::string& text : goals.event) {
    const ModelEvent event(text, model);
    const BoundaryDoubt found = boundary_doubt(
        event, doubt, inputs, [&](const Points& x) { return chances_of_results(batch, x); },
        search.seed);
    if (found.x.rows() == 0) continue;
    worst = std::max(worst, found.share);
    Matrix weights = Matrix::Zero(found.x.rows(), model.data().y.cols());
    for (const Index output : event.outputs()) {
      weights.col(output) = std::clamp(found.share, 1e-6, 1.0) * found.masses / found.masses.sum();
      if (std::ranges::count(targets.outputs, output) == 0) targets.outputs.push_back(output);
    }
    targets.x = stacked(targets.x, found.x);
    targets.weights = stacked(targets.weights, weights);
  }
  targets.weights = Matrix(targets.weights(Eigen::indexing::all, targets.outputs));
  if (search.may_stop && worst < settled_share) {
    const Index made =
        explore_targets(batch, 1, untested_targets(batch, targets, {}), search.seed, reporter);
    return made > 0 ? std::optional(made) : std::nullopt;
  }
  if (targets.x.rows() == 0) return 0;
  targets.runs = runs_near(batch, targets.x, {});
  return explore_targets(batch, count, targets, search.seed, reporter);
}

std::vector<RatedPoint> some_points(const DomainSurvey& survey) {
  return {survey.points.end() - std::min<Index>(std::ssize(survey.points), 400),
          survey.points.end()};
}

Points designs_at(const std::vector<RatedPoint>& points) {
  Points designs(std::ssize(points), points[0].raw.size());
  for (Index i = 0; i < designs.rows(); ++i) designs.row(i) = points[i].raw;
  return designs;
}

class RobustPlanner {
 public:
  RobustPlanner(Batch& batch, const Goals& goals, const DecisiveSearch& search, Reporter& reporter)
      : batch_(batch),
        search_(search),
        reporter_(reporter),
        surrogate_(batch.model(), batch.space().whole(), goals, reporter, search.seed) {
    surrogate_.avoid_failures(batch.least_chance() > 0);
    if (!search.is_by_hand) unstepped_ = surrogate_.quantities().variation().coordinates();
  }

  std::optional<Index> add(Index count);

 private:
  /// A design in focus: its quantities, their sds, and what those sds rest on.
  struct Inspected {
    Vector values;
    Vector sds;
    GoalModel::Leverage leverage;
  };
  Inspected inspect(const VectorView& design) const;
  /// The doubt at which a quantity is known well enough.
  double tolerance(Index quantity) const {
    return surrogate_.quantities().is_score(quantity) ? 0.01 : 5e-4 * surrogate_.spread(quantity);
  }
  /// The weights are squares of doubts over their tolerances.
  /// If it is the `last_hope` to keep the bounds, those that it breaks count however sure that is.
  Targets targets_of(const Inspected& design, bool last_hope = false) const;
  /// log (P(bounds) · E max(least - cost, 0)), and the chance that this gain is worth having.
  /// `least` is infinite while no design keeps the bounds.
  std::pair<double, double> promise(const VectorView& values, const VectorView& sds,
                                    double least) const;
  std::vector<Targets> rivals(const DomainSurvey& survey, double least, Index count);
  /// Whether a chance of 0 or 1 breaks its bound, and no error of the model would mend that
  /// anywhere.
  bool is_out_of_reach(const DomainSurvey& survey, const OutputBound& bound, double score);
  /// For a design that breaks the bounds, though none comes closer.
  void warn_if_ruled_out(const DomainSurvey& survey, const RatedPoint& closest);
  Index add_for_front(const DomainSurvey& survey, Index count);
  /// Whether the model promises a cost well under `least` where runs have failed.
  bool is_held_back(double least);

  Batch& batch_;
  const DecisiveSearch& search_;
  Reporter& reporter_;
  SurrogateProblem surrogate_;
  std::vector<Index> unstepped_;
};

RobustPlanner::Inspected RobustPlanner::inspect(const VectorView& design) const {
  const GoalModel& quantities = surrogate_.quantities();
  Inspected found{quantities.values(design.transpose()).row(0), {}, quantities.leverage(design)};
  found.sds = Vector::Zero(found.values.size());
  for (Matrix& moves : found.leverage.moves) {
    moves = moves.array().isFinite().select(moves, 0);
    found.sds += moves.colwise().sum().cwiseAbs2().transpose();
  }
  found.sds = found.sds.cwiseSqrt();
  return found;
}

Targets RobustPlanner::targets_of(const Inspected& design, bool last_hope) const {
  const OutputGoals& goals = surrogate_.goals();
  Vector stakes = Vector::Zero(design.values.size());
  for (const auto& [quantity, lower, upper] : goals.bounds) {
    // A bound that is kept or broken by many sds decides nothing.
    const double gap = std::min(std::abs(design.values[quantity] - lower),
                                std::abs(design.values[quantity] - upper));
    stakes[quantity] =
        std::exp(-std::pow(gap / (3 * design.sds[quantity] + tolerance(quantity)), 2) / 2);
    if (last_hope && (design.values[quantity] < lower || design.values[quantity] > upper))
      stakes[quantity] = 1;
  }
  for (const OutputObjective& objective : goals.objectives) stakes[objective.output] = 1;
  const Points& x = design.leverage.x;
  Targets targets{x, goals.outputs(), Matrix::Zero(x.rows(), std::ssize(design.leverage.moves)),
                  runs_near(batch_, x, unstepped_)};
  for (const Index quantity : goals.quantities()) {
    for (Index k = 0; k < targets.weights.cols() && stakes[quantity] > 0; ++k) {
      const Vector moves = design.leverage.moves[k].col(quantity) / tolerance(quantity);
      targets.weights.col(k) += stakes[quantity] * moves.sum() * moves;
    }
  }
  targets.weights.array().colwise() *= chances_of_results(batch_, x).array();
  return targets;
}

std::pair<double, double> RobustPlanner::promise(const VectorView& values, const VectorView& sds,
                                                 double least) const {
  constexpr double widening = 2;
  const auto belief = [&](Index quantity) {
    return PredictiveDistribution(
        Vector::Constant(1, values[quantity]),
        Vector::Constant(1, widening * sds[quantity] + 1e-6 * tolerance(quantity)));
  };
  double feasible = 0;
  for (const OutputBound& bound : surrogate_.goals().bounds)
    feasible += belief(bound.output).log_chance_within(bound)[0];
  if (std::isinf(least)) return {feasible, std::exp(feasible)};
  const auto [quantity, sign] = surrogate_.goals().objectives[0];
  OutputBound better{quantity};
  (sign > 0 ? better.upper : better.lower) = sign * (least - 10 * tolerance(quantity));
  return {feasible + belief(quantity).log_improvement(least, sign)[0],
          std::exp(feasible + belief(quantity).log_chance_within(better)[0])};
}

std::vector<Targets> RobustPlanner::rivals(const DomainSurvey& survey, double least, Index count) {
  constexpr double real_chance = 0.01;
  GoalModel& quantities = surrogate_.quantities();
  quantities.blur();
  const std::vector<RatedPoint> points = some_points(survey);
  const Points designs = designs_at(points);
  const Matrix values = quantities.values(designs);
  const Matrix sds = quantities.doubts(designs);
  const Vector chances = batch_.chances(surrogate_.coding().inputs(designs));
  Vector scores(designs.rows());
  for (Index i = 0; i < scores.size(); ++i) {
    const auto [score, chance] = promise(values.row(i), sds.row(i), least);
    scores[i] = chance > real_chance && chances[i] >= batch_.least_chance() ? score : unusable;
  }
  std::vector<Targets> found;
  for (Index tries = 0, row = 0;
       std::ssize(found) < count && tries < count + 3 && scores.maxCoeff(&row) > unusable;
       ++tries) {
    quantities.blur();
    quantities.focus(points[row].raw, 1);
    const Inspected rival = inspect(points[row].raw);
    // Where the rough figures were wrong and the model is sure, a run would tell nothing.
    Targets targets = targets_of(rival);
    if (promise(rival.values, rival.sds, least).second > real_chance && targets.weights.sum() > 1)
      found.push_back(std::move(targets));
    for (Index i = 0; i < scores.size(); ++i) {
      if (surrogate_.distance(points[i], points[row]) < 0.15) scores[i] = unusable;
    }
  }
  return found;
}

bool RobustPlanner::is_out_of_reach(const DomainSurvey& survey, const OutputBound& bound,
                                    double score) {
  // Scores are cut off here, so that their sds no longer tell how far off the bound is.
  constexpr double last_score = 37;
  GoalModel& quantities = surrogate_.quantities();
  if (!quantities.is_score(bound.output) || std::abs(score) < last_score ||
      (score >= bound.lower && score <= bound.upper))
    return false;
  quantities.blur();
  const double sign = score < bound.lower ? 1 : -1;
  const Vector best =
      quantities.extremes(designs_at(some_points(survey)), 8, sign).col(bound.output);
  return sign > 0 ? best.maxCoeff() < bound.lower : best.minCoeff() > bound.upper;
}

void RobustPlanner::warn_if_ruled_out(const DomainSurvey& survey, const RatedPoint& closest) {
  if (!search_.warn || closest.violation <= 0) return;
  GoalModel& quantities = surrogate_.quantities();
  quantities.blur();
  quantities.focus(closest.raw, 1);
  const Inspected design = inspect(closest.raw);
  const auto is_hopeless = [&](const OutputBound& bound) {
    return is_out_of_reach(survey, bound, design.values[bound.output]);
  };
  if (std::ranges::none_of(surrogate_.goals().bounds, is_hopeless) &&
      (promise(design.values, design.sds, HUGE_VAL).second > ruled_out_chance ||
       !rivals(survey, HUGE_VAL, 1).empty()))
    return;
  std::vector<std::string> figures;
  for (const OutputBound& bound : surrogate_.goals().bounds) {
    figures.push_back(fmt::format("{} = {:.4g}", surrogate_.goals().names[bound.output],
                                  quantities.reported(bound.output, design.values[bound.output])));
  }
  search_.warn(bounds_ruled_out(fmt::format("the closest has {}", fmt::join(figures, " and "))));
}

Index RobustPlanner::add_for_front(const DomainSurvey& survey, Index count) {
  Targets all;
  const std::vector<RatedPoint> front = pareto_front(surrogate_, survey, 6, reporter_);
  if (front.size() == 1) warn_if_ruled_out(survey, front[0]);
  for (const RatedPoint& point : front) {
    surrogate_.quantities().blur();
    surrogate_.quantities().focus(point.raw, 1);
    const Targets own = targets_of(inspect(point.raw));
    all = {stacked(all.x, own.x), own.outputs, stacked(all.weights, own.weights),
           stacked(all.runs, own.runs)};
  }
  return explore_targets(batch_, count, all, search_.seed, reporter_);
}

bool RobustPlanner::is_held_back(double least) {
  if (batch_.least_chance() == 0) return false;
  surrogate_.avoid_failures(false);
  surrogate_.quantities().blur();
  const RatedPoint free =
      robust_optimum(surrogate_, survey_surrogate(surrogate_, search_.seed), 1, 1);
  surrogate_.avoid_failures(true);
  const auto [quantity, sign] = surrogate_.goals().objectives[0];
  return free.violation <= 0 &&
         sign * inspect(free.raw).values[quantity] < least - 10 * tolerance(quantity);
}

std::optional<Index> RobustPlanner::add(Index count) {
  const DomainSurvey survey = survey_surrogate(surrogate_, search_.seed);
  if (survey.points.empty()) return 0;
  if (surrogate_.goals().objectives.size() > 1) return add_for_front(survey, count);
  const RatedPoint best = robust_optimum(surrogate_, survey, 1, 1);
  const Inspected leader = inspect(best.raw);
  const Targets own = targets_of(leader, best.violation > 0);
  warn_if_ruled_out(survey, best);
  const bool is_known = own.weights.sum() < 1;
  const auto [quantity, sign] = surrogate_.goals().objectives[0];
  const double least = best.violation > 0 ? HUGE_VAL : sign * leader.values[quantity];
  const Index wanted = is_known ? count : (count + (search_.tries_rival ? 1 : 0)) / 2;
  Index made = 0;
  for (const Targets& rival : wanted > 0 ? rivals(survey, least, wanted) : std::vector<Targets>())
    made += explore_targets(batch_, 1, rival, search_.seed, reporter_);
  if (is_known && made < count)
    made += explore_targets(batch_, 1, untested_targets(batch_, own, unstepped_), search_.seed,
                            reporter_);
  // A run at the best design moves the edge of the failed runs, or shows that it is there.
  if (is_known && made == 0 && is_held_back(least)) {
    const Points x = surrogate_.coding().inputs(best.raw.transpose());
    made += explore_targets(batch_, 1, {x, own.outputs, Matrix::Ones(1, own.weights.cols()), x},
                            search_.seed, reporter_);
  }
  if (is_known && std::isfinite(least) && search_.may_stop)
    return made > 0 ? std::optional(made) : std::nullopt;
  return is_known || made == count
             ? made
             : made + explore_targets(batch_, count - made, own, search_.seed, reporter_);
}

}  // namespace

std::string bounds_ruled_out(std::string_view evidence) {
  return fmt::format(
      "The model rules out that any point keeps the bounds: {}. These points only test that. "
      "Loosen the bounds, or widen the domain.",
      evidence);
}

std::optional<Index> add_decisive_runs(Batch& batch, const Goals& goals, Index count,
                                       const DecisiveSearch& search, Reporter& reporter) {
  if (!goals.event.empty()) return add_runs_for_events(batch, goals, count, search, reporter);
  return RobustPlanner(batch, goals, search, reporter).add(count);
}

}  // namespace quince::detail
