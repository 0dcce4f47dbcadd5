#include <benchmark/benchmark.h>

#include <quince/designs/nodes.hpp>
#include <quince/geometry/box.hpp>

namespace quince {
namespace {

/// Its arguments are the dimension and the number of nodes.
void graded_nodes(benchmark::State& state) {
  const Box cube = Box::cube(state.range(0));
  const Spacing spacing = [](const VectorView& point) { return 1 + point[0]; };
  while (state.KeepRunning()) {
    benchmark::DoNotOptimize(nodes(cube, spacing, {.count = state.range(1)}));
  }
}
BENCHMARK(graded_nodes)
    ->ArgsProduct({{2, 3}, {10'000, 100'000}})
    ->Unit(benchmark::kMillisecond)
    ->UseRealTime();

}  // namespace
}  // namespace quince
