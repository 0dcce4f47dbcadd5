#pragma once

#include "studies/run/backend.hpp"
#include "studies/run/ledger.hpp"

namespace quince::detail {

/// Hands runs to the workers, and puts those that end in the ledger.
class Dispatcher {
 public:
  using Note = std::function<void(const std::string&)>;

  /// The ledger must outlive it. `note` is told any warning.
  Dispatcher(const Backend& backend, Ledger& ledger, const EvaluateOptions& options, Note note);
  Dispatcher(const Dispatcher&) = delete;
  Dispatcher& operator=(const Dispatcher&) = delete;
  ~Dispatcher() { stop(); }

  const std::vector<Run>& in_flight() const { return in_flight_; }
  Index idle() const { return jobs_ - std::ssize(in_flight_); }

  void start(Run run, std::vector<double> predicted = {});
  /// Records the runs that have ended, after a short wait if there is none. `go_on` is asked before
  /// that, so that a run which an interrupt has ended does not count as failed.
  void collect(const std::function<void()>& go_on, bool may_wait = true);
  /// Ends the runs in flight, and records what has succeeded as far as the disk allows.
  void stop() noexcept;

 private:
  Ledger& ledger_;
  Note note_;
  Index jobs_;
  bool is_writable_ = true;
  std::vector<Run> in_flight_;
  std::deque<RunRecord> unrecorded_;
  Workers workers_;
};

/// "12 of 60 runs, 1 failed".
std::string runs_done_text(Index done, Index failed, Index total);

/// "3 of 20 runs failed: 2 with ...". Empty if none did.
std::string failures_text(const Evaluations& evaluations, const std::filesystem::path& dir);

/// The failed ones of the records at these places.
std::vector<FailedRun> failures_at(const Ledger& ledger, const std::vector<Index>& places);

/// What runs that fail in the same way share.
std::string failure_kind(const std::string& cause);

/// Throws RunsFailed.
[[noreturn]] void refuse_failed_runs(Evaluations evaluations, const std::filesystem::path& dir,
                                     const std::string& remedy);

}  // namespace quince::detail
