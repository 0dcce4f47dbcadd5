#include <benchmark/benchmark.h>

#include <algorithm>

#include "compute/cholesky.hpp"
#include "compute/products.hpp"

namespace quince::compute {
namespace {

/// A positive definite matrix that costs almost nothing to make.
void cheap_source(Index i, Index j, double* entries) {
  std::fill_n(entries, tile_area, 0.5);
  for (Index k = 0; i == j && k < tile; ++k) entries[k * tile + k] = 1;
}

/// Times `work` on a factor and its inverse. Each of the three steps takes n³/3 operations.
template <class Work>
void time_dense_step(benchmark::State& state, Work work) {
  const Index n = state.range(0);
  PanelMatrix l = PanelMatrix::lower(n);
  PanelMatrix u = PanelMatrix::upper(n);
  cholesky(l, cheap_source);
  invert_factor(l, u);
  for ([[maybe_unused]] auto iteration : state) work(l, u);
  state.counters["flops"] = {n * n * n / 3.0, benchmark::Counter::kIsIterationInvariantRate};
}

void factorisation(benchmark::State& state) {
  time_dense_step(state, [](PanelMatrix& l, PanelMatrix&) { cholesky(l, cheap_source); });
}

void inverse_factor(benchmark::State& state) { time_dense_step(state, invert_factor); }

void inverse_product(benchmark::State& state) {
  time_dense_step(state, [](PanelMatrix&, PanelMatrix& u) {
    visit_product(u, u, 0, [](Index, Index, double*, double*) {});
  });
}

// The library's releases have different names for the type of `cases`.
constexpr auto dense_sizes = [](auto* cases) {
  cases->Arg(100)->Arg(500)->Arg(2000)->Arg(4000)->UseRealTime()->Unit(benchmark::kMillisecond);
};

BENCHMARK(factorisation)->Apply(dense_sizes);
BENCHMARK(inverse_factor)->Apply(dense_sizes);
BENCHMARK(inverse_product)->Apply(dense_sizes);

}  // namespace
}  // namespace quince::compute
