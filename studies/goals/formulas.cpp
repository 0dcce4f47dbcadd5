#include "studies/goals/formulas.hpp"

#include <fmt/format.h>
#include <re2/re2.h>

#include <algorithm>
#include <quince/core/error.hpp>
#include <set>

#include "core/option_name.hpp"
#include "io/text/number.hpp"

namespace quince::detail {
namespace {

/// The place of the bracket that closes the one at `open`.
std::size_t closing_bracket(const std::string& masked, std::size_t open, const std::string& text) {
  int depth = 0;
  for (std::size_t at = open; at < masked.size(); ++at) {
    depth += masked[at] == '(' ? 1 : masked[at] == ')' ? -1 : 0;
    if (depth == 0) return at;
  }
  throw Error(fmt::format("A bracket in '{}' is not closed", text), "Close it");
}

const RE2& figure_call() {
  static const RE2 call(R"((?:^|[^\w\pL.])(mean|sd|quantile|P)\s*(\())");
  return call;
}

Expression expression_of(const Scope::Spelled& spelled, const std::string& text) {
  if (!spelled.compares_outcomes) return {spelled.text, spelled.names};
  throw Error(fmt::format("'{}' takes an outcome as known, and it has only a chance", text),
              "Put the comparison in P(), as in \"P(gel == pass) >= 0.9\"");
}

GoalFigure read_figure(std::string_view word, std::string inner, const Scope& scope, bool varies) {
  using Kind = GoalFigure::Kind;
  GoalFigure figure{word == "P"      ? Kind::chance
                    : word == "sd"   ? Kind::sd
                    : word == "mean" ? Kind::mean
                                     : Kind::quantile,
                    fmt::format("{}({})", word, trimmed_formula(inner))};
  if (RE2::PartialMatch(scope.masked(inner), figure_call()))
    throw Error(fmt::format("'{}' has a figure inside a figure", figure.name),
                "Write each by itself");
  if (figure.kind == Kind::quantile) {
    const std::size_t comma = std::min(inner.rfind(','), inner.size());
    figure.level = parse_cell(trimmed_formula(inner.substr(std::min(comma + 1, inner.size()))), '.')
                       .value_or(0);
    inner.resize(comma);
    if (!(figure.level >= 1e-9 && figure.level <= 1 - 1e-9))
      throw Error(fmt::format("'{}' has no probability between 0 and 1", figure.name),
                  "Write it like quantile(y, 0.95)");
  }
  if (figure.kind == Kind::chance) {
    const Condition& condition = figure.condition.emplace(inner, scope);
    figure.outputs = condition.outputs();
    if (condition.outcomes() > 0) figure.kind = Kind::outcome;
    if (condition.outcomes() > 0 && condition.outcomes() < std::ssize(figure.outputs)) {
      throw Error(fmt::format("'{}' mixes pass-or-fail outputs with numbers", figure.name),
                  "Give each its own P(), and multiply those or bound each");
    }
  } else {
    figure.outputs = scope.outputs_among(
        figure.formula.emplace(expression_of(scope.spelled(inner), inner)).used_variables());
  }
  if (varies || figure.kind == Kind::outcome) return figure;
  throw Error(fmt::format("'{}' is a figure over the variation of the inputs, and none varies",
                          figure.name),
              fmt::format("Give {} or {}. If an output has only two values, fit it with {}",
                          option_name("Goals::scatter"), option_name("Goals::vary"),
                          option_name("ColumnChoice::pass_fail")));
}

Index place_of_figure(GoalFigure figure, std::vector<GoalFigure>& figures) {
  const auto packed = [](std::string name) { return std::erase(name, ' '), name; };
  const auto same = std::ranges::find_if(
      figures, [&](const GoalFigure& other) { return packed(other.name) == packed(figure.name); });
  if (same != figures.end()) return same - figures.begin();
  figures.push_back(std::move(figure));
  return std::ssize(figures) - 1;
}

}  // namespace

Vector GoalFigure::values(const PointsView& cases) const {
  if (formula) return formula->evaluate(cases);
  if (!condition) return {};
  // What is only true or false has a margin that would overflow when it is squared.
  return kind == Kind::outcome ? condition->chances(cases)
                               : Vector(condition->margins(cases).cwiseMax(-1e30).cwiseMin(1e30));
}

GoalFormula::GoalFormula(const std::string& text, const Scope& scope,
                         const std::vector<Index>& varying, std::vector<GoalFigure>& figures) {
  const std::string masked = scope.masked(text);
  std::string outer;
  std::vector<std::string> slots;
  std::size_t from = 0;
  for (re2::StringPiece word, bracket;
       RE2::PartialMatch(re2::StringPiece(masked.data() + from, masked.size() - from),
                         figure_call(), &word, &bracket);) {
    const std::size_t open = bracket.data() - masked.data();
    const std::size_t close = closing_bracket(masked, open, text);
    figures_.push_back(place_of_figure(
        read_figure({word.data(), word.size()}, text.substr(open + 1, close - open - 1), scope,
                    !varying.empty()),
        figures));
    columns_.push_back(scope.size() + std::ssize(slots));
    slots.push_back(fmt::format("figure_{}_", slots.size() + 1));
    outer += text.substr(from, word.data() - masked.data() - from) + slots.back();
    from = close + 1;
  }
  Scope::Spelled spelled = scope.spelled(outer + text.substr(from));
  spelled.names.insert(spelled.names.end(), slots.begin(), slots.end());
  const std::vector<Index>& used =
      expression_.emplace(expression_of(spelled, text)).used_variables();
  for (const Index column : used) {
    if (std::ranges::count(varying, column) == 0) continue;
    const Index output = column - scope.first_output();
    columns_.push_back(column);
    figures_.push_back(place_of_figure(
        read_figure("mean", (output < 0 ? scope.inputs[column] : scope.outputs[output]).name, scope,
                    true),
        figures));
  }
  is_bare_ = figures_.size() == 1 && trimmed_formula(spelled.text) == spelled.names[columns_[0]];
  const std::vector<Index> own = scope.outputs_among(used);
  std::set<Index> all(own.begin(), own.end());
  for (const Index figure : figures_)
    all.insert(figures[figure].outputs.begin(), figures[figure].outputs.end());
  outputs_.assign(all.begin(), all.end());
}

Vector GoalFormula::values(const PointsView& cases, const MatrixView& figures) const {
  if (is_bare_ || !expression_) return figures.col(figures_[0]);
  Points variables(cases.rows(), std::ssize(expression_->variables()));
  variables.leftCols(cases.cols()) = cases;
  for (std::size_t k = 0; k < figures_.size(); ++k)
    variables.col(columns_[k]) = figures.col(figures_[k]);
  return expression_->evaluate(variables);
}

}  // namespace quince::detail
