#include "studies/suggest/batch.hpp"

#include "core/random.hpp"
#include "designs/rows.hpp"
#include "designs/sampling.hpp"
#include "studies/coordinates/coordinates.hpp"

namespace quince::detail {
namespace {

/// Runs that are closer than this, where the data spans 1, are the same run.
constexpr double clearance = 1e-5;

std::vector<int> ignored_inputs(const Model& model) {
  const std::vector<int> active = active_inputs(model);
  std::vector<int> ignored;
  for (int input = 0; input < model.data().x.cols(); ++input) {
    if (std::ranges::count(active, input) == 0) ignored.push_back(input);
  }
  return ignored;
}

Vector spreads_of(const Matrix& values) {
  return Vector::NullaryExpr(values.cols(), [&](Index k) {
    const auto y = values.col(k).array();
    const auto count = static_cast<double>(y.isFinite().count());
    const double mean = y.isFinite().select(y, 0).sum() / count;
    const double sd = Vector(y.isFinite().select(y - mean, 0)).stableNorm() / std::sqrt(count);
    return sd > 0 ? sd : 1;
  });
}

}  // namespace

Batch::Batch(const Model& model, const OutputGoals& goals, const SearchSpace& space,
             const SuccessChance& chance, const Observations& observed)
    : model_(model),
      goals_(goals),
      space_(space),
      chance_(chance),
      is_bounded_(observed.is_bounded),
      may_repeat_(observed.may_repeat),
      coding_(model.data(), space.domain()),
      spreads_(
          spreads_of(goals.with_formulas(coding_.coordinates(model.data().x), model.data().y))),
      ignored_(ignored_inputs(model)),
      made_(places_of(
          stacked(observed.failed, observed.x.topRows(may_repeat_ ? 0 : observed.x.rows())))),
      running_(0, model.data().x.cols()) {
  const std::vector<Index> inside = rows_inside(observed.x);
  inside_ = rows_at(observed.x, inside);
  values_inside_ = observed.y(inside, Eigen::indexing::all);
  if (observed.pending.rows() > 0) add(observed.pending);
  if (observed.candidates.rows() > 0) {
    listed_ = rows_at(observed.candidates, rows_inside(observed.candidates));
    if (listed_.rows() == 0) {
      throw Error("No candidate lies in the domain, with any fixed values",
                  "Give others, or widen the domain");
    }
  }
  if (observed.failed.rows() == 0) return;
  // Where runs fail at random, or the whole domain is doubtful, the best chance is all there is.
  constexpr double likely = 0.7;
  least_chance_ = likely * chance_(sample(512, 0).inputs).maxCoeff();
}

Points Batch::places_of(const Points& points) const {
  const Points scaled = scaled_inputs(model_, points);
  Points places(points.rows(), scaled.cols() + std::ssize(ignored_));
  places.leftCols(scaled.cols()) = scaled.array().isFinite().select(scaled, -1e9);
  for (Index k = 0; k < std::ssize(ignored_); ++k) {
    const double own = model_.data().x(0, ignored_[k]);
    places.col(scaled.cols() + k) =
        (points.col(ignored_[k]).array() - own) / (own != 0 ? std::abs(own) : 1e-9);
  }
  return places;
}

Matrix Batch::believed(const Points& points) const {
  Matrix y = Matrix::Zero(points.rows(), model_.data().y.cols());
  for (const Index k : goals_.outputs()) y.col(k) = central_values(output(k), points);
  return goals_.formulas.empty() ? y : goals_.with_formulas(coding_.coordinates(points), y);
}

PredictiveDistribution Batch::distribution(Index quantity, const Points& points,
                                           const Points& running, Index stencil) const {
  const GoalFormula* formula = goals_.formula(quantity);
  if (formula == nullptr) return {output(quantity), points, running, stencil};
  const Points raw = coding_.coordinates(points);
  Matrix y = Matrix::Zero(points.rows(), model_.data().y.cols());
  Matrix sds = y;
  for (const Index k : formula->outputs()) {
    const Moments own = model_.data().outcomes(k) != nullptr
                            ? output(k).moments(points, Spread::function)
                            : PredictiveDistribution(output(k), points, running, stencil).moments();
    y.col(k) = own.mean;
    sds.col(k) = own.variance.cwiseSqrt();
  }
  // To second order in each output, by differences over one sd.
  const Vector centre = goals_.with_formulas(raw, y).col(quantity);
  Moments found{centre, Vector::Constant(centre.size(), std::pow(1e-9 * spreads_[quantity], 2))};
  for (const Index k : formula->outputs()) {
    const auto change = [&](double side) -> Vector {
      Matrix moved = y;
      moved.col(k) += side * sds.col(k);
      const Vector own = goals_.with_formulas(raw, moved).col(quantity) - centre;
      return own.array().isFinite().select(own, 0);
    };
    const Vector up = change(1);
    const Vector down = change(-1);
    found.mean += (up + down) / 2;
    found.variance += (up - down).cwiseAbs2() / 4 + (up + down).cwiseAbs2() / 2;
  }
  return {found.mean, found.variance.cwiseSqrt()};
}

void Batch::add(const Points& point) {
  running_ = stacked(running_, point);
  running_places_ = stacked(running_places_, places_of(point));
}

bool Batch::is_taken(const Points& point) const {
  return !may_repeat_ && running_.rows() > 0 &&
         (running_places_.rowwise() - places_of(point).row(0)).rowwise().norm().minCoeff() <
             clearance;
}

Batch::Candidates Batch::cleared(Candidates candidates) const {
  check_queries(model_, candidates.inputs);
  const Points places = places_of(candidates.inputs);
  for (Index i = 0; i < places.rows(); ++i) {
    candidates.is_free[i] =
        candidates.is_free[i] &&
        (made_.points().rows() == 0 || made_.nearest(places.row(i), clearance).row < 0) &&
        (may_repeat_ || running_.rows() == 0 ||
         (running_places_.rowwise() - places.row(i)).rowwise().norm().minCoeff() >= clearance);
  }
  return candidates;
}

Batch::Candidates Batch::candidates_at(const Points& metric) const {
  Candidates candidates;
  candidates.inputs =
      coding_.inputs(space_.allowed_near(domain().to_raw(metric), candidates.is_free));
  return cleared(std::move(candidates));
}

Batch::Candidates Batch::sample(Index count, std::uint64_t seed) const {
  if (listed() == 0) {
    Points inputs = coding_.inputs(space_.sample(count, seed));
    if (may_repeat_) {
      std::vector<Index> rows = Random(seed).permutation(inside_.rows());
      rows.resize(std::min(count / 4, inside_.rows()));
      inputs = stacked(rows_at(inside_, rows), inputs);
    }
    return cleared({inputs, std::vector<bool>(inputs.rows(), true)});
  }
  const Candidates all = cleared({listed_, std::vector<bool>(listed(), true)});
  std::vector<Index> rows = Random(seed).permutation(listed());
  std::stable_partition(rows.begin(), rows.end(), [&](Index row) { return all.is_free[row]; });
  rows.resize(std::min(count, listed()));
  Candidates some{rows_at(listed_, rows)};
  for (const Index row : rows) some.is_free.push_back(all.is_free[row]);
  return some;
}

std::vector<Index> Batch::rows_inside(const Points& points) const {
  const Points raw = coding_.coordinates(points);
  std::vector<Index> rows;
  for (Index i = 0; i < raw.rows(); ++i) {
    if (space_.has_fixed_values(raw.row(i)) &&
        (!is_bounded_ || is_allowed_to_rounding(domain(), raw.row(i))))
      rows.push_back(i);
  }
  return rows;
}

Points Batch::metric_of(const Points& points) const {
  return domain().to_metric(coding_.coordinates(points));
}

Points Batch::inputs_at(const Points& metric) const {
  const Points raw = domain().to_raw(metric);
  Points near = is_discrete(domain()) ? snap(domain(), raw) : raw;
  for (Index j = 0; j < raw.cols(); ++j) {
    if (domain().variables()[j].step > 0) near.col(j) = raw.col(j);
  }
  return coding_.inputs(space_.settled(space_.pinned(near)));
}

}  // namespace quince::detail
