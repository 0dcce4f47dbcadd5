#include "studies/run/study_page.hpp"

#include <fmt/ranges.h>

#include <map>

#include "geometry/domains/range.hpp"
#include "studies/goals/pareto.hpp"
#include "studies/report/page.hpp"
#include "studies/report/plot.hpp"
#include "studies/run/dispatcher.hpp"

namespace quince::detail {
namespace {

constexpr Look usual_look{0, 0};
constexpr Look failed_look{1, 0};
constexpr Look best_look{2, 0};
constexpr Look infeasible_look{3, 0};

Vector run_places(const std::vector<Index>& rows) {
  return Vector::NullaryExpr(std::ssize(rows), [&](Index i) { return rows[i] + 1.0; });
}

Axis runs_axis(const StudyView& view) {
  return Axis::around("runs finished", Vector{{0, static_cast<double>(view.ledger.size())}});
}

Axis output_axis(const std::string& name, const Vector& values) {
  return Axis::around(name, values,
                      values.minCoeff() > 0 && values.maxCoeff() > 100 * values.minCoeff());
}

/// The runs inside the domain that keep their bounds, and those that do not.
std::array<std::vector<Index>, 2> by_feasibility(const StudyView& view) {
  const Vector broken =
      view.goals.violations(view.standing.judged, Vector::Ones(view.history.y.cols()));
  std::array<std::vector<Index>, 2> rows;
  for (const Index row : view.history.inside) rows[broken[row] > 0 ? 1 : 0].push_back(row);
  return rows;
}

void add_run_legend(Page& page, const StudyView& view, std::string_view best, bool is_line) {
  std::vector<std::string> entries{legend_entry(usual_look, "a run", false),
                                   legend_entry(best_look, best, is_line)};
  if (!view.goals.bounds.empty())
    entries.push_back(legend_entry(infeasible_look, "breaks a bound", false));
  page.row(entries);
}

void add_best_so_far(Page& page, const StudyView& view) {
  const auto [k, sign] = view.goals.objectives[0];
  const auto [feasible, broken] = by_feasibility(view);
  const Matrix& y = view.history.y;
  Plot plot(runs_axis(view), output_axis(view.history.outputs[k], y(view.history.inside, k)), 560,
            260);
  plot.dots(run_places(broken), y(broken, k), infeasible_look, y.rows());
  plot.dots(run_places(feasible), y(feasible, k), usual_look, y.rows());
  Vector best = view.standing.judged(feasible, k);
  for (Index i = 1; i < best.size(); ++i)
    best[i] = sign * std::min(sign * best[i], sign * best[i - 1]);
  plot.line(run_places(feasible), best, best_look);
  page.row({plot.svg()});
  add_run_legend(page, view, "the best so far", true);
}

void add_study_front(Page& page, const StudyView& view) {
  const auto [feasible, broken] = by_feasibility(view);
  const std::vector<Index>& best = view.standing.best;
  const Matrix& y = view.standing.judged;
  std::vector<std::string> plots;
  if (!best.empty()) {
    const Matrix costs = view.goals.costs(y(feasible, Eigen::indexing::all));
    const Matrix front = view.goals.costs(y(best, Eigen::indexing::all));
    const Vector reference = 1.1 * front.colwise().maxCoeff() - 0.1 * front.colwise().minCoeff();
    // Its cost grows steeply with the objectives.
    const Index steps =
        costs.cols() <= 3 || front.rows() < 30 ? std::min<Index>(costs.rows(), 40) : 0;
    Vector runs(steps);
    Vector volumes(steps);
    for (Index step = 0; step < steps; ++step) {
      const Index count = (step + 1) * costs.rows() / steps;
      runs[step] = feasible[count - 1] + 1.0;
      volumes[step] = hypervolume(costs.topRows(count), reference);
    }
    if (steps > 0 && volumes[steps - 1] > 0) {
      Plot plot(runs_axis(view), Axis::around("share of the present hypervolume", Vector{{0, 1}}),
                400, 260);
      plot.line(runs, volumes / volumes[steps - 1], best_look);
      plots.push_back(plot.svg());
    }
  }
  const std::vector<OutputObjective>& objectives = view.goals.objectives;
  const auto axis = [&](Index k) {
    return output_axis(view.history.outputs[k], y(view.history.inside, k));
  };
  for (std::size_t second = 1; second < objectives.size(); ++second) {
    for (std::size_t first = 0; first < second; ++first) {
      const Index across = objectives[first].output;
      const Index up = objectives[second].output;
      Plot plot(axis(across), axis(up), 300, 260);
      plot.dots(y(broken, across), y(broken, up), infeasible_look, y.rows());
      plot.dots(y(feasible, across), y(feasible, up), usual_look, y.rows());
      plot.markers(y(best, across), y(best, up), best_look);
      plots.push_back(plot.svg());
    }
  }
  page.row(plots);
  add_run_legend(page, view, "on the front", false);
}

void add_foreseen_errors(Page& page, const StudyView& view) {
  std::vector<Index> rows;
  for (const Index row : view.history.succeeded) {
    if (std::ssize(view.ledger.records()[row].predicted) == view.history.y.cols())
      rows.push_back(row);
  }
  if (rows.empty()) return page.paragraph("No run has been predicted before it was made yet.");
  page.paragraph("By how much the model missed each run, before that run was made.");
  std::vector<std::string> plots;
  for (Index k = 0; k < std::min<Index>(view.history.y.cols(), 12); ++k) {
    const Vector errors = Vector::NullaryExpr(std::ssize(rows), [&](Index i) {
      return std::abs(view.history.y(rows[i], k) - view.ledger.records()[rows[i]].predicted[k]);
    });
    Plot plot(runs_axis(view),
              Axis::around("error of " + view.history.outputs[k], errors, errors.maxCoeff() > 0),
              400, 240);
    plot.dots(run_places(rows), errors);
    plots.push_back(plot.svg());
  }
  page.row(plots);
}

void add_best_table(Page& page, const StudyView& view, const Table& best) {
  constexpr Index most = 60;
  if (best.rows() == 0) return;
  page.heading(view.goals.objectives.size() > 1 ? "The front" : "The best run");
  std::vector<std::vector<std::string>> rows{best.names()};
  rows[0].insert(rows[0].begin(), "run");
  for (Index i = 0; i < std::min(best.rows(), most); ++i) {
    const RunRecord& record = view.ledger.records()[view.standing.best[i]];
    std::vector<std::string>& cells = rows.emplace_back(1, std::to_string(record.run.number));
    for (Index j = 0; j < record.run.point.size(); ++j)
      cells.push_back(record.run.text[j].empty() ? figure_text(record.run.point[j], 6)
                                                 : record.run.text[j]);
    for (const double value : record.result.values) cells.push_back(figure_text(value, 6));
  }
  page.table(rows);
  if (best.rows() > most) page.paragraph(fmt::format("best.csv has all {} rows.", best.rows()));
}

void add_inputs(Page& page, const StudyView& view) {
  const History& history = view.history;
  const Box* box = box_behind(view.domain);
  const auto axis = [&](Index j) {
    const Vector values = history.points.col(j);
    return box != nullptr ? Axis::along(box->ranges()[j], values)
                          : Axis::around(view.domain.names()[j], values);
  };
  const Index shown = std::min<Index>(history.points.cols(), 24);
  const auto values = [&](const std::vector<Index>& rows, Index j) {
    return j < 0 ? run_places(rows) : Vector(history.points(rows, j));
  };
  std::vector<std::string> plots;
  // A few inputs in pairs, and many against the runs.
  for (Index up = 0; up < shown; ++up) {
    const bool in_pairs = shown > 1 && shown <= 4;
    for (Index across = in_pairs ? 0 : -1; across < (in_pairs ? up : 0); ++across) {
      Plot plot(across < 0 ? runs_axis(view) : axis(across), axis(up));
      plot.dots(values(history.succeeded, across), values(history.succeeded, up), usual_look,
                history.points.rows());
      plot.dots(values(history.failed, across), values(history.failed, up), failed_look,
                history.points.rows());
      plot.markers(values(view.standing.best, across), values(view.standing.best, up), best_look);
      plots.push_back(plot.svg());
    }
  }
  page.heading("Where the runs are");
  page.row(plots);
  std::vector<std::string> entries{legend_entry(usual_look, "succeeded", false)};
  if (!history.failed.empty()) entries.push_back(legend_entry(failed_look, "failed", false));
  if (!view.standing.best.empty()) entries.push_back(legend_entry(best_look, "best", false));
  page.row(entries);
}

void add_failures(Page& page, const std::vector<FailedRun>& failures) {
  page.heading("Failures");
  if (failures.empty()) return page.paragraph("No run has failed.");
  std::map<std::string, std::vector<Index>> numbers;
  std::map<std::string, std::string> causes;
  for (const FailedRun& failure : failures) {
    numbers[failure_kind(failure.cause)].push_back(failure.number);
    causes[failure_kind(failure.cause)] = failure.cause;
  }
  std::vector<std::vector<std::string>> rows{{"cause of the latest", "count", "runs"}};
  for (const auto& [kind, runs] : numbers) {
    const auto shown = std::min<Index>(std::ssize(runs), 20);
    rows.push_back({causes[kind], std::to_string(runs.size()),
                    fmt::format("{}{}", fmt::join(runs.begin(), runs.begin() + shown, ", "),
                                shown < std::ssize(runs) ? ", …" : "")});
  }
  page.table(rows);
}

}  // namespace

std::string study_page(const StudyView& view, const Study& study) {
  Page page("Study in " + view.ledger.dir().string());
  for (const std::string& finding : study.findings) page.paragraph(finding);
  page.warnings(study.warnings);
  const std::size_t objectives = view.goals.objectives.size();
  if (!view.history.inside.empty()) {
    page.heading("Convergence");
    (objectives == 0   ? add_foreseen_errors
     : objectives == 1 ? add_best_so_far
                       : add_study_front)(page, view);
  }
  add_best_table(page, view, study.best);
  if (view.ledger.size() > 0) add_inputs(page, view);
  add_failures(page, study.failures);
  if (view.model == nullptr) return page.finish();
  page.heading("The model");
  page.paragraph(fmt::format(
      "model.json was fitted to {} runs.{}", view.model->data().x.rows(),
      objectives == 0 ? "" : " They were placed to find the best, so it may be poor elsewhere."));
  if (objectives > 0) {
    for (const std::string& verdict : verdicts(view.model->summary())) page.paragraph(verdict);
  }
  std::vector<std::vector<std::string>> rows{{"output", "grade", "RMSE of cross-validation", "Q²"}};
  for (const OutputSummary& output : view.model->summary().outputs) {
    const Scores scores = output.refitted.value_or(output.loo);
    rows.push_back(
        {output.name, output.verdict.grade, figure_text(scores.rmse), figure_text(scores.q2, 6)});
  }
  page.table(rows);
  return page.finish();
}

}  // namespace quince::detail
