#include "studies/optimize/surrogate_problem.hpp"

#include <algorithm>

#include <tuple>
#include "core/stacked.hpp"
#include "geometry/conditions/conditions.hpp"
#include "geometry/domains/range.hpp"
#include "geometry/domains/shape.hpp"
#include "minimize/sqp.hpp"
#include "models/interface/support.hpp"

namespace quince::detail {
namespace {

/// A search aims this far inside each constraint, so that it ends inside whatever the rounding.
constexpr double constraint_inset = 2 * constraint_tolerance;
/// The domain's own constraints are exact, and so are magnified to be kept more closely.
constexpr double wall_magnification = 1e4;

}  // namespace

SurrogateProblem::SurrogateProblem(const Model& model, const Domain& domain, const Goals& goals,
                                   Reporter& reporter, std::uint64_t seed)
    : model_(model),
      domain_(domain),
      reporter_(reporter),
      quantities_(model, domain, goals, seed),
      space_(domain, quantities_.fix()),
      runs_(quantities_.values_of_runs()),
      centres_(runs_.cols()),
      spreads_(runs_.cols()),
      // A figure in a far tail may be many decades from its bound.
      is_zoomed_(std::ranges::any_of(quantities_.goals().figures, &GoalFigure::is_in_tail)) {
  for (Index k = 0; k < runs_.cols(); ++k) {
    const auto is_known = runs_.col(k).array().isFinite();
    const auto count = static_cast<double>(std::max<Index>(is_known.count(), 1));
    centres_[k] = is_known.select(runs_.col(k), 0).sum() / count;
    spreads_[k] = Vector(is_known.select(runs_.col(k).array() - centres_[k], 0)).stableNorm() /
                  std::sqrt(count);
    if (!(spreads_[k] > 1e-14 * std::abs(centres_[k])))
      spreads_[k] = centres_[k] != 0 ? std::abs(centres_[k]) : 1;
    if (quantities_.is_score(k)) std::tie(centres_[k], spreads_[k]) = std::pair(0, 3);
  }
  for (const auto& [quantity, lower, upper] : quantities_.goals().bounds) {
    const GoalFormula* formula = quantities_.goals().formula(quantity);
    const auto is_chance = [&](Index k) {
      return quantities_.goals().figures[k].kind == GoalFigure::Kind::chance;
    };
    if (formula != nullptr && !formula->only_figure() && upper > 0 &&
        std::ranges::any_of(formula->figures(), is_chance))
      spreads_[quantity] = std::min(spreads_[quantity], upper);
  }
  read_domain();
}

void SurrogateProblem::read_domain() {
  const Domain& whole = domain_.unrestricted();
  const Index d = whole.dimension();
  ends_ = {whole.to_raw(whole.bounds().lower.transpose()).row(0),
           whole.to_raw(whole.bounds().upper.transpose()).row(0)};
  const bool is_simplex = whole.shape() == Shape::simplex;
  is_surface_ = !is_in_box(domain_) && !is_simplex && whole.intrinsic_dimension() < d;
  has_wall_ = !is_in_box(domain_) && !is_simplex && !is_surface_ && whole.shape() != Shape::globe;
  equations_ = Points::Ones(is_simplex ? 1 : 0, d);
  if (const Conditions* conditions = conditions_of(domain_)) {
    const Points spread_out = whole.to_raw(whole.sample(256));
    for (const Conditions::Clause& clause : conditions->clauses()) {
      if (clause.row && clause.tolerance) {
        equations_ = stacked(
            equations_, clause.row->normal.cwiseProduct(ends_.upper - ends_.lower).transpose());
      } else {
        conditions_.emplace_back(clause.expression.text(), domain_.names()).standardise(spread_out);
      }
    }
  }
  for (Index j = 0; j < d; ++j) {
    const Range range = is_in_box(domain_) ? domain_.variables()[j]
                                           : Range{.low = ends_.lower[j], .high = ends_.upper[j]};
    if (space_.is_fixed(j) || range.low == range.high) continue;
    const bool is_discrete = std::isfinite(count_values(range));
    if (is_discrete) discrete_.push_back(j);
    // On a log scale an equation is curved.
    if (!range.categories.empty() || (range.log && !equations_.col(j).isZero(0))) continue;
    relaxed_.push_back(j);
    if (!is_discrete) continuous_.push_back(j);
  }
}

double SurrogateProblem::value_along(Index coordinate, double place) const {
  if (!is_in_box(domain_))
    return std::lerp(ends_.lower[coordinate], ends_.upper[coordinate], place);
  const Range& range = domain_.variables()[coordinate];
  return wrapped(range, value_at(range, place));
}

double SurrogateProblem::distance(const RatedPoint& a, const RatedPoint& b) const {
  double squared = 0;
  for (Index j = 0; j < a.place.size(); ++j) {
    double gap = std::abs(a.place[j] - b.place[j]);
    if (domain_.variables()[j].periodic) gap = std::min(gap, 1 - gap);
    if (!domain_.variables()[j].categories.empty() && gap > 0) gap = 1;
    squared += gap * gap;
  }
  return std::sqrt(squared);
}

Matrix SurrogateProblem::outcomes(const Points& raw, bool is_near) const {
  reporter_.advance(0);
  const Matrix values = is_near ? quantities_.values_nearby(raw) : quantities_.values(raw);
  Matrix all(raw.rows(), std::ssize(goals().objectives));
  Index next = 0;
  for (const auto& [output, sign] : goals().objectives)
    all.col(next++) = sign * (values.col(output).array() - centres_[output]) / spreads_[output];
  for (const OutputBound& bound : goals().bounds) {
    const double spread = spreads_[bound.output];
    // Bounds that leave no room can only be kept to within rounding.
    const double room = (bound.upper - bound.lower) / spread / 2 - constraint_tolerance;
    bound.append_margins(all, values.col(bound.output), spread, std::min(constraint_inset, room));
  }
  // Far from the best, values may be many decades larger.
  if (is_zoomed_) all = all.array().asinh();
  if (avoids_failures_) {
    all.conservativeResize(Eigen::NoChange, all.cols() + 1);
    all.rightCols(1) = support_of(model_).safety(coding().inputs(raw)).array() - constraint_inset;
  }
  return all;
}

bool SurrogateProblem::zoom_in(const std::vector<RatedPoint>& best) {
  constexpr double step = 0.05;
  const Index shown = std::min<Index>(std::ssize(best), 5);
  const Index moves = 2 * std::ssize(continuous_) + 1;
  Points near(shown * moves, domain_.dimension());
  for (Index i = 0; i < near.rows(); ++i) {
    const RatedPoint& centre = best[(2 * (i / moves) + 1) * best.size() / (2 * shown)];
    near.row(i) = centre.raw;
    if (i % moves == 0) continue;
    const Index j = continuous_[(i % moves - 1) / 2];
    near(i, j) =
        value_along(j, std::clamp(centre.place[j] + (i % moves % 2 == 0 ? step : -step), 0.0, 1.0));
  }
  const Matrix values = quantities_.values(on_surface(near));
  bool has_zoomed = false;
  for (const Index output : goals().quantities()) {
    const Vector means = values.col(output);
    const double spread = means.maxCoeff() - means.minCoeff();
    if (!(spread > 1e-12 * std::abs(means[0]) && spread < 1e-3 * spreads_[output])) continue;
    centres_[output] = means[0];
    spreads_[output] = spread;
    has_zoomed = is_zoomed_ = true;
  }
  return has_zoomed;
}

Points SurrogateProblem::on_surface(Points raw) const {
  for (Index i = 0; is_surface_ && i < raw.rows(); ++i)
    raw.row(i) = domain_.to_raw(
        domain_.unrestricted().project(domain_.to_metric(raw.row(i)).row(0)).transpose());
  return space_.settled(std::move(raw));
}

std::vector<RatedPoint> SurrogateProblem::rate_near(const Points& raw) const {
  std::vector<bool> is_found;
  const Points allowed = space_.allowed_near(on_surface(raw), is_found);
  std::vector<Index> rows;
  for (Index i = 0; i < allowed.rows(); ++i) {
    if (is_found[i]) rows.push_back(i);
  }
  if (rows.empty()) return {};
  const Matrix values = outcomes(allowed(rows, Eigen::indexing::all));
  const Index objectives = std::ssize(goals().objectives);
  std::vector<RatedPoint> rated;
  for (Index k = 0; k < values.rows(); ++k) {
    if (!values.row(k).allFinite()) continue;
    const auto margins = values.row(k).tail(values.cols() - objectives).array();
    RatedPoint point{allowed.row(rows[k]), Vector(allowed.cols()), values.row(k).head(objectives),
                     (-constraint_tolerance - margins).max(0).sum()};
    for (Index j = 0; j < allowed.cols(); ++j) {
      point.place[j] =
          fraction_of(is_in_box(domain_) ? domain_.variables()[j]
                                         : Range{.low = ends_.lower[j], .high = ends_.upper[j]},
                      point.raw[j]);
    }
    rated.push_back(std::move(point));
  }
  return rated;
}

Vector SurrogateProblem::slide(const Aim& aim, const RatedPoint& start,
                               const std::vector<Index>& moving,
                               const std::vector<RatedPoint>& known) const {
  const Index count = std::ssize(moving);
  const auto raw_at = [&](const Points& places) {
    Points raw = start.raw.transpose().replicate(places.rows(), 1);
    for (Index i = 0; i < places.rows(); ++i) {
      for (Index k = 0; k < count; ++k) {
        const bool is_known = i > 0 && places(i, k) == places(0, k);
        raw(i, moving[k]) = is_known ? raw(0, moving[k]) : value_along(moving[k], places(i, k));
      }
    }
    return on_surface(std::move(raw));
  };
  std::vector<const Margin*> conditions;
  for (const Margin& condition : conditions_) {
    if (std::ranges::find_first_of(condition.used_variables(), moving) !=
        condition.used_variables().end())
      conditions.push_back(&condition);
  }
  MinimaxProblem problem{.pieces = aim.weights.rows(),
                         .lower = Vector::Zero(count),
                         .upper = Vector::Ones(count),
                         .equations = equations_(Eigen::indexing::all, moving)};
  for (Index k = 0; domain_.shape() == Shape::box && k < count; ++k) {
    if (!domain_.variables()[moving[k]].periodic) continue;
    problem.lower[k] = -1;
    problem.upper[k] = 2;
  }
  const auto values = [&](const Points& places, bool is_near) {
    const Points raw = raw_at(places);
    const Matrix own = outcomes(raw, is_near);
    const Index bounds = own.cols() - aim.weights.cols();
    const Index walls = std::ssize(conditions) + (has_wall_ ? 1 : 0);
    Matrix all(raw.rows(), problem.pieces + bounds + walls);
    all.leftCols(problem.pieces) =
        own.leftCols(aim.weights.cols()).lazyProduct(aim.weights.transpose()).rowwise() -
        aim.offsets.transpose();
    all.middleCols(problem.pieces, bounds) = own.rightCols(bounds);
    auto margins = all.rightCols(walls);
    for (Index k = 0; k < std::ssize(conditions); ++k)
      margins.col(k) = (*conditions[k])(raw).cwiseMax(-1e3).cwiseMin(1e3);
    const Domain& whole = domain_.unrestricted();
    for (Index i = 0; has_wall_ && i < raw.rows(); ++i) {
      const Vector point = whole.to_metric(raw.row(i)).row(0);
      margins(i, walls - 1) = (whole.contains_metric(point) ? 1 : -1) *
                              whole.boundary_distance(point) /
                              (whole.bounds().upper - whole.bounds().lower).maxCoeff();
    }
    margins = wall_magnification * margins.array() - constraint_inset;
    return all;
  };
  problem.values = [&](const Points& places) { return values(places, false); };
  if (quantities_.has_tangent(count))
    problem.values_nearby = [&](const Points& places) { return values(places, true); };
  problem.is_known = [&](const Vector& places, double value) {
    RatedPoint here{.place = start.place};
    here.place(moving) = places;
    return std::ranges::any_of(known, [&](const RatedPoint& minimum) {
      return minimum.violation == 0 && value >= aim(minimum) && distance(here, minimum) < 0.03;
    });
  };
  return raw_at(minimise_locally(problem, start.place(moving)).transpose()).row(0);
}

RatedPoint SurrogateProblem::descend(const Aim& aim, const RatedPoint& start, bool relaxes,
                                     const std::vector<RatedPoint>& known) const {
  if (relaxes && relaxed_.size() > continuous_.size()) {
    RatedPoint held = descend(aim, start, false, known);
    const std::vector<RatedPoint> rounded = rate_near(slide(aim, held, relaxed_, {}).transpose());
    if (rounded.empty()) return held;
    const RatedPoint moved = descend(aim, rounded[0], false, known);
    return aim.prefers(moved, held) ? moved : held;
  }
  if (continuous_.empty()) return start;
  const Vector end = slide(aim, start, continuous_, known);
  // The search may end just outside the domain, and the start is inside.
  for (const double back : {0.0, 1e-12, 1e-9, 1e-6, 1e-4, 1e-2}) {
    const std::vector<RatedPoint> found = rate_near((end + back * (start.raw - end)).transpose());
    if (!found.empty()) return aim.prefers(found[0], start) ? found[0] : start;
  }
  return start;
}

}  // namespace quince::detail
