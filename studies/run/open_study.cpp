#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <mutex>
#include <quince/core/error.hpp>
#include <quince/models/model_file.hpp>
#include <quince/studies/open_study.hpp>

#include "core/checks.hpp"
#include "io/json.hpp"
#include "models/interface/access.hpp"
#include "studies/record/record.hpp"
#include "studies/run/study_files.hpp"

namespace quince {

using detail::RunRecord;
using detail::SequentialDesign;
using detail::StudyRecord;

class OpenStudy::State {
 public:
  State(const Domain& given, RunOptions settings, Index runs)
      : domain(detail::domain_for_model(given)),
        options(std::move(settings)),
        n(runs),
        space_(*domain, options.goals.fix) {}

  /// Does some work on the record. A folder is taken only for that long, and is read anew each
  /// time, so that edits of its runs.csv count.
  template <class Work>
  auto with_record(const Work& work) {
    const std::lock_guard lock(mutex_);
    std::optional<StudyRecord> opened;
    std::optional<StudyRecord>& record = options.dir.empty() ? in_memory_ : opened;
    if (!record) {
      record.emplace(
          options, detail::Runs(domain->names(), {}),
          [this](const Table& table) { return detail::runs_in(table, *domain); },
          detail::study_settings({{"function", "asked and told"}}, *domain),
          [this](const std::string& text) { warn(text); }, domain);
    }
    record->update_table(true);
    auto result = work(*record);
    record->update_table(true);
    return result;
  }

  /// For a batch of `count` runs.
  SequentialDesign design(const StudyRecord& record, Index count) const {
    const Index spent = record.runs().size() + std::ssize(record.unfinished());
    // Without a limit, it plans as if it were halfway.
    const Index budget = n > 0 ? n : std::max(10 * domain->dimension() + 10, 2 * (spent + count));
    return {space_,
            domain,
            {.goals = options.goals,
             .budget = budget,
             .jobs = spent == 0 ? count : 1,
             .seed = options.seed,
             .pass_fail = options.pass_fail,
             .is_by_hand = true},
            record.runs(),
            record.unfinished()};
  }

  void warn(const std::string& text) const {
    if (options.warn) options.warn(text);
  }

  /// Any other value than 1 or 0 would stay in the log, and no model could be fitted again.
  void check_outcomes(const std::vector<std::string>& outputs,
                      const std::vector<double>& values) const {
    for (const std::string& name : detail::pass_fail_outputs(
             options.goals, options.pass_fail, detail::Scope::of(domain->variables(), outputs))) {
      const double value = values[detail::place_among("output", name, outputs)];
      if (value == 0 || value == 1) continue;
      throw Error(fmt::format("The pass-or-fail output '{}' is {}", name, value),
                  "Give 1 or 0, or a word like pass or fail");
    }
  }

  /// With the index of each level and the days of each time, which a log holds only as text.
  Run with_point(const RunRecord& record) const {
    Run run = record.run;
    run.point = detail::points_of({&record, 1}, *domain).row(0);
    return run;
  }

  const std::shared_ptr<const Domain> domain;
  const RunOptions options;
  const Index n;

 private:
  detail::SearchSpace space_;
  std::mutex mutex_;
  std::optional<StudyRecord> in_memory_;
};

OpenStudy::OpenStudy(const Domain& domain, RunOptions options, Index n) {
  if (n < 0)
    throw Error(fmt::format("A study cannot have {} runs", n), "Give a positive number, or none");
  std::vector<std::string> outputs =
      detail::names_in(detail::outputs_named(options.goals, {domain.variables()}));
  outputs.insert(outputs.end(), options.pass_fail.begin(), options.pass_fail.end());
  detail::check_goals(domain, options, outputs);
  state_ = std::make_shared<State>(domain, std::move(options), n);
  state_->with_record([&](StudyRecord& record) {
    if (state_->options.runs) record.add_earlier(*state_->options.runs);
    return true;
  });
}

std::vector<Run> OpenStudy::ask(Index count) {
  if (count < 1 || count > 10'000)
    throw Error(fmt::format("{} runs cannot be asked for", count), "Ask for 1 to 10000");
  return state_->with_record([&](StudyRecord& record) {
    SequentialDesign study = state_->design(record, count);
    std::vector<RunRecord> asked;
    while (std::ssize(asked) < count) {
      const std::vector<RunRecord> more =
          study.ask(count - std::ssize(asked), state_->options.progress);
      if (more.empty()) break;
      asked.insert(asked.end(), more.begin(), more.end());
    }
    if (std::ssize(asked) < count) {
      state_->warn(fmt::format(
          "There are {} of the {} runs that were asked for, since {}.", asked.size(), count,
          study.is_settled()     ? "by the model no other has a real chance to change the answer"
          : study.is_exhausted() ? "every point of the domain has been taken"
                                 : "the budget is spent"));
    }
    std::vector<Run> runs;
    for (RunRecord& each : asked) {
      each.result = {.cause = "it was asked for, and has no result yet", .interrupted = true};
      record.reserve(each.run.number);
      record.add(each);
      runs.push_back(each.run);
    }
    return runs;
  });
}

std::vector<Run> OpenStudy::pending() const {
  return state_->with_record([&](const StudyRecord& record) {
    std::vector<Run> runs;
    for (const RunRecord& each : record.unfinished()) runs.push_back(state_->with_point(each));
    return runs;
  });
}

void OpenStudy::tell(Run run, const RunResult& result) {
  const Domain& domain = *state_->domain;
  if (run.point.size() != domain.dimension() || !run.point.allFinite()) {
    throw Error("The run lacks a value for some input",
                fmt::format("Give one for each of {}", fmt::join(domain.names(), ", ")));
  }
  const Vector point = detail::Activity(domain.variables()).settled(run.point.transpose()).row(0);
  domain.to_metric(point.transpose());  // Refuses what has no logarithm.
  state_->with_record([&](StudyRecord& record) {
    const std::vector<RunRecord> open = record.unfinished();
    const auto asked = std::ranges::find_if(open, [&](const RunRecord& each) {
      const Vector own = state_->with_point(each).point;
      return run.number > 0 ? each.run.number == run.number
                            : ((own - point).array().abs() <= 1e-12 * point.array().abs()).all();
    });
    if (asked == open.end() && run.number > 0) {
      throw Error(fmt::format("Run {} is not pending", run.number),
                  "To correct its result, edit runs.csv in the study's folder. To add a repeat, "
                  "give its inputs without the number");
    }
    RunRecord ended = asked != open.end() ? *asked : RunRecord{};
    const Index number = ended.run.number;
    ended.run = detail::run_at(point, domain);
    ended.result = result;
    ended.tries = asked != open.end() ? 1 : 0;

    // A slip in a name must not be kept as a failed run.
    detail::Runs trial = record.runs();
    trial.add(ended);
    const RunResult& read = trial.records().back().result;
    if (detail::with_usable_values(result).cause.empty()) {
      if (!read.cause.empty())
        throw Error("The result is unlike the earlier ones: " + read.cause,
                    fmt::format("Give {}", fmt::join(trial.outputs(), ", ")));
      detail::check_goals(domain, state_->options, trial.outputs());
      state_->check_outcomes(trial.outputs(), read.values);
    }
    ended.run.number = number > 0 ? number : record.take_number(1);
    record.add(std::move(ended));
    return true;
  });
}

void OpenStudy::tell(const Table& row, Index number) {
  const Domain& domain = *state_->domain;
  if (row.rows() != 1)
    throw Error(fmt::format("{} has {} rows", row.source(), row.rows()), "Tell one run at a time");
  const std::vector<Index> inputs = row.columns(domain.names());
  Run run = detail::runs_in(row, domain)[0];
  run.number = number;
  RunResult result;
  for (Index j = 0; j < row.cols(); ++j) {
    if (std::ranges::count(inputs, j) > 0) continue;
    const std::optional<Index> outcome =
        detail::outcome_named({.categories = {"0", "1"}}, row.text(j)[0]);
    if (!outcome && row.kind(j) != ColumnKind::numbers && !row.complete_rows({j}).empty()) {
      throw Error(fmt::format("The result '{}' is '{:.60}'", row.name(j), row.text(j)[0]),
                  "Give a number, or an outcome like pass or fail, or no value for a run that gave "
                  "no result");
    }
    result.names.push_back(row.name(j));
    result.values.push_back(outcome ? static_cast<double>(*outcome) : row.numbers_with_gaps(j)[0]);
  }
  if (result.values.empty()) result.cause = detail::given_without_result;
  tell(std::move(run), result);
}

Study OpenStudy::result() const {
  return state_->with_record([&](const StudyRecord& record) {
    SequentialDesign study = state_->design(record, 1);
    study.finish(state_->options.progress);
    Study found = detail::study_of(
        study,
        fmt::format("The study has {} runs, of which {} failed, and {} pending.",
                    study.runs().size(), study.runs().failures(), record.unfinished().size()));
    for (const std::string& warning : found.warnings) state_->warn(warning);
    if (record.dir().empty()) return found;
    detail::write_findings(study, found, record.dir());
    if (found.model) save(*found.model, record.dir() / "model.json");
    return found;
  });
}

}  // namespace quince
