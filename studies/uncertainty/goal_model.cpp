#include "studies/uncertainty/goal_model.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "compute/decompositions.hpp"
#include "core/stacked.hpp"
#include "designs/sequences/sequence.hpp"
#include "models/interface/access.hpp"

namespace quince::detail {
namespace {

using FigureKind = GoalFigure::Kind;

Points even_scores(Index dimension, Index count, std::uint64_t seed) {
  return sobol_sequence(dimension, seed)(0, count).unaryExpr([](double p) {
    return Tails{p, 1 - p}.score();
  });
}

/// Pairs ±z whose covariance is exactly the identity, so that they give the mean of a quadratic
/// function and the sd of a linear one.
Points balanced_scores(Index dimension, Index pairs) {
  Points half = even_scores(dimension, pairs, 1);
  const compute::Eigensystem system =
      compute::symmetric_eigensystem(half.transpose().lazyProduct(half) / pairs);
  const Matrix scaled = system.vectors * system.values.cwiseSqrt().cwiseInverse().asDiagonal();
  half = Points(half.lazyProduct(Matrix(scaled.lazyProduct(system.vectors.transpose()))));
  return stacked(half, -half);
}

double spread_of(const VectorView& values) {
  return Vector(values.array() - values.mean()).stableNorm() / std::sqrt(values.size());
}

double score_of(double chance) {
  return chance <= 0 ? -HUGE_VAL : chance >= 1 ? HUGE_VAL : Tails{chance, 1 - chance}.score();
}

/// As if the values were normal. A chance is given as its score.
double rough_figure(const GoalFigure& figure, const VectorView& values) {
  const double mean = values.mean();
  if (figure.kind == FigureKind::mean || figure.kind == FigureKind::outcome) return mean;
  const double sd = spread_of(values);
  if (figure.kind == FigureKind::sd) return sd;
  if (figure.kind == FigureKind::quantile) return mean + score_of(figure.level) * sd;
  return mean / std::max(sd, 1e-6 * std::abs(mean) + 1e-300);
}

}  // namespace

GoalModel::GoalModel(const Model& model, const Domain& domain, const Goals& goals,
                     std::uint64_t seed)
    : model_(model),
      scope_(Scope::of(model, domain)),
      coding_(model.data(), domain),
      goals_(resolve_goals(goals, scope_)),
      variation_(goals, scope_.inputs),
      fix_(goals.fix),
      seed_(seed) {
  for (const auto& [j, median] : variation_.medians())
    fix_.push_back(domain.names()[j] + '=' + median);
  for (OutputBound& bound : goals_.bounds) {
    if (is_score(bound.output))
      bound = {bound.output, score_of(bound.lower), score_of(bound.upper)};
  }
  const Dataset& data = model.data();
  for (GoalFigure& figure : goals_.figures) {
    if (figure.kind != FigureKind::chance || !figure.condition) continue;
    Points runs(data.x.rows(), scope_.size());
    runs << coding_.coordinates(data.x), data.y;
    figure.condition->standardise(runs);
  }
  blur();
}

bool GoalModel::is_score(Index quantity) const {
  const GoalFormula* formula = goals_.formula(quantity);
  const std::optional<Index> figure = formula != nullptr ? formula->only_figure() : std::nullopt;
  return figure && goals_.figures[*figure].kind == FigureKind::chance;
}

double GoalModel::reported(Index quantity, double value) const {
  return is_score(quantity) ? Tails::of_score(value).below : value;
}

void GoalModel::blur() {
  rules_.assign(goals_.figures.size(), {});
  lay_out(variation_.dimension() + 3);
}

void GoalModel::lay_out(Index pairs) {
  if (!goals_.varies) {
    draws_.resize(1, 0);
    blocks_ = {{0, 1, goals_.outputs()}};
    return;
  }
  Points scores = balanced_scores(variation_.dimension(), pairs);
  blocks_ = {{0, scores.rows()}};
  for (std::size_t k = 0; k < rules_.size(); ++k) {
    Rule& rule = rules_[k];
    rule.block = rule.anchors ? blocks_.size() : 0;
    if (rule.anchors) {
      blocks_.push_back({scores.rows(), rule.anchors->scores().rows()});
      scores = stacked(scores, rule.anchors->scores());
    }
    std::vector<Index>& outputs = blocks_[rule.block].outputs;
    for (const Index output : goals_.figures[k].outputs) {
      if (std::ranges::count(outputs, output) == 0) outputs.push_back(output);
    }
  }
  draws_ = variation_.draws_at(scores);
}

std::vector<Index> GoalModel::rows_of(const Block& block, Index designs) const {
  std::vector<Index> rows(designs * block.count);
  for (Index k = 0; k < std::ssize(rows); ++k)
    rows[k] = k / block.count * draws_.rows() + block.first + k % block.count;
  return rows;
}

void GoalModel::fill_outputs(Points& cases, const std::vector<Index>& rows,
                             const std::vector<Index>& outputs) const {
  constexpr std::size_t chunk = 4608;
  for (std::size_t begin = 0; !outputs.empty() && begin < rows.size(); begin += chunk) {
    const std::vector<Index> own(
        rows.begin() + static_cast<Index>(begin),
        rows.begin() + static_cast<Index>(std::min(begin + chunk, rows.size())));
    const Points x = coding_.inputs(cases(own, Eigen::seqN(0, scope_.first_output())));
    for (const Index output : outputs) {
      const Predictor& predictor = predictor_of(model_, output);
      cases(own, scope_.first_output() + output) =
          goals_.varies ? central_values(predictor, x) : predictor.moments(x, Spread::none).mean;
    }
  }
}

Points GoalModel::cases_of(const PointsView& designs) const {
  Points cases = Points::Zero(designs.rows() * draws_.rows(), scope_.size());
  cases.leftCols(designs.cols()) = variation_.applied(designs, draws_);
  for (const Block& block : blocks_)
    fill_outputs(cases, rows_of(block, designs.rows()), block.outputs);
  return cases;
}

Points GoalModel::cases_at(const VectorView& design, const PointsView& scores,
                           const std::vector<Index>& outputs) const {
  Points cases = Points::Zero(scores.rows(), scope_.size());
  cases.leftCols(design.size()) =
      variation_.applied(design.transpose(), variation_.draws_at(scores));
  std::vector<Index> rows(scores.rows());
  std::iota(rows.begin(), rows.end(), 0);
  fill_outputs(cases, rows, outputs);
  return cases;
}

Matrix GoalModel::figures_of(const Points& cases) const {
  Matrix figures(cases.rows() / draws_.rows(), std::ssize(rules_));
  for (Index k = 0; k < figures.cols(); ++k) {
    const Rule& rule = rules_[k];
    const Block& block = blocks_[rule.block];
    const Vector values =
        goals_.figures[k].values(cases(rows_of(block, figures.rows()), Eigen::indexing::all));
    for (Index i = 0; i < figures.rows(); ++i) {
      const auto own = values.segment(i * block.count, block.count);
      figures(i, k) = rule.anchors
                          ? (*rule.anchors)(own)
                          : rule.shift + rule.factor * rough_figure(goals_.figures[k], own);
    }
  }
  return figures;
}

Matrix GoalModel::values_of(const PointsView& designs, const Points& cases) const {
  return values_of(designs, cases, figures_of(cases));
}

Matrix GoalModel::values_of(const PointsView& designs, const Points& cases, Matrix figures) const {
  Points chosen = cases(rows_of({0, 1}, designs.rows()), Eigen::indexing::all);
  chosen.leftCols(designs.cols()) = designs;
  Matrix all(designs.rows(), std::ssize(goals_.names));
  all.leftCols(goals_.first_formula()) = chosen.rightCols(goals_.first_formula());
  const Matrix scores = figures;
  for (Index k = 0; k < figures.cols(); ++k) {
    if (goals_.figures[k].kind == FigureKind::chance)
      figures.col(k) = scores.col(k).unaryExpr([](double z) { return Tails::of_score(z).below; });
  }
  for (Index q = goals_.first_formula(); q < all.cols(); ++q)
    all.col(q) = goals_.formula(q)->values(chosen, is_score(q) ? scores : figures);
  return all;
}

bool GoalModel::has_tangent(Index moving) const {
  return !goals_.varies && std::ranges::all_of(goals_.outputs(), [&](Index output) {
    return gradient_pays(predictor_of(model_, output), moving);
  });
}

Matrix GoalModel::values_nearby(const PointsView& designs) const {
  const Points x = coding_.inputs(designs);
  const Points offsets = x.rowwise() - x.row(0);
  // A small step may cross the end of a period, or make an idle input count.
  const Vector reach = 0.01 * (reach_of(model_).upper - reach_of(model_).lower);
  std::vector<Index> apart;
  for (Index i = 0; i < x.rows(); ++i) {
    if ((offsets.row(i).cwiseAbs() - reach.transpose()).maxCoeff() > 0) apart.push_back(i);
  }
  Points cases = Points::Zero(designs.rows(), scope_.size());
  cases.leftCols(designs.cols()) = designs;
  for (const Index output : goals_.outputs()) {
    const Predictor& predictor = predictor_of(model_, output);
    const Vector gradient = predictor.gradient(x.topRows(1)).row(0);
    cases.col(scope_.first_output() + output) =
        (offsets * gradient).array() + predictor.moments(x.topRows(1), Spread::none).mean[0];
  }
  fill_outputs(cases, apart, goals_.outputs());
  return values_of(designs, cases);
}

Matrix GoalModel::values_of_runs() const {
  const Dataset& data = model_.data();
  if (goals_.formulas.empty()) return data.y;
  const Points raw = coding_.coordinates(data.x);
  if (!goals_.varies) return goals_.with_formulas(raw, data.y);
  Matrix all = Matrix::Constant(raw.rows(), std::ssize(goals_.names), std::nan(""));
  std::vector<Index> rows;
  for (Index i = 0; i < raw.rows(); i += 1 + raw.rows() / 1000) {
    if (raw.row(i).allFinite()) rows.push_back(i);
  }
  all(rows, Eigen::indexing::all) = values(raw(rows, Eigen::indexing::all));
  all.leftCols(data.y.cols()) = data.y;
  return all;
}

Vector GoalModel::sds_at(const Points& cases, Index output) const {
  Vector sds = Vector::Zero(cases.rows());
  for (const Block& block : blocks_) {
    if (std::ranges::count(block.outputs, output) == 0 || !is_gaussian_process(model_)) continue;
    const std::vector<Index> rows = rows_of(block, cases.rows() / draws_.rows());
    const Points x = coding_.inputs(cases(rows, Eigen::seqN(0, scope_.first_output())));
    sds(rows) = predictor_of(model_, output).moments(x, Spread::function).variance.cwiseSqrt();
  }
  return sds;
}

Matrix GoalModel::doubts(const PointsView& designs) const {
  const Points cases = cases_of(designs);
  const Matrix own = values_of(designs, cases);
  Matrix squares = Matrix::Zero(own.rows(), own.cols());
  for (const Index output : goals_.outputs()) {
    const Index column = scope_.first_output() + output;
    // The error may be the same at all cases of a design, or may widen their spread.
    Matrix errors = sds_at(cases, output).replicate(1, 2);
    for (Index first = 0; first < cases.rows(); first += draws_.rows()) {
      const auto y = cases.col(column).segment(first, draws_.rows()).array();
      errors.col(1).segment(first, y.size()).array() *= 0.3 * (y - y.mean()).sign();
    }
    for (const auto error : errors.colwise()) {
      Points moved = cases;
      moved.col(column) += error;
      squares += (values_of(designs, moved) - own).cwiseAbs2();
    }
  }
  return squares.cwiseSqrt();
}

Matrix GoalModel::extremes(const PointsView& designs, double sds, double sign) const {
  const Points cases = cases_of(designs);
  const Matrix own = values_of(designs, cases);
  Matrix found = own;
  for (const Index output : goals_.outputs()) {
    const Vector errors = sds * sds_at(cases, output);
    Matrix gains = Matrix::Zero(own.rows(), own.cols());
    for (const double side : {-1, 1}) {
      Points moved = cases;
      moved.col(scope_.first_output() + output) += side * errors;
      gains = gains.cwiseMax(sign * (values_of(designs, moved) - own));
    }
    found += sign * gains;
  }
  return found;
}

void GoalModel::focus(const VectorView& design, Index effort) {
  if (!goals_.varies) return;
  for (std::size_t k = 0; k < rules_.size(); ++k) {
    const GoalFigure& figure = goals_.figures[k];
    const std::optional<TailAnchors> anchors = std::move(rules_[k].anchors);
    rules_[k] = {};
    if (!figure.is_in_tail()) continue;
    rules_[k].anchors.emplace(
        [&](const Points& z) { return figure.values(cases_at(design, z, figure.outputs)); },
        variation_.dimension(),
        figure.kind == FigureKind::quantile ? std::optional(figure.level) : std::nullopt, effort,
        seed_, anchors ? &*anchors : nullptr);
  }
  lay_out(std::max<Index>(32, 4 * variation_.dimension()));
  const Matrix rough = figures_of(cases_of(design.transpose()));
  const Points many = cases_at(design, even_scores(variation_.dimension(), 1024 * effort, seed_),
                               blocks_[0].outputs);
  for (Index k = 0; k < rough.cols(); ++k) {
    const GoalFigure& figure = goals_.figures[k];
    if (figure.is_in_tail()) continue;
    const double exact = rough_figure(figure, figure.values(many));
    if (figure.kind != FigureKind::sd) rules_[k].shift = exact - rough(0, k);
    if (figure.kind == FigureKind::sd && rough(0, k) > 0) rules_[k].factor = exact / rough(0, k);
  }
}

std::vector<std::pair<std::string, Figure>> GoalModel::figures_with_intervals(
    const VectorView& design, const ModelDoubt& doubt) const {
  if (goals_.formulas.empty()) return {};
  const Index functions = doubt.exists() ? ModelDoubt::functions : 0;
  // The model itself comes first, and then each drawn function.
  const Points own = cases_of(design.transpose());
  Points cases = own.replicate(1 + functions, 1);
  double widening = 1;
  for (const Index output : functions > 0 ? goals_.outputs() : std::vector<Index>()) {
    cases.col(scope_.first_output() + output).tail(functions * own.rows()) =
        doubt.draw(output, coding_.inputs(own.leftCols(design.size()))).reshaped();
    if (!scope_.outputs[output].is_category())
      widening = std::max(widening, doubt.widening(output, goals_.varies ? 1 : 0));
  }
  const auto with_interval = [&](const Vector& all, double error) {
    const Vector drawn = all.tail(functions).array().isNaN().select(all[0], all.tail(functions));
    return figure_with_interval(all[0], drawn, widening, error, error);
  };
  const Matrix figures = figures_of(cases);
  std::vector<std::pair<std::string, Figure>> found;
  for (Index k = 0; k < figures.cols(); ++k) {
    const GoalFigure& figure = goals_.figures[k];
    const std::optional<TailAnchors>& anchors = rules_[k].anchors;
    Figure value = with_interval(figures.col(k), anchors ? anchors->sampling_error() : 0);
    for (double* end : {&value.value, &value.lower, &value.upper}) {
      if (figure.kind == FigureKind::chance) *end = Tails::of_score(*end).below;
      if (figure.kind == FigureKind::outcome) *end = std::clamp(*end, 0.0, 1.0);
      if (figure.kind == FigureKind::sd) *end = std::max(*end, 0.0);
    }
    found.emplace_back(figure.name, value);
  }
  const Matrix values = values_of(design.transpose().replicate(1 + functions, 1), cases, figures);
  for (Index q = goals_.first_formula(); q < values.cols(); ++q) {
    if (!goals_.formula(q)->only_figure())
      found.emplace_back(goals_.names[q], with_interval(values.col(q), 0));
  }
  return found;
}

GoalModel::Leverage GoalModel::leverage(const VectorView& design) const {
  const Points own = cases_of(design.transpose());
  const Index count = own.rows();
  Leverage found{coding_.inputs(own.leftCols(design.size()))};
  for (const Index output : goals_.outputs()) {
    constexpr double share = 0.01;
    const Vector sds = sds_at(own, output);
    Points cases = own.replicate(count + 1, 1);
    for (Index i = 0; i < count; ++i)
      cases(i * count + i, scope_.first_output() + output) += share * sds[i];
    const Matrix values = values_of(design.transpose().replicate(count + 1, 1), cases);
    found.moves.emplace_back((values.topRows(count).rowwise() - values.row(count)).cwiseAbs() /
                             share);
  }
  return found;
}

}  // namespace quince::detail
