#pragma once

#include <chrono>

#include "studies/run/dispatcher.hpp"
#include "studies/run/planner.hpp"
#include "studies/run/study_page.hpp"

namespace quince::detail {

/// Keeps the workers supplied with points until the budget is spent, and the study's files current.
/// All its arguments must outlive it.
class StudyLoop {
 public:
  StudyLoop(const Backend& backend, const SearchSpace& space, std::shared_ptr<const Domain> domain,
            Index budget, const RunOptions& options);

  Study run();

 private:
  using Clock = std::chrono::steady_clock;

  void spend_budget(Dispatcher& dispatcher);
  void take_in_results();
  void require_a_success();
  Points next_points(const Points& pending, Index count);
  std::vector<double> predicted_at(const VectorView& point) const;
  bool is_accurate_enough() const;

  bool goes_on() const;
  void note(const std::string& warning);
  StudyView view() const;
  Study publish(const std::string& state);

  const Backend& backend_;
  const SearchSpace& space_;
  std::shared_ptr<const Domain> domain_;
  Index budget_;
  const RunOptions& options_;

  Ledger ledger_;
  History history_;
  OutputGoals goals_;
  Standing standing_;
  Learner learner_;
  Planner planner_;

  Index first_size_ = 0;
  Points first_;  ///< What is left of the first design.
  /// While nothing works, the count of runs made at which the study stops to show why; or 0.
  Index probation_ = 0;
  bool is_exhausted_ = false;

  std::string line_;
  std::vector<std::string> warnings_;
  Index published_runs_ = -1;
  Index saved_model_runs_ = -1;
  Clock::time_point next_publication_;
};

}  // namespace quince::detail
