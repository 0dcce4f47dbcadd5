#include <benchmark/benchmark.h>

#include <quince/designs/design.hpp>
#include <quince/geometry/box.hpp>

#include "designs/lattice/korobov_search.hpp"

namespace quince {
namespace {

void time_design(benchmark::State& state, const char* method, Index n, Index dimension) {
  const Box cube = Box::cube(dimension);
  while (state.KeepRunning()) benchmark::DoNotOptimize(design(cube, n, {.method = method}));
}

void korobov(benchmark::State& state) {
  while (state.KeepRunning())
    benchmark::DoNotOptimize(detail::search_korobov(state.range(0), state.range(1), false));
}
BENCHMARK(korobov)->Args({8191, 7})->Unit(benchmark::kMillisecond)->UseRealTime();

/// Named <method>/<points>/<dimension>.
void add_case(const char* method, Index n, Index dimension) {
  const std::string name = method + ('/' + std::to_string(n)) + '/' + std::to_string(dimension);
  benchmark::RegisterBenchmark(name.c_str(), time_design, method, n, dimension)
      ->Unit(benchmark::kMillisecond)
      ->UseRealTime();
}

[[maybe_unused]] const bool cases_added = [] {
  add_case("auto", 200, 10);
  add_case("auto", 20'000, 3);

  add_case("maximin-lhs", 200, 10);
  add_case("maxpro", 200, 10);
  add_case("minimax", 50, 2);
  add_case("riesz", 1000, 3);
  add_case("p-greedy", 200, 3);
  add_case("poisson-disk", 20'000, 2);
  add_case("sobol", 1'000'000, 10);
  return true;
}();

}  // namespace
}  // namespace quince
