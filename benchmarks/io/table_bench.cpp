#include <benchmark/benchmark.h>

#include <cstdlib>
#include <quince/io/table.hpp>

#include "core/random.hpp"

namespace quince {
namespace {

Table random_table(Index rows) {
  detail::Random random(0);
  return Table(Points::NullaryExpr(rows, 5, [&] { return random.normal(); }));
}

void parse_csv(benchmark::State& state) {
  const std::string csv = to_csv(random_table(state.range(0)));
  while (state.KeepRunning()) benchmark::DoNotOptimize(parse_table(csv, "the benchmark"));
  state.SetBytesProcessed(state.iterations() * std::ssize(csv));
}
BENCHMARK(parse_csv)->Arg(100'000)->Arg(1'000'000)->Unit(benchmark::kMillisecond)->UseRealTime();

void format_csv(benchmark::State& state) {
  const Table table = random_table(state.range(0));
  while (state.KeepRunning()) benchmark::DoNotOptimize(to_csv(table));
}
BENCHMARK(format_csv)->Arg(1'000'000)->Unit(benchmark::kMillisecond)->UseRealTime();

/// Reads the file that $QUINCE_TABLE names, so that a peer can read the same one.
void read_named_file(benchmark::State& state) {
  const char* path = std::getenv("QUINCE_TABLE");
  if (path == nullptr) return state.SkipWithError("QUINCE_TABLE names no file");
  while (state.KeepRunning()) benchmark::DoNotOptimize(read_table(path));
}
BENCHMARK(read_named_file)->Iterations(1)->Unit(benchmark::kMillisecond)->UseRealTime();

}  // namespace
}  // namespace quince
