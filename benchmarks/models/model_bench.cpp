#include <benchmark/benchmark.h>

#include <quince/models/model.hpp>

#include "core/random.hpp"
#include "models/fitting/parameter_space.hpp"
#include "models/solvers/dense/system.hpp"

namespace quince::detail {
namespace {

constexpr Index inputs = 8;

Dataset noisy_runs(Index count, std::uint64_t seed = 0) {
  Random random(seed);
  Dataset data{Points::NullaryExpr(count, inputs, [&] { return random.uniform(); })};
  data.y = (data.x * Vector::LinSpaced(inputs, 0.2, 3)).array().sin();
  for (double& value : data.y.reshaped()) value += 0.05 * random.normal();
  return data;
}

FitOptions fixed_parameters() {
  return {.length_scale = {{1}}, .variance = {{1}}, .noise = {{0.01}}};
}

void kernel_matrix(benchmark::State& state, const char* name) {
  const Points points = noisy_runs(1000).x;
  const Kernel kernel(name);
  for ([[maybe_unused]] auto iteration : state)
    benchmark::DoNotOptimize(kernel.matrix(points, points));
  state.SetItemsProcessed(state.iterations() * points.rows() * points.rows());
}

/// The likelihood and its gradient by the length scales, the variance and the noise.
void likelihood(benchmark::State& state) {
  const ModelSpec spec = checked_spec(ModelKind::gp, noisy_runs(state.range(0)), {});
  std::vector<Finding> warnings;
  const ScaledOutput scaled = scale_output(spec, 0, Kernel::matern52(), {}, warnings);
  const ParameterSpace space(spec, scaled);
  const Hyperparameters parameters = space.at(space.start(0, 0));
  const CostFunction cost = solver_for(Solver::dense, *scaled.problem)
                                .cost(scaled.problem, space.cost_settings(), parameters);
  for ([[maybe_unused]] auto iteration : state) benchmark::DoNotOptimize(cost(parameters));
}

void whole_fit(benchmark::State& state) {
  const Dataset data = noisy_runs(state.range(0));
  for ([[maybe_unused]] auto iteration : state) benchmark::DoNotOptimize(fit_gp(data));
}

void prediction(benchmark::State& state) {
  const Model model = fit_gp(noisy_runs(state.range(0)), fixed_parameters());
  const Points queries = noisy_runs(state.range(1), 1).x;
  for ([[maybe_unused]] auto iteration : state) benchmark::DoNotOptimize(model.predict(queries));
}

void rbf_fit(benchmark::State& state) {
  const Dataset data = noisy_runs(state.range(0));
  for ([[maybe_unused]] auto iteration : state)
    benchmark::DoNotOptimize(fit_rbf(data, {.kernel = Kernel("cubic")}));
}

/// The weights alone, without the leave-one-out scores, the condition number and the mesh ratio.
void rbf_solve(benchmark::State& state) {
  const Kernel cubic("cubic");
  const Dataset data = noisy_runs(state.range(0));
  for ([[maybe_unused]] auto iteration : state) {
    const ModelSpec spec = checked_spec(ModelKind::rbf, data, {.kernel = cubic});
    std::vector<Finding> warnings;
    const ScaledOutput scaled = scale_output(spec, 0, cubic, {}, warnings);
    DenseSystem system(scaled.problem);
    if (!system.factor(ParameterSpace(spec, scaled).result({}, 1))) {
      return state.SkipWithError("The matrix is singular");
    }
    benchmark::DoNotOptimize(system.solve(scaled.problem->values));
  }
}

void rbf_values(benchmark::State& state) {
  const Model model = fit_rbf(noisy_runs(state.range(0)), {.kernel = Kernel("cubic")});
  const Points queries = noisy_runs(20000, 1).x;
  for ([[maybe_unused]] auto iteration : state) benchmark::DoNotOptimize(model.predict(queries));
}

constexpr auto wall_time = [](auto* cases) { cases->UseRealTime()->Unit(benchmark::kMillisecond); };

BENCHMARK_CAPTURE(kernel_matrix, matern52, "matern52")->Apply(wall_time);
BENCHMARK_CAPTURE(kernel_matrix, gaussian, "gaussian")->Apply(wall_time);
BENCHMARK_CAPTURE(kernel_matrix, wendland2, "wendland2")->Apply(wall_time);
BENCHMARK(likelihood)->Arg(100)->Arg(200)->Arg(500)->Arg(2000)->Arg(4000)->Apply(wall_time);
BENCHMARK(whole_fit)->Arg(100)->Arg(500)->Arg(2000)->Apply(wall_time);
BENCHMARK(rbf_solve)->Arg(5000)->Apply(wall_time);
BENCHMARK(rbf_fit)->Arg(5000)->Apply(wall_time);
BENCHMARK(rbf_values)->Arg(5000)->Apply(wall_time);
BENCHMARK(prediction)->Args({100, 1})->Args({500, 20000})->Args({2000, 20000})->Apply(wall_time);

}  // namespace
}  // namespace quince::detail
