#include <benchmark/benchmark.h>

#include <quince/geometry/box.hpp>
#include <quince/stencils/stencils.hpp>

namespace quince {
namespace {

void laplacian_weights(benchmark::State& state, Index dimension, int trend, Index neighbors) {
  const Points points = Box::cube(dimension).sample(20'000);
  while (state.KeepRunning()) {
    benchmark::DoNotOptimize(
        stencils(points, StencilOperator::laplacian(), {.trend = trend, .neighbors = neighbors}));
  }
}
BENCHMARK_CAPTURE(laplacian_weights, plane, 2, 4, 30)->Unit(benchmark::kMillisecond)->UseRealTime();
BENCHMARK_CAPTURE(laplacian_weights, space, 3, 3, 50)->Unit(benchmark::kMillisecond)->UseRealTime();

}  // namespace
}  // namespace quince
