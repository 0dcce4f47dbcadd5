#pragma once

#include <atomic>
#include <quince/core/error.hpp>
#include <quince/core/progress.hpp>
#include <string>
#include <thread>
#include <utility>

namespace quince::detail {

/// Reports one stage of work to a progress callback, and throws Cancelled when told to stop.
/// Any thread may use it; only the one that made it calls back.
class Reporter {
 public:
  Reporter(Progress progress, std::string stage, double total)
      : progress_(std::move(progress)), stage_(std::move(stage)), total_(total) {}

  /// Counts `work` more of the total as done. With 0 it only looks for cancellation.
  void advance(double work = 1) {
    if (!progress_) return;
    const double done = done_ += work;
    if (std::this_thread::get_id() == owner_ && !cancelled_) {
      cancelled_ = !progress_(stage_, done < total_ ? done / total_ : 1.0);
    }
    if (cancelled_) throw Cancelled();
  }

 private:
  Progress progress_;
  std::string stage_;
  double total_;
  std::thread::id owner_ = std::this_thread::get_id();
  std::atomic<double> done_{0};
  std::atomic<bool> cancelled_{false};
};

}  // namespace quince::detail
