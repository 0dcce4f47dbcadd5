#include <fmt/ranges.h>

#include <algorithm>
#include <quince/studies/report.hpp>

#include "models/interface/access.hpp"
#include "studies/goals/output_goals.hpp"
#include "studies/report/model_slices.hpp"
#include "studies/report/plot.hpp"

namespace quince {
namespace detail {
namespace {

std::string goals_sentence(const Goals& goals) {
  std::vector<std::string> parts;
  const auto add = [&](std::string_view words, const std::vector<std::string>& list) {
    if (!list.empty()) parts.push_back(fmt::format("{} {}", words, fmt::join(list, " and ")));
  };
  add("minimise", goals.minimize);
  add("maximise", goals.maximize);
  add("keep", goals.subject_to);
  add("hold", goals.fix);
  return fmt::format("The goal: {}.", fmt::join(parts, "; "));
}

/// Up to `most` rows, evenly from the first to the last.
std::vector<std::vector<std::string>> optimum_rows(const Table& table, Index most) {
  const Index count = std::min(table.rows(), most);
  std::vector<std::vector<std::string>> rows(count + 1);
  rows[0] = table.names();
  for (Index j = 0; j < table.cols(); ++j) {
    const bool is_number = table.kind(j) == ColumnKind::numbers;
    const std::vector<std::string> words = table.text(j);
    const Points numbers = is_number ? table.numbers({j}) : Points();
    for (Index k = 0; k < count; ++k) {
      const Index i = k * (table.rows() - 1) / std::max<Index>(count - 1, 1);
      rows[k + 1].push_back(is_number
                                ? figure_text(numbers(i, 0), table.name(j).ends_with("_sd") ? 2 : 5)
                                : words[i]);
    }
  }
  return rows;
}

std::string front_picture(const Optimum& optimum, const Model& model, const Matrix& runs,
                          Index across, Index up) {
  const Matrix reach = optimum.sd.size() > 0 ? Matrix(2 * optimum.sd) : Matrix(0 * optimum.mean);
  const auto axis = [&](Index output) {
    // The runs count only as far out as the front is wide, so that it stays the subject.
    const double low = (optimum.mean - reach).col(output).minCoeff();
    const double high = (optimum.mean + reach).col(output).maxCoeff();
    Vector shown(runs.rows() + 2);
    shown << runs.col(output).cwiseMax(low - (high - low) / 2).cwiseMin(high + (high - low) / 2),
        low, high;
    return Axis::around(model.data().outputs[output], shown);
  };
  const bool is_alone = optimum.goals.minimize.size() + optimum.goals.maximize.size() == 2;
  Plot plot(axis(across), axis(up), is_alone ? 380 : 250, is_alone ? 320 : 250);
  const std::vector<Index> drawn = drawn_rows(optimum.mean.rows());
  for (const Index i : optimum.sd.size() > 0 ? drawn : std::vector<Index>{}) {
    plot.shade(optimum.mean(i, across) + reach(i, across) * Eigen::Array4d(-1, 1, 1, -1),
               optimum.mean(i, up) + reach(i, up) * Eigen::Array4d(-1, -1, 1, 1));
  }
  plot.dots(runs.col(across), runs.col(up), {1});
  plot.dots(optimum.mean(drawn, across), optimum.mean(drawn, up));
  return plot.svg();
}

void add_front(Page& page, const Optimum& optimum, const Model& model, const OutputGoals& goals) {
  constexpr std::size_t most_pictures = 12;
  const Matrix& y = model.data().y;
  const Vector violations = goals.violations(y, Vector::Ones(y.cols()));
  std::vector<Index> rows = drawn_rows(y.rows());
  std::erase_if(rows, [&](Index i) { return violations[i] > 0; });
  std::vector<std::string> pictures;
  for (std::size_t b = 1; b < goals.objectives.size(); ++b) {
    for (std::size_t a = 0; a < b && pictures.size() < most_pictures; ++a)
      pictures.push_back(front_picture(optimum, model, y(rows, Eigen::indexing::all),
                                       goals.objectives[a].output, goals.objectives[b].output));
  }
  page.row(
      {legend_entry(
           {0}, optimum.sd.size() > 0 ? "the model's front, shaded to ± 2 sd" : "the model's front",
           false),
       legend_entry({1}, goals.bounds.empty() ? "runs" : "runs that keep the bounds", false)});
  page.row(pictures);

  const Box box = box_of_runs(model);
  const Points settings = InputCoding(model.data(), box).coordinates(optimum.points);
  const Index first = goals.objectives[0].output;
  pictures.clear();
  for (Index j = 0; j < box.dimension() && pictures.size() < most_pictures; ++j) {
    const Range& range = box.ranges()[j];
    const Vector ends{
        {range.low, range.high, settings.col(j).minCoeff(), settings.col(j).maxCoeff()}};
    Plot plot(Axis::around(model.data().outputs[first], optimum.mean.col(first)),
              Axis::along(range, ends), 230, 150);
    plot.dots(optimum.mean.col(first), settings.col(j));
    pictures.push_back(plot.svg());
  }
  page.heading("The inputs along the front");
  page.row(pictures);
}

}  // namespace
}  // namespace detail

std::string to_html(const Optimum& optimum, const Model& model) {
  using namespace detail;
  constexpr Index most_rows = 21;
  if (optimum.points.cols() != model.data().x.cols() ||
      optimum.mean.cols() != model.data().y.cols())
    throw Error("The optimum is not one of this model", "Give the model that was optimised");
  const OutputGoals goals = resolve_goals(optimum.goals, model.data().outputs);
  const bool is_front = optimum.points.rows() > 1;
  Page page(is_front ? "Pareto front" : "Best point");
  page.paragraph(goals_sentence(optimum.goals) + " All values are the model's predictions.");
  if (is_front) {
    page.warnings(optimum.warnings);
    page.heading("The front");
    add_front(page, optimum, model, goals);
    page.heading(fmt::format("{} of its {} points", std::min(most_rows, optimum.points.rows()),
                             optimum.points.rows()));
    page.table(optimum_rows(optimum.table, most_rows));
    return page.finish();
  }
  const std::vector<std::vector<std::string>> across = optimum_rows(optimum.table, 1);
  std::vector<std::vector<std::string>> rows{{"column", "value"}};
  for (std::size_t j = 0; j < across[0].size(); ++j) rows.push_back({across[0][j], across[1][j]});
  page.table(rows);
  page.warnings(optimum.warnings);
  for (const std::string& name : outputs_named(optimum.goals)) {
    page.heading(name);
    add_slices(page, model, place_among("output", name, model.data().outputs), optimum.points);
  }
  return page.finish();
}

}  // namespace quince
