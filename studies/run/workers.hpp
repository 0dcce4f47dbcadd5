#pragma once

#include <atomic>
#include <condition_variable>
#include <deque>
#include <mutex>
#include <quince/studies/simulator.hpp>
#include <thread>

namespace quince::detail {

/// A run that has ended. If it failed, it has no values.
struct RunRecord {
  Run run;
  RunResult result;
  double seconds = 0;  ///< Of all its tries.
  Index tries = 0;     ///< 0 for a run that the user gave.
  /// What the model expected of each output before the run, if there was one.
  std::vector<double> predicted;

  bool has_failed() const { return !result.cause.empty(); }
};

/// One try of a run by one of the workers, counted from 0.
using Attempt = std::function<RunResult(const Run&, Index worker)>;

/// Threads that each make one run at a time. With none, start() makes the run itself.
class Workers {
 public:
  Workers(Attempt attempt, Index threads, Index retries);
  Workers(const Workers&) = delete;
  Workers& operator=(const Workers&) = delete;
  ~Workers() { cancel(); }

  void start(RunRecord record);
  /// The runs that have ended. If there is none, it waits so many seconds for one.
  std::vector<RunRecord> take_ended(double seconds);
  /// Throws what a try has thrown, if any has.
  void rethrow();
  /// Tells the runs in flight to give up, and waits for them.
  void cancel();

 private:
  void serve(Index worker);
  void make(RunRecord record, Index worker);

  Attempt attempt_;
  Index retries_;
  std::atomic<bool> is_cancelled_{false};
  std::mutex lock_;
  std::condition_variable has_waiting_;
  std::condition_variable has_ended_;
  std::deque<RunRecord> waiting_;
  std::vector<RunRecord> ended_;
  std::exception_ptr thrown_;
  std::vector<std::thread> threads_;
};

}  // namespace quince::detail
