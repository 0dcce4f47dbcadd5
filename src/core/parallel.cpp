#include "core/parallel.hpp"

#include <fmt/format.h>
#include <omp.h>
#include <pthread.h>

#include <algorithm>
#include <atomic>
#include <cstdlib>
#include <exception>
#include <mutex>
#include <quince/core/error.hpp>
#include <quince/core/runtime.hpp>

#include "core/control_groups.hpp"

namespace quince {
namespace {

constexpr int max_threads = 4096;
std::atomic<int> chosen_threads{0};

/// OpenMP counts a machine's processors, even in a container that may use only a few of them.
int default_threads() {
  static const std::optional<int> quota =
      std::getenv("OMP_NUM_THREADS") == nullptr ? detail::processor_quota() : std::nullopt;
  return std::min(omp_get_max_threads(), quota.value_or(omp_get_max_threads()));
}

/// A forked child has none of its parent's threads, and GCC's OpenMP would wait for them for ever.
/// So they are ended before a fork, and each side starts its own when it next needs them.
void end_threads_before_forks() {
  [[maybe_unused]] static const int once =
      pthread_atfork([] { omp_pause_resource_all(omp_pause_soft); }, nullptr, nullptr);
}

}  // namespace

int threads() {
  const int chosen = chosen_threads.load();
  return chosen > 0 ? chosen : default_threads();
}

void set_threads(int count) {
  if (count < 0 || count > max_threads) {
    throw Error(fmt::format("Quince cannot run on {} threads", count),
                fmt::format("Give a number from 1 to {}, or 0 for one a processor", max_threads));
  }
  chosen_threads = count;
}

namespace detail {

void parallel_for(std::ptrdiff_t count, const std::function<void(std::ptrdiff_t)>& task) {
  const int team = threads();
  if (count <= 1 || team == 1 || omp_in_parallel() != 0) {
    for (std::ptrdiff_t i = 0; i < count; ++i) task(i);
    return;
  }
  end_threads_before_forks();
  std::atomic<std::ptrdiff_t> next{0};
  std::atomic<std::ptrdiff_t> first_failure{count};
  std::exception_ptr failure;
  std::mutex failure_lock;
#pragma omp parallel num_threads(team)
  for (std::ptrdiff_t i = next++; i < first_failure; i = next++) {
    try {
      task(i);
    } catch (...) {
      const std::lock_guard lock(failure_lock);
      if (i < first_failure) {
        first_failure = i;
        failure = std::current_exception();
      }
    }
  }
  if (failure) std::rethrow_exception(failure);
}

void parallel_chunks(std::ptrdiff_t count, std::ptrdiff_t chunk,
                     const std::function<void(std::ptrdiff_t, std::ptrdiff_t)>& task) {
  parallel_for((count + chunk - 1) / chunk,
               [&](std::ptrdiff_t i) { task(i * chunk, std::min(count, (i + 1) * chunk)); });
}

}  // namespace detail
}  // namespace quince
