#include <fmt/ranges.h>

#include <numeric>
#include <quince/geometry/domain_table.hpp>

#include "studies/run/dispatcher.hpp"
#include "studies/run/study_page.hpp"

namespace quince::detail {
namespace {

std::string best_run_text(const StudyView& view) {
  const Index row = view.standing.best[0];
  const Run& run = view.ledger.records()[row].run;
  std::vector<std::string> inputs;
  inputs.reserve(run.text.size());
  for (Index j = 0; j < run.point.size(); ++j) {
    inputs.push_back(view.ledger.inputs()[j] + " = " +
                     (run.text[j].empty() ? fmt::format("{:.6g}", run.point[j]) : run.text[j]));
  }
  std::vector<std::string> outputs;
  for (const Index k : view.goals.outputs()) {
    outputs.push_back(fmt::format("{} = {:.6g}", view.history.outputs[k], view.history.y(row, k)));
    if (std::ranges::count(view.standing.noisy, k) > 0)
      outputs.back() += fmt::format(" ({:.6g} by the model)", view.standing.judged(row, k));
  }
  return fmt::format("The best is run {}, with {}, at {}.", run.number, fmt::join(outputs, " and "),
                     fmt::join(inputs, ", "));
}

std::string nearest_miss_text(const StudyView& view) {
  std::vector<std::string> ranges;
  for (const OutputBound& bound : view.goals.bounds) {
    const Vector y = view.history.y(view.history.inside, bound.output);
    ranges.push_back(fmt::format("{} from {:.4g} to {:.4g}", view.history.outputs[bound.output],
                                 y.minCoeff(), y.maxCoeff()));
  }
  return fmt::format(
      "No run keeps the bounds. The runs have {}. Spend more runs, or loosen a bound.",
      fmt::join(ranges, ", and "));
}

void add_findings(const StudyView& view, std::vector<std::string>& findings) {
  const std::size_t objectives = view.goals.objectives.size();
  const std::vector<Index>& best = view.standing.best;
  if (view.history.inside.empty()) {
    if (view.ledger.size() > 0) findings.emplace_back("No run in the domain has succeeded.");
  } else if (objectives > 0 && best.empty()) {
    findings.push_back(nearest_miss_text(view));
  } else if (objectives == 1) {
    findings.push_back(best_run_text(view));
  } else if (objectives > 1) {
    findings.push_back(
        fmt::format("The Pareto front has {} run{}.", best.size(), best.size() > 1 ? "s" : ""));
  }
  for (const Index k : view.standing.noisy) {
    findings.push_back(
        fmt::format("'{}' seems noisy, so the runs are judged by the model's values for it.",
                    view.history.outputs[k]));
  }
  if (objectives > 0 || view.model == nullptr) return;
  if (const std::optional<double> q2 = foreseen_q2(view.ledger, view.history)) {
    findings.push_back(fmt::format(
        "The latest runs were predicted with a Q² of {:.6g} before they were made.", *q2));
  }
  for (std::string& verdict : verdicts(view.model->summary()))
    findings.push_back(std::move(verdict));
}

}  // namespace

std::string progress_line(const StudyView& view) {
  std::string line = runs_done_text(view.ledger.size(), view.ledger.failures(), view.budget);
  const std::vector<Index>& best = view.standing.best;
  if (view.goals.objectives.empty()) {
    const std::optional<double> q2 = foreseen_q2(view.ledger, view.history);
    if (q2) return fmt::format("{}, Q² {:.6g} on new runs", line, *q2);
    if (view.model == nullptr) return line;
    double least = 1;
    for (const OutputSummary& output : view.model->summary().outputs)
      least = std::min(least, output.refitted.value_or(output.loo).q2);
    return fmt::format("{}, Q² {:.4g} by cross-validation", line, least);
  }
  if (best.empty()) return view.history.inside.empty() ? line : line + ", none within the bounds";
  if (view.goals.objectives.size() > 1)
    return fmt::format("{}, {} on the front", line, best.size());
  const Index k = view.goals.objectives[0].output;
  return fmt::format("{}, best {} {:.6g}", line, view.history.outputs[k],
                     view.standing.judged(best[0], k));
}

Study study_of(const StudyView& view, const std::string& state) {
  std::vector<Index> places(view.ledger.size());
  std::iota(places.begin(), places.end(), 0);
  Study study;
  study.runs = to_table(view.history.points, view.domain);
  view.ledger.append_outputs(study.runs, places);
  study.failures = failures_at(view.ledger, places);
  study.best = study.runs.select_rows(view.standing.best);
  if (view.model != nullptr) study.model = *view.model;
  study.findings = {state};
  add_findings(view, study.findings);
  return study;
}

}  // namespace quince::detail
