#include "core/parallel.hpp"

#include <fmt/core.h>
#include <omp.h>

#include <algorithm>
#include <atomic>
#include <exception>
#include <mutex>
#include <quince/core/error.hpp>
#include <quince/core/runtime.hpp>

namespace quince {
namespace {

constexpr int max_threads = 4096;
std::atomic<int> chosen_threads{0};

}  // namespace

int threads() {
  const int chosen = chosen_threads.load();
  return chosen > 0 ? chosen : omp_get_max_threads();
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
