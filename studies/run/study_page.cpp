#include "studies/run/study_page.hpp"

#include <fmt/ranges.h>

#include <map>

#include "models/interface/access.hpp"
#include "studies/goals/pareto.hpp"
#include "studies/report/decision_figures.hpp"
#include "studies/report/page.hpp"
#include "studies/report/plot.hpp"

namespace quince::detail {
namespace {

constexpr Look usual_look{0, 0};
constexpr Look failed_look{1, 0};
constexpr Look best_look{2, 0};
constexpr Look infeasible_look{3, 0};

Vector run_places(const std::vector<Index>& rows) {
  return Vector::NullaryExpr(std::ssize(rows), [&](Index i) { return rows[i] + 1.0; });
}

Axis runs_axis(const SequentialDesign& study) {
  return Axis::around("runs finished", Vector{{0, static_cast<double>(study.runs().size())}});
}

Axis output_axis(const std::string& name, const Vector& values) {
  return Axis::around(name, values,
                      values.minCoeff() > 0 && values.maxCoeff() > 100 * values.minCoeff());
}

/// The runs inside the domain that keep their bounds, and those that do not.
std::array<std::vector<Index>, 2> by_feasibility(const SequentialDesign& study) {
  const Vector broken =
      study.goals().violations(study.ranking().judged, Vector::Ones(study.ranking().judged.cols()));
  std::array<std::vector<Index>, 2> rows;
  for (const Index row : study.history().inside) rows[broken[row] > 0 ? 1 : 0].push_back(row);
  return rows;
}

void add_run_legend(Page& page, const SequentialDesign& study, std::string_view best,
                    bool is_line) {
  std::vector<std::string> entries{legend_entry(usual_look, "a run", false),
                                   legend_entry(best_look, best, is_line)};
  if (!study.goals().bounds.empty())
    entries.push_back(legend_swatch(infeasible_look, "breaks a bound"));
  page.row(entries);
}

void add_best_so_far(Page& page, const SequentialDesign& study) {
  const auto [k, sign] = study.goals().objectives[0];
  const auto [feasible, broken] = by_feasibility(study);
  const Matrix& y = study.ranking().measured;
  Plot plot(runs_axis(study), output_axis(study.goals().names[k], y(study.history().inside, k)),
            560, 260);
  plot.dots(run_places(broken), y(broken, k), infeasible_look, y.rows());
  plot.dots(run_places(feasible), y(feasible, k), usual_look, y.rows());
  Vector best = study.ranking().judged(feasible, k);
  for (Index i = 1; i < best.size(); ++i)
    best[i] = sign * std::min(sign * best[i], sign * best[i - 1]);
  plot.line(run_places(feasible), best, best_look);
  page.row({plot.svg()});
  add_run_legend(page, study, "the best so far", true);
}

void add_study_front(Page& page, const SequentialDesign& study) {
  const auto [feasible, broken] = by_feasibility(study);
  const std::vector<Index>& best = study.ranking().best;
  const Matrix& y = study.ranking().judged;
  std::vector<std::string> plots;
  if (!best.empty()) {
    const Matrix costs = study.goals().costs(y(feasible, Eigen::indexing::all));
    const Matrix front = study.goals().costs(y(best, Eigen::indexing::all));
    const Vector reference = 1.1 * front.colwise().maxCoeff() - 0.1 * front.colwise().minCoeff();
    // Its cost grows steeply with the objectives.
    const Index steps = costs.cols() <= 3 || (costs.cols() <= 5 && front.rows() < 30)
                            ? std::min<Index>(costs.rows(), 40)
                            : 0;
    Vector runs(steps);
    Vector volumes(steps);
    for (Index step = 0; step < steps; ++step) {
      const Index count = (step + 1) * costs.rows() / steps;
      runs[step] = feasible[count - 1] + 1.0;
      volumes[step] = hypervolume(costs.topRows(count), reference);
    }
    if (steps > 0 && volumes[steps - 1] > 0) {
      Plot plot(runs_axis(study), Axis::around("share of the present hypervolume", Vector{{0, 1}}),
                400, 260);
      plot.line(runs, volumes / volumes[steps - 1], best_look);
      plots.push_back(plot.svg());
    }
  }
  const std::vector<OutputObjective>& objectives = study.goals().objectives;
  const auto axis = [&](Index k) {
    return output_axis(study.goals().names[k], y(study.history().inside, k));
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
  add_run_legend(page, study, "on the front", false);
}

void add_foreseen_errors(Page& page, const SequentialDesign& study) {
  std::vector<Index> rows;
  for (const Index row : study.history().succeeded) {
    if (std::ssize(study.runs()[row].predicted) == study.history().y.cols()) rows.push_back(row);
  }
  if (rows.empty()) return page.paragraph("No run has been predicted before it was made yet.");
  page.paragraph("By how much the model missed each run, before that run was made.");
  std::vector<std::string> plots;
  for (Index k = 0; k < std::min<Index>(study.history().y.cols(), 12); ++k) {
    const Vector errors = Vector::NullaryExpr(std::ssize(rows), [&](Index i) {
      return std::abs(study.history().y(rows[i], k) - study.runs()[rows[i]].predicted[k]);
    });
    Plot plot(runs_axis(study),
              Axis::around("error of " + study.history().outputs[k], errors, errors.maxCoeff() > 0),
              400, 240);
    plot.dots(run_places(rows), errors);
    plots.push_back(plot.svg());
  }
  page.row(plots);
}

void add_best_table(Page& page, const SequentialDesign& study, const Table& best) {
  constexpr Index most = 60;
  if (best.rows() == 0) return;
  page.heading(study.goals().objectives.size() > 1 ? "The front" : "The best run");
  std::vector<std::vector<std::string>> rows{best.names()};
  rows[0].insert(rows[0].begin(), "run");
  for (Index i = 0; i < std::min(best.rows(), most); ++i) {
    const RunRecord& record = study.runs()[study.ranking().best[i]];
    std::vector<std::string>& cells = rows.emplace_back(1, std::to_string(record.run.number));
    for (Index j = 0; j < record.run.point.size(); ++j)
      cells.push_back(record.run.text[j].empty() ? figure_text(record.run.point[j], 6)
                                                 : record.run.text[j]);
    for (const double value : record.result.values) cells.push_back(figure_text(value, 6));
  }
  page.table(rows);
  if (best.rows() > most) page.paragraph(fmt::format("best.csv has all {} rows.", best.rows()));
}

void add_inputs(Page& page, const SequentialDesign& study) {
  const History& history = study.history();
  const auto axis = [&](Index j) {
    return Axis::along(study.domain().variables()[j], history.points.col(j));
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
      Plot plot(across < 0 ? runs_axis(study) : axis(across), axis(up));
      plot.dots(values(history.succeeded, across), values(history.succeeded, up), usual_look,
                history.points.rows());
      plot.dots(values(history.failed, across), values(history.failed, up), failed_look,
                history.points.rows());
      plot.markers(values(study.ranking().best, across), values(study.ranking().best, up),
                   best_look);
      plots.push_back(plot.svg());
    }
  }
  page.heading("Where the runs are");
  page.row(plots);
  std::vector<std::string> entries{legend_entry(usual_look, "succeeded", false)};
  if (!history.failed.empty()) entries.push_back(legend_entry(failed_look, "failed", false));
  if (!study.ranking().best.empty()) entries.push_back(legend_entry(best_look, "best", false));
  page.row(entries);
}

void add_answer_figures(Page& page, const SequentialDesign& study, const Model& model) {
  const StudyAnswer& answer = study.answer();
  if (answer.optimum) add_optimum(page, *answer.optimum, model);
  if (answer.propagation) add_propagation(page, *answer.propagation);
  if (study.goals().objectives.size() == 1 && !study.ranking().best.empty())
    add_slices_of_goals(page, model, study.plan().goals,
                        as_inputs(model, study.history().points.row(study.ranking().best[0])));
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

std::string study_page(const SequentialDesign& study, const Study& found, const std::string& dir) {
  Page page("Study in " + dir);
  // The first finding is the state of the study, and the second its answer.
  if (found.findings.size() > 1) page.answer(found.findings[1]);
  for (std::size_t k = 0; k < found.findings.size(); ++k) {
    if (k != 1) page.paragraph(found.findings[k]);
  }
  page.warnings(found.warnings);
  const std::optional<GaussianProcess>& model = study.model();
  const std::size_t objectives = study.goals().varies ? 0 : study.goals().objectives.size();
  if (model) add_answer_figures(page, study, *model);
  if (!study.history().inside.empty()) {
    page.heading("Convergence");
    (objectives == 0   ? add_foreseen_errors
     : objectives == 1 ? add_best_so_far
                       : add_study_front)(page, study);
  }
  if (objectives > 0) add_best_table(page, study, found.best);
  if (study.runs().size() > 0) add_inputs(page, study);
  add_failures(page, found.failures);
  if (!model) return page.finish();
  const bool is_aimed = has_objective(study.plan().goals) || !study.plan().goals.event.empty();
  page.heading("The model");
  page.paragraph(fmt::format(
      "model.json was fitted to {} runs.{}", model->data().x.rows(),
      is_aimed ? " They were placed to find the answer, so it may be poor elsewhere." : ""));
  if (is_aimed) {
    for (const std::string& verdict : verdicts(model->summary())) page.paragraph(verdict);
  }
  std::vector<std::vector<std::string>> rows{{"output", "grade", "RMSE of cross-validation", "Q²"}};
  for (const OutputSummary& output : model->summary().outputs) {
    const Scores scores = output.validation;
    rows.push_back(
        {output.name, output.verdict.grade, figure_text(scores.rmse), figure_text(scores.q2, 6)});
  }
  page.table(rows);
  return page.finish();
}

}  // namespace quince::detail
