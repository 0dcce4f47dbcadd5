"""Optimising, propagating and exporting, beside SciPy and OpenTURNS.

Times are the process's CPU time on one thread. The problems called unseen were set aside until the
methods were settled.
"""

import statistics
import subprocess
import time
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from functions import SEEN, UNSEEN, Array, Function
from harness import Bench, main
from scipy import stats
from scipy.optimize import differential_evolution
from scipy.stats import qmc

import quince

FUNCTIONS = SEEN | UNSEEN
ESTIMATORS = {"plain": quince.GaussianProcess, "auto": quince.AutoGP}
TO_OPTIMISE = {
    "seen": ["franke", "goldstein-price", "hartmann 3", "ishigami", "rosenbrock", "g-function"]
    + ["friedman", "piston", "robot arm", "dette-pepelyshev"],
    "unseen": ["branin", "camel", "ackley", "styblinski-tang", "product peak", "spill"]
    + ["gramacy-lee", "oscillatory", "wing weight", "welch"],
}
# Each with so few runs that its model is poor.
TO_PROPAGATE = {
    "seen": {"currin": 10, "ishigami": 40, "friedman": 25, "oscillator": 30},
    "unseen": {"branin": 12, "product peak": 40, "gramacy-lee": 30, "wing weight": 30},
}
FIGURES = ("mean", "sd", "95% quantile", "probability")


def cpu_timed(work: Callable[[], Any]) -> tuple[Any, float]:
    start = time.process_time()
    result = work()
    return result, time.process_time() - start


def fitted(function: Function, runs: int, seed: int = 0, kind: str = "plain") -> Any:
    x, y = function.runs(qmc.LatinHypercube(len(function.ranges), seed=seed).random(runs))
    ranges = (f"x{j + 1}={low}..{high}" for j, (low, high) in enumerate(function.ranges))
    return ESTIMATORS[kind](domain="box:" + ",".join(ranges)).fit(x, y)


def race_evolution(name: str, kind: str) -> None:
    function = FUNCTIONS[name]
    model = fitted(function, min(30 * len(function.ranges), 150), kind=kind)
    spread = model.predict(
        function.runs(qmc.Sobol(len(function.ranges), seed=0).random(256))[0]
    ).std()

    def evolve(seed: int, **options: Any) -> Any:
        def predicted(x: Array) -> Any:
            return model.predict(x.T) if x.ndim > 1 else model.predict(x[None])[0]

        return differential_evolution(predicted, function.ranges, seed=seed, **options)

    gaps, ours, theirs, batched = [], [], [], []
    for seed in range(3 if kind == "plain" else 1):
        found, seconds = cpu_timed(partial(quince.optimize, model, minimize="y", seed=seed))
        peer, peer_seconds = cpu_timed(partial(evolve, seed))
        gaps.append((found.mean[0] - peer.fun) / spread)
        ours.append(seconds)
        theirs.append(peer_seconds)
        batched.append(cpu_timed(partial(evolve, seed, vectorized=True, updating="deferred"))[1])
    mine = statistics.median(ours)
    print(
        f"{name}, {kind}: above SciPy's minimum by {min(gaps):.1e} to {max(gaps):.1e} sd; Quince "
        f"{1e3 * mine:.3g} ms, SciPy {statistics.median(theirs) / mine:.3g} times as long, or "
        f"vectorised {statistics.median(batched) / mine:.3g} times",
        flush=True,
    )


def optimise(group: str, kind: str, _: Bench) -> None:
    for name in TO_OPTIMISE[group]:
        race_evolution(name, kind)


def hypervolume(costs: Array, reference: float) -> float:
    costs = costs[(costs < reference).all(1)]
    costs = costs[np.argsort(costs[:, -1])]
    depths = np.diff(costs[:, -1], append=reference)
    if costs.shape[1] == 2:
        return float(depths @ (reference - np.minimum.accumulate(costs[:, 0])))
    return float(
        sum(depth * hypervolume(costs[: i + 1, :-1], reference) for i, depth in enumerate(depths))
    )


def zdt(shape: Callable[[Array, Array], Any], x: Array) -> Array:
    g = 1 + 9 * x[:, 1:].mean(1)
    return np.column_stack([x[:, 0], g * shape(x[:, 0], x[:, 0] / g)])


def dtlz2(x: Array) -> Array:
    (a, b), radius = np.pi / 2 * x[:, :2].T, 1 + ((x[:, 2:] - 0.5) ** 2).sum(1)
    return np.column_stack(
        [radius * np.cos(a) * np.cos(b), radius * np.cos(a) * np.sin(b), radius * np.sin(a)]
    )


def fronts(_: Bench) -> None:
    """The true function's hypervolume at the points found, with 1.1 as the reference."""
    line = np.column_stack([np.linspace(0, 1, 200001), np.zeros((200001, 3))])
    problems: dict[str, Callable[[Array], Array]] = {
        "ZDT1": partial(zdt, lambda a, r: 1 - np.sqrt(r)),
        "ZDT2": partial(zdt, lambda a, r: 1 - r**2),
        "ZDT3": partial(zdt, lambda a, r: 1 - np.sqrt(r) - r * np.sin(10 * np.pi * a)),
        "DTLZ2": dtlz2,
    }
    for name, function in problems.items():
        x = quince.design("cube:4", 600 if name == "ZDT3" else 200)
        y = function(x)
        model = quince.GaussianProcess(domain="cube:4").fit(x, y)
        known = 1.1**3 - np.pi / 6 if name == "DTLZ2" else hypervolume(function(line), 1.1)
        goals = [output.name for output in model.summary_.outputs]
        for n in (200, 2000) if name == "DTLZ2" else (200,):
            front, seconds = cpu_timed(partial(quince.optimize, model, minimize=goals, n=n))
            share = hypervolume(function(front.points), 1.1) / known
            print(
                f"{name}: {len(front.points)} points in {seconds:.2g} s have {share:.2%}",
                flush=True,
            )


def true_figures(y: Array, limit: float) -> Array:
    return np.array([y.mean(), y.std(), np.quantile(y, 0.95), np.mean(y > limit)])


def our_figures(model: Any, limit: float, **options: Any) -> Array:
    """One row each for the values, and the lower and the upper ends."""
    result = quince.propagate(model, event=f"y > {limit}", quantiles=0.95, **options)
    y, event = result.outputs[0], result.events[0]
    return np.array(
        [
            [y["mean" + e], y["sd" + e], y["quantiles" + e]["0.95"], event["probability" + e]]
            for e in ("", "_lower", "_upper")
        ]
    )


def kriging(x: Array, y: Array) -> Any:
    """OpenTURNS's model with the same kernel and trend, on standardised outputs."""
    import openturns as ot

    ot.Log.Show(ot.Log.NONE)
    ot.TBB.Disable()
    ot.RandomGenerator.SetSeed(0)
    spans = np.ptp(x, axis=0)
    kernel = ot.MaternModel(spans, [1.0], 2.5)
    basis = ot.ConstantBasisFactory(x.shape[1]).build()
    algorithm = ot.KrigingAlgorithm(x, y[:, None], kernel, basis)
    algorithm.setOptimizationBounds(ot.Interval(0.01 * spans, 100 * spans))
    algorithm.run()
    return algorithm.getResult()


def accurate(_: Bench) -> None:
    """Normal inputs whose ranges are ± 5 sd, against ten million draws of the true function."""
    for name, runs in {"borehole": 300, "circuit": 300, "branin": 100, "wing weight": 400}.items():
        function = FUNCTIONS[name]
        random = np.random.default_rng(0)
        # A few draws in ten million would lie beyond the ranges, where a function may be undefined.
        shape = (500_000, len(function.ranges))
        parts = [function.runs(random.normal(0.5, 0.1, shape).clip(0, 1))[1] for _ in range(20)]
        limit = float(f"{np.quantile(parts[0], 0.99):.4g}")
        truth = true_figures(np.concatenate(parts), limit)
        error = (
            2 * np.std([true_figures(part, limit) for part in parts], axis=0, ddof=1) / np.sqrt(20)
        )
        vary = [
            f"x{j + 1}=normal:{(low + high) / 2},{(high - low) / 10}"
            for j, (low, high) in enumerate(function.ranges)
        ]
        model = fitted(function, runs)
        (value, lower, upper), seconds = cpu_timed(partial(our_figures, model, limit, vary=vary))
        agrees = (lower - error <= truth) & (truth <= upper + error)
        print(f"{name}, {runs} runs, {seconds:.2g} s:")
        for k, figure in enumerate(FIGURES):
            print(
                f"  {figure}: {value[k]:.6g} ({lower[k]:.6g} to {upper[k]:.6g}), true "
                f"{truth[k]:.6g} ± {error[k]:.2g}, {'agrees' if agrees[k] else 'DIFFERS'}",
                flush=True,
            )


def peer_probability(x: Array, y: Array, limit: float, seed: int, model: Any) -> float:
    import openturns as ot

    ot.RandomGenerator.SetSeed(seed)
    output = ot.CompositeRandomVector(model, ot.RandomVector(ot.Normal(x.shape[1])))
    algorithm = ot.SubsetSampling(
        ot.ThresholdEvent(output, ot.Greater(), (limit - y.mean()) / y.std())
    )
    algorithm.setMaximumOuterSampling(20)
    algorithm.setBlockSize(1000)
    algorithm.run()
    return float(algorithm.getResult().getProbabilityEstimate())


def rare(_: Bench) -> None:
    """Events of standard normal inputs whose probability is 1e-6."""
    edge, both = stats.norm.isf(1e-6), stats.norm.isf(5e-7)
    problems: dict[str, tuple[int, Callable[[Array], Array], float]] = {
        "a plane in 10 inputs": (10, lambda x: x.sum(1), edge * np.sqrt(10)),
        "a log-normal product in 3": (3, lambda x: np.exp(x.sum(1) / 8), np.exp(edge * 3**0.5 / 8)),
        "two sides in 2": (2, lambda x: x.sum(1) ** 2, 2 * both**2),
        "outside a sphere in 4": (4, lambda x: (x**2).sum(1), stats.chi2(4).isf(1e-6)),
    }
    for name, (inputs, function, limit) in problems.items():
        x = 12 * qmc.LatinHypercube(inputs, seed=0).random(150) - 6
        y = function(x)
        vary = [f"x{j + 1}=normal:0,1" for j in range(inputs)]
        model = quince.GaussianProcess().fit(x, y)
        peer = kriging(x, (y - y.mean()) / y.std()).getMetaModel()
        ours = [cpu_timed(partial(our_figures, model, limit, vary=vary, seed=s)) for s in range(5)]
        theirs = [cpu_timed(partial(peer_probability, x, y, limit, s, peer)) for s in range(3)]
        print(f"{name}:")
        for who, results in ("Quince", [(f[0, 3], t) for f, t in ours]), ("OpenTURNS", theirs):
            found, seconds = np.transpose(results)
            print(
                f"  {who}: {found.min():.3g} to {found.max():.3g} in {seconds.mean():.2g} s",
                flush=True,
            )


def peer_figures(function: Function, runs: int, seed: int, limit: float) -> Array:
    """Its mean on 4,096 points, and 200 functions drawn at 512 of them."""
    import openturns as ot

    inputs = len(function.ranges)
    unit = qmc.LatinHypercube(inputs, seed=seed).random(runs)
    y = function.runs(unit)[1]
    result = kriging(unit, (y - y.mean()) / y.std())
    points = qmc.Sobol(inputs, seed=seed).random(4096)
    means = np.ravel(result.getMetaModel()(points))
    drawn = np.array(ot.KrigingRandomVector(result, ot.Sample(points[:512])).getSample(200))
    figures = [true_figures(y.mean() + y.std() * values, limit) for values in (means, *drawn)]
    return np.vstack([figures[0], np.quantile(figures[1:], [0.025, 0.975], axis=0)])


def poor(group: str, kind: str, designs: int, _: Bench) -> None:
    """How often the intervals hold the truth, and their median half-width over the RMS error."""
    for name, runs in TO_PROPAGATE[group].items():
        function = FUNCTIONS[name]
        y = function.runs(qmc.Sobol(len(function.ranges), seed=0).random(2**20))[1]
        limit = float(np.quantile(y, 0.9))
        truth = true_figures(y, limit)
        results = [
            peer_figures(function, runs, seed, limit)
            if kind == "OpenTURNS"
            else our_figures(fitted(function, runs, seed, kind), limit, samples=4096, seed=seed)
            for seed in range(designs)
        ]
        value, lower, upper = np.swapaxes(results, 0, 1)
        held = ((lower <= truth) & (truth <= upper)).sum(0)
        widths = np.median(upper - lower, axis=0) / 2 / np.sqrt(((value - truth) ** 2).mean(0))
        figures = (f"{f} {h} ({w:.2f})" for f, h, w in zip(FIGURES, held, widths, strict=True))
        print(f"{name}, {runs} runs, {kind}, of {designs}: {', '.join(figures)}", flush=True)


ONE_POINT = """
#include <cstdio>
#include <ctime>
#include <quince/models/model_file.hpp>
extern "C" void model_predict(const double*, double*, double*);
int main() {
  const quince::Model model = quince::load("model.json");
  const quince::Points x = model.data().x * 0.999;
  double best[2] = {1e9, 1e9}, mean = 0;
  for (int round = 0; round < 20; ++round) {
    const std::clock_t start = std::clock();
    for (int k = 0; k < 20000; ++k) {
      if (round % 2 == 0) model_predict(&x(k % 100, 0), &mean, nullptr);
      if (round % 2 == 1) model.predict(x.row(k % 100), {.sd = false});
    }
    best[round % 2] = std::min(best[round % 2], (std::clock() - start) * 50.0 / CLOCKS_PER_SEC);
  }
  std::printf("C %.2f us, library %.2f us, ratio %.2f", best[0], best[1], best[0] / best[1]);
}
"""


def exported(bench: Bench) -> None:
    """The mean at one point of a plain model of 100 rows."""

    def run(*words: object) -> str:
        return subprocess.check_output(list(map(str, words)), cwd=bench.scratch, text=True)

    (bench.scratch / "main.cpp").write_text(ONE_POINT)
    headers = [f"-I{Path(__file__).resolve().parents[2]}/include", "-I/usr/include/eigen3"]
    library = [f"-L{bench.build}/lib", f"-Wl,-rpath,{bench.build}/lib", "-lquince"]
    run("c++", "-std=c++20", "-O2", *headers, "-c", "main.cpp")
    for name in ("franke", "borehole", "welch"):
        model = fitted(FUNCTIONS[name], 100)
        model.save(bench.scratch / "model.json")
        quince.export_model(model, bench.scratch / "model.c")
        for compiler in ("gcc", "clang"):
            run(compiler, "-O2", "-c", "model.c")
            run("c++", "main.o", "model.o", *library, "-o", "race")
            print(f"{model.n_features_in_} inputs, {compiler} -O2: {run('./race')}", flush=True)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    quince.set_threads(1)
    cases: dict[str, Callable[[Bench], None]] = {}
    for group in ("seen", "unseen"):
        for kind in ESTIMATORS:
            cases[f"optimize-{group}-{kind}"] = partial(optimise, group, kind)
            cases[f"poor-{group}-{kind}"] = partial(
                poor, group, kind, 100 if kind == "plain" else 20
            )
        cases[f"poor-{group}-openturns"] = partial(poor, group, "OpenTURNS", 20)
    main(cases | {"fronts": fronts, "accurate": accurate, "rare": rare, "exported": exported})
