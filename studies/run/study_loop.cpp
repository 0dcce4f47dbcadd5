#include "studies/run/study_loop.hpp"

#include <fmt/ranges.h>

#include <quince/geometry/domain_table.hpp>
#include <quince/geometry/domain_text.hpp>
#include <quince/io/file.hpp>
#include <quince/models/model_file.hpp>

#include "core/stacked.hpp"
#include "designs/rows.hpp"
#include "studies/compare/digest.hpp"
#include "studies/run/first_design.hpp"

namespace quince::detail {
namespace {

Json study_settings(const Backend& backend, const Domain& domain) {
  Json settings = backend.settings;
  const std::optional<DomainText> own = to_text(domain);
  settings["domain"] =
      own && own->text.size() < 2000 ? own->text
      : own                          ? domain.kind() + ' ' + Digest().add_text(own->text).text()
            : fmt::format("{} of {}", domain.kind(), fmt::join(domain.names(), ", "));
  settings["conditions"] = own ? fmt::format("{}", fmt::join(own->options.where, " && ")) : "";
  return settings;
}

RunColumns study_columns(const Backend& backend, const std::shared_ptr<const Domain>& domain) {
  return {
      .inputs = domain->names(), .outputs = backend.outputs, .read = [domain](const Table& table) {
        const Points points = to_points(table, *domain, table.columns(domain->names()));
        domain->to_metric(points);  // Refuses what has no logarithm.
        std::vector<Run> runs;
        runs.reserve(points.rows());
        for (Index i = 0; i < points.rows(); ++i) runs.push_back(run_at(points.row(i), *domain));
        return runs;
      }};
}

Index runs_made(const Ledger& ledger) {
  return ledger.size() - std::ranges::count(ledger.records(), 0, &RunRecord::tries);
}

}  // namespace

StudyLoop::StudyLoop(const Backend& backend, const SearchSpace& space,
                     std::shared_ptr<const Domain> domain, Index budget, const RunOptions& options)
    : backend_(backend),
      space_(space),
      domain_(std::move(domain)),
      budget_(budget),
      options_(options),
      ledger_(options.dir, study_columns(backend, domain_), study_settings(backend, *domain_),
              true),
      learner_(domain_, options.seed, backend.jobs > 1),
      planner_(space, budget, options.seed) {
  for (const std::string& warning : backend.warnings) note(warning);
  for (const std::string& warning : ledger_.warnings()) note(warning);
  if (options.runs) ledger_.add_earlier(*options.runs);
  take_in_results();
  if (ledger_.size() > budget) {
    note(fmt::format("There are {} runs already, which is more than the {} that may be spent.",
                     ledger_.size(), budget));
  }
  const bool optimises = !options.goals.minimize.empty() || !options.goals.maximize.empty();
  first_size_ = first_design_size(space, budget, backend.jobs, optimises);
  if (ledger_.size() < budget &&
      !surround_fixed_values(space, first_size_, rows_at(history_.points, history_.succeeded)))
    first_ = first_design(space, first_size_, history_.points, options.seed);
  const Index made = runs_made(ledger_);
  const Index trial =
      std::min(std::max<Index>(made + first_.rows(), 4), made + budget - ledger_.size());
  if (made < trial && trial > 1 && (made == 0 || first_.rows() > 0)) probation_ = trial;
}

void StudyLoop::note(const std::string& warning) {
  warnings_.push_back(warning);
  if (options_.warn) options_.warn(warning);
}

StudyView StudyLoop::view() const {
  const std::optional<GaussianProcess>& model = learner_.fitted();
  return {ledger_, history_, standing_, goals_, *domain_, model ? &*model : nullptr, budget_};
}

bool StudyLoop::goes_on() const {
  return !options_.progress ||
         options_.progress(line_, std::min(static_cast<double>(ledger_.size()) / budget_, 1.0));
}

void StudyLoop::take_in_results() {
  const bool had_outputs = !history_.outputs.empty();
  history_.update(ledger_, space_);
  if (!had_outputs && !history_.outputs.empty())
    goals_ = resolve_goals(options_.goals, history_.outputs);
  standing_ = standing_of(history_, goals_, learner_.draft(), space_.domain());
  line_ = progress_line(view());
}

void StudyLoop::require_a_success() {
  if (probation_ == 0) return;
  std::set<std::string> kinds;
  for (const RunRecord& record : ledger_.records()) {
    if (record.tries > 0) kinds.insert(failure_kind(record.result.cause));
  }
  if (kinds.size() > 1 || kinds.contains("")) probation_ = 0;
  if (probation_ == 0 || runs_made(ledger_) < probation_) return;
  Study study = study_of(view(), "");
  std::erase_if(study.failures,
                [&](const FailedRun& run) { return ledger_.records()[run.row].tries == 0; });
  refuse_failed_runs(
      study, ledger_.dir(),
      ledger_.dir().empty()
          ? "Mend the cause, or narrow the domain to where runs succeed"
          : fmt::format("Mend the command, or else mend the simulator and delete {}. The same "
                        "command again searches on for runs that succeed",
                        ledger_.dir().string()));
}

bool StudyLoop::is_accurate_enough() const {
  if (!options_.until_q2) return false;
  const std::optional<double> q2 = foreseen_q2(ledger_, history_);
  return q2 && *q2 >= *options_.until_q2;
}

Points StudyLoop::next_points(const Points& pending, Index count) {
  if (first_.rows() > 0) {
    Points points = first_.topRows(std::min(count, first_.rows()));
    first_ = Points(first_.bottomRows(first_.rows() - points.rows()));
    return points;
  }
  if (probation_ > 0) count = std::min(count, probation_ - runs_made(ledger_) - pending.rows());
  if (count <= 0) return {};
  Points points;
  if (history_.succeeded.size() >= 2 && 2 * ledger_.size() >= first_size_) {
    learner_.update(history_, [this](std::string_view, double) { return goes_on(); });
    take_in_results();
    points = planner_.choose(history_, standing_, goals_, *learner_.draft(), pending, count);
  }
  if (points.rows() > 0) return points;
  Random random(options_.seed, ledger_.size() + pending.rows());
  points = farthest_points(space_, count, stacked(history_.points, pending), random);
  is_exhausted_ = points.rows() == 0;
  return points;
}

std::vector<double> StudyLoop::predicted_at(const VectorView& point) const {
  std::vector<double> values;
  const Model* model = learner_.draft();
  for (Index k = 0; model != nullptr && k < history_.y.cols(); ++k) {
    values.push_back(
        central_values(predictor_of(*model, k), as_inputs(*model, point.transpose()))[0]);
    if (!std::isfinite(values.back())) return {};
  }
  return values;
}

void StudyLoop::spend_budget(Dispatcher& dispatcher) {
  const auto go_on = [this] {
    if (!goes_on()) throw Cancelled();
  };
  for (bool is_ending = false;;) {
    require_a_success();
    is_ending = is_ending || is_exhausted_ || is_accurate_enough();
    const Index left =
        is_ending ? 0 : budget_ - ledger_.size() - std::ssize(dispatcher.in_flight());
    if (left <= 0 && dispatcher.in_flight().empty()) return go_on();
    // A search takes a while for each point, and the first worker need not wait for the last one's.
    const bool is_searching = first_.rows() == 0 && !goals_.objectives.empty();
    const Index count = std::min({left, dispatcher.idle(), is_searching ? 1 : left});
    const Points points =
        count > 0 ? next_points(points_of(dispatcher.in_flight(), *domain_), count) : Points();
    if (count > 0) go_on();
    for (Index i = 0; i < points.rows(); ++i) {
      Run run = run_at(points.row(i), *domain_);
      run.number = ledger_.take_number(1);
      dispatcher.start(std::move(run), predicted_at(points.row(i)));
    }
    const bool has_more = points.rows() > 0 && points.rows() < left && dispatcher.idle() > 0;
    if (!has_more && !ledger_.dir().empty() && published_runs_ != ledger_.size() &&
        Clock::now() >= next_publication_) {
      publish(fmt::format("The study is under way: {}.", line_));
    }
    dispatcher.collect(go_on, !has_more);
    if (history_.points.rows() < ledger_.size()) take_in_results();
  }
}

Study StudyLoop::publish(const std::string& state) {
  const Clock::time_point start = Clock::now();
  Study study = study_of(view(), state);
  study.warnings = warnings_;
  if (ledger_.dir().empty()) return study;
  write_table(ledger_.dir() / "best.csv", study.best);
  write_file(ledger_.dir() / "report.html", study_page(view(), study));
  const Index model_runs =
      study.model ? study.model->data().x.rows() + study.model->data().failed.rows() : 0;
  if (study.model && std::exchange(saved_model_runs_, model_runs) != model_runs)
    save(*study.model, ledger_.dir() / "model.json");
  published_runs_ = ledger_.size();
  // With quick runs, the files must not take more than a small share of the time.
  next_publication_ = Clock::now() + std::max<Clock::duration>(std::chrono::seconds(1),
                                                               30 * (Clock::now() - start));
  return study;
}

Study StudyLoop::run() {
  Dispatcher dispatcher(backend_, ledger_, options_, [&](const std::string& text) { note(text); });
  try {
    spend_budget(dispatcher);
    if (history_.succeeded.size() >= 2)
      learner_.finish(history_, [this](std::string_view, double) { return goes_on(); });
  } catch (...) {
    dispatcher.stop();
    try {
      take_in_results();
      publish(
          fmt::format("The study was stopped at {}. The same command goes on from there.", line_));
    } catch (const std::exception&) {
      published_runs_ = -1;  // The first error says more, and the runs are on disk without these.
    }
    throw;
  }
  take_in_results();
  const std::string done = runs_done_text(ledger_.size(), ledger_.failures(), budget_);
  Study study =
      publish(ledger_.size() >= budget_ ? fmt::format("The budget is spent: {}.", done)
              : is_exhausted_ ? fmt::format("Every point of the domain has been run: {}.", done)
                              : fmt::format("The model is as accurate as was asked: {}.", done));
  if (!study.failures.empty()) note(failures_text(study, ledger_.dir()));
  study.warnings = warnings_;
  return study;
}

}  // namespace quince::detail
