"""Each pair of features works on a known function, or is refused by name.

y = (1 + t) · (4 (a - 0.3)² + b + offset), at a place t along a curve, or t = 0

On a mesh or the globe, a and b are functions of the place. One problem has several features, and
the problems together hold every pair that is offered.
"""

import io
import itertools
import re
import sys

import numpy as np
import pandas as pd
import pytest

OF_DOMAINS = ["typed", "constrained", "steps", "active", "mesh", "globe"]
OF_RUNS = ["failed", "verdicts"]
OF_MODELS = [*OF_DOMAINS, *OF_RUNS, "auto", "noise", "levels", "curve", "large", "global"]
OF_MODELS += ["group", "marked", "pending", "lonlat"]
OF_STUDIES = [*OF_DOMAINS, *OF_RUNS, "along", "formula", "scatter", "vary", "event", "calibrate"]
OFFSETS = {"steel": 0.0, "brass": 0.2}


# These are values of one option, and cannot be given together.
ALTERNATIVES = [
    *itertools.product(["mesh", "globe"], ["typed", "steps", "lonlat"]),
    ("mesh", "globe"),
    ("large", "global"),
]
# The pairs that are not offered, with the words that name them.
REFUSED = {
    ("noise", "levels"): ["--noise varying", "--low-fidelity"],
    ("noise", "curve"): ["--noise varying", "--curve"],
    ("auto", "global"): ["automatic", "--solver"],
    ("levels", "group"): ["--low-fidelity", "--group"],
    ("levels", "verdicts"): ["--low-fidelity", "pass-or-fail"],
    ("curve", "verdicts"): ["--curve", "pass-or-fail"],
    ("constrained", "globe"): ["conditions", "globe"],
    ("active", "mesh"): ["--active", "surface"],
    ("active", "globe"): ["--active", "globe"],
}
# With the exit status before the words.
REFUSED_IN_STUDIES = {
    ("mesh", "vary"): [1, "surface", "vary"],
    ("verdicts", "along"): [1, "--pass-fail", "--along"],
    ("scatter", "event"): [1, "--event", "only with --vary"],
    ("mesh", "calibrate"): [1, "surface", "calibrated"],
    ("globe", "calibrate"): [1, "globe", "calibrated"],
    ("active", "calibrate"): [2, "--active", "calibrate"],
    ("verdicts", "calibrate"): [2, "--pass-fail", "calibrate"],
    ("formula", "calibrate"): [2, "--minimize", "calibrate"],
    ("scatter", "calibrate"): [2, "--scatter", "calibrate"],
    ("vary", "calibrate"): [2, "--vary", "calibrate"],
    ("event", "calibrate"): [2, "--event", "calibrate"],
}


def covering(features, most, refused):
    """Sets of at most so many features, which hold every pair that is offered."""
    barred = {*map(frozenset, [*ALTERNATIVES, *refused])}
    left = [pair for pair in itertools.combinations(features, 2) if frozenset(pair) not in barred]
    while left:
        chosen = [*left[0]]
        while len(chosen) < most:
            gains = {
                new: sum((new, old) in left or (old, new) in left for old in chosen)
                for new in features
                if new not in chosen and all(frozenset((new, old)) not in barred for old in chosen)
            }
            if not any(gains.values()):
                break
            chosen.append(max(gains, key=gains.get))
        left = [pair for pair in left if not {*pair} <= {*chosen}]
        yield tuple(chosen)


class Problem:
    def __init__(self, quince, features):
        self.quince, self.has = quince, features.__contains__
        self.random = np.random.default_rng(0)
        self.places = {"y": 0, "y_half": 0.5, "y_end": 1} if self.has("curve") else {"y": 0}
        # The names of two inputs, and what a and b are in terms of them.
        self.u, self.v, self.a, self.b = "a", "b", "a", "b"
        step = ":step=0.05" if self.has("steps") else ""
        domain = f"box:a=0..1{step},b=0..1"
        domain += ",metal=steel|brass,r=1..100:log" if self.has("typed") else ""
        domain += ",h=1..2" if self.has("active") else ""
        self.sometimes = "h"
        if self.has("mesh"):
            ramp = "v 0 0 0\nv 1 0 0\nv 1 1 0.5\nv 0 1 0.5\nf 1 2 3\nf 1 3 4\n"
            (quince.folder / "ramp.obj").write_text(ramp)
            domain, self.sometimes = "surface:ramp.obj", "z"
            self.u, self.v = self.a, self.b = "x", "y"
            self.places = {"w" + name[1:]: t for name, t in self.places.items()}
        if self.has("globe"):
            domain, self.u, self.v, self.sometimes = "globe", "lon", "lat", "lon"
            self.a = f"((1 + cos(lat * {np.pi / 180}) * cos(lon * {np.pi / 180})) / 2)"
            self.b = f"((1 + sin(lat * {np.pi / 180})) / 2)"
        self.y = next(iter(self.places))
        self.domain = ["--domain", domain]
        if self.has("constrained"):
            self.domain += ["--where", f"{self.a} + {self.b} <= 1.2"]
        if self.has("active"):
            self.domain += ["--active", f"{self.sometimes}: {self.v} > 0.5"]
        # The least value is 0, or on the globe that along the meridian 0.
        sines = np.linspace(-1, 1, 2001)
        on_globe = (4 * (0.2 - np.sqrt(1 - sines**2) / 2) ** 2 + (1 + sines) / 2).min()
        self.least = on_globe if self.has("globe") else 0
        self.scale = 100 if self.has("globe") else 1

    def parts(self, x):
        return x.eval(self.a), x.eval(self.b)

    def truth(self, x):
        a, b = self.parts(x)
        return 4 * (a - 0.3) ** 2 + b + (x.metal.map(OFFSETS) if self.has("typed") else 0)

    def truth_on_grid(self, u, v):
        """With a row for each u, and a column for each v."""
        x = pd.DataFrame(itertools.product(u, v), columns=[self.u, self.v])
        return self.truth(x.assign(metal="steel")).to_numpy().reshape(len(u), len(v))

    def scattered_mean(self, u, v):
        """Where u has an sd of 0.1, over these values of v."""
        nodes, weights = np.polynomial.hermite_e.hermegauss(9)
        means = self.truth_on_grid(u + 0.1 * self.scale * nodes, v).mean(axis=1)
        return np.average(means, weights=weights)

    def is_refused(self, arguments, **words):
        """Whether the problem has one of these features, which the refusal must then name."""
        named = [word for feature, word in words.items() if self.has(feature)]
        if named:
            message = self.quince.refusal(*arguments)
            assert any(word in message for word in named), message
        return bool(named)

    def frame(self, *arguments):
        return pd.read_csv(io.StringIO(self.quince.run(*arguments).stdout))

    def write(self, name, frame):
        frame.to_csv(self.quince.folder / name, index=False)
        return name

    def points(self, count, seed):
        return self.frame("design", *self.domain, "-n", count, "--method", "random", "--seed", seed)

    def write_runs(self, name, count, seed, factor=1):
        runs = self.frame("design", *self.domain, "-n", count, "--seed", seed)
        a, b = self.parts(runs)
        y = factor * self.truth(runs)
        if self.has("noise"):
            y += self.random.normal(0, 0.003 + 0.03 * b)
        if self.has("group"):
            runs["batch"] = [f"B{row % 6}" for row in runs.index]
        for output, t in self.places.items():
            runs[output] = ((1 + t) * y).astype(object)
        outputs = [*self.places]
        if self.has("verdicts"):
            runs["gel"] = np.where(a + b > 0.7, "pass", "fail")
            outputs.append("gel")
        if self.has("failed"):
            runs.loc[(a > 0.85) & (b < 0.5), outputs] = "NaN"
        if self.has("marked"):
            runs.loc[(a > 0.85) & (b > 0.2), outputs] = -99
        if self.has("pending"):
            runs.loc[runs.index[-3:], outputs] = ""
        return self.write(name, runs)

    def fit_arguments(self):
        # Asking for a solver of large data spares the test its size.
        options = {
            "noise": ["--noise", "varying"],
            "curve": ["--curve"],
            "large": [] if self.has("auto") else ["--solver", "local"],
            "global": ["--solver", "global"],
            "group": ["--group", "batch"],
            "marked": ["--failed=-99"],
            "lonlat": ["--lonlat", "a,b"],
        }
        if self.has("levels"):
            options["levels"] = ["--low-fidelity", self.write_runs("cheap.csv", 90, 1, factor=0.8)]
        count = 60 if not self.has("large") else 450 if self.has("auto") else 150
        runs = self.write_runs("runs.csv", count, 0)
        given = [word for name, words in options.items() if self.has(name) for word in words]
        given += ["--outputs", ",".join([*self.places] + ["gel"] * self.has("verdicts"))]
        given += ["--model", "auto" if self.has("auto") else "gp"]
        return ["fit", runs, *self.domain, *given, "-o", "model.json"]

    def check_inside(self, x, on_steps=True):
        a, b = self.parts(x)
        limit = 1.2 + 1e-9 if self.has("constrained") else 2
        assert (a.between(-1e-9, 1 + 1e-9) & b.between(-1e-9, 1 + 1e-9) & (a + b <= limit)).all(), x
        if self.has("steps") and on_steps:
            assert (a * 20).values == pytest.approx((a * 20).round().values)
        if self.has("active"):
            assert (x[self.sometimes].isna() == (x[self.v] <= 0.5)).all(), x
        if self.has("mesh"):
            assert x.z.values == pytest.approx(x.y.values / 2, abs=1e-6)


def check_predictions(problem):
    assert problem.quince.json("inspect", "model.json")["outputs"][0]["verdict"]["grade"] != "poor"
    queries = problem.points(512, 2)
    problem.write("queries.csv", queries)
    predicted = problem.frame("predict", "model.json", "queries.csv", "--interval", 0.95)
    mean, sd, lower, upper = (predicted[f"{problem.y}_{k}"] for k in "mean sd lower upper".split())
    assert np.sqrt(np.mean((mean - problem.truth(queries)) ** 2)) < 0.04
    # A mixture can be skewed, but no mean is farther than one sd from its median.
    slack = sd + 4 * np.spacing(mean.abs())
    assert mean.between(lower - slack, upper + slack).all()
    if problem.has("verdicts"):
        assert np.mean((predicted.gel_pass > 0.5) == (sum(problem.parts(queries)) > 0.7)) > 0.9


def check_export(problem):
    quince = problem.quince
    job = ["export", "model.json", "-o", "exported.py"]
    if not problem.has("auto") and problem.is_refused(job, large="local"):
        return
    quince.run(*job)
    queries = problem.points(20, 2)
    means = problem.frame("predict", "model.json", problem.write("some.csv", queries))
    exported = np.reshape(quince.imported("exported.py").predict(queries), (len(queries), -1))
    assert exported[:, 0] == pytest.approx(means[f"{problem.y}_mean"], abs=1e-5)


def check_optimum(problem):
    best = problem.frame("optimize", "model.json", "--minimize", problem.y)
    problem.check_inside(best)
    assert problem.truth(best)[0] < problem.least + 0.02
    suggested = problem.frame("suggest", "model.json", "--minimize", problem.y, "-n", 2)
    problem.check_inside(suggested)
    assert len(suggested) == 2


def check_formula(problem):
    goal = ["--maximize", f"{problem.a} / 10 + {problem.b}"]
    best = problem.frame("optimize", "model.json", *goal, "--subject-to", f"2 * {problem.y} <= 1")
    problem.check_inside(best)
    assert problem.truth(best)[0] == pytest.approx(0.5, abs=0.04)
    assert problem.parts(best)[1][0] == pytest.approx(0.5, abs=0.04)


def check_spread(problem):
    truth = problem.truth(problem.points(4096, 3))
    found = problem.quince.json(
        "propagate", "model.json", "--samples", 1024, "--event", f"{problem.y} > 1"
    )
    spread = found["outputs"][0]
    assert [spread["mean"], spread["sd"]] == pytest.approx([truth.mean(), truth.std()], abs=0.03)
    assert found["events"][0]["probability"] == pytest.approx(np.mean(truth > 1), abs=0.04)


def middles(low, high):
    return low + (high - low) * (np.arange(40) + 0.5) / 40


def check_sensitivity(problem):
    end = 0.6 * problem.scale  # Of a square that meets the condition.
    job = ["sensitivity", "model.json", "--samples", 1024]
    job += [f"--vary={name}=uniform:0,{end}" for name in (problem.u, problem.v)]
    job += ["--vary", "metal=steel"] if problem.has("typed") else []
    if not problem.is_refused(job, mesh="ties z"):
        truth = problem.truth_on_grid(middles(0, end), middles(0, end))
        total = problem.quince.json(*job)["indices"][0]["total"]
        assert total == pytest.approx(truth.var(axis=0).mean() / truth.var(), abs=0.05)


def check_scatter(problem):
    ends = 0.2 * problem.scale, 0.4 * problem.scale
    job = ["optimize", "model.json", "--minimize", problem.y]
    job += ["--scatter", f"{problem.u}={0.1 * problem.scale}"]
    job += ["--vary", f"{problem.v}=uniform:{ends[0]},{ends[1]}"]
    if not problem.is_refused(job, mesh="vary on a surface"):
        best = problem.frame(*job)
        tries = np.linspace(0.2, 1.2, 11) * problem.scale
        least = min(problem.scattered_mean(u, middles(*ends)) for u in tries)
        assert problem.scattered_mean(best[problem.u][0], middles(*ends)) < least + 0.01
        assert best[f"mean({problem.y})"][0] == pytest.approx(least, abs=0.03)


def held(problem):
    return ["metal=steel", "r=10"] * problem.has("typed") + ["h=1"] * problem.has("active")


def check_grid(problem):
    job = ["predict", "model.json", "--grid", "8,8", *(f"--fix={each}" for each in held(problem))]
    job += ["--domain", "box:x=0..1,y=0..0.01,z=0..1", "--fix=z=0.0025"] * problem.has("mesh")
    cells = problem.frame(*job).assign(metal="steel")
    assert len(cells) == (43 if problem.has("constrained") and not problem.has("mesh") else 64)
    assert np.median(abs(cells[f"{problem.y}_mean"] - problem.truth(cells))) < 0.03


def check_level(problem):
    job = ["surface", "model.json", "--level", 0.5, "--of", problem.y, "--cell", 0.1, "-o", "m.obj"]
    if problem.has("typed") or not (problem.has("active") or problem.has("mesh")):
        assert "three numbers" in problem.quince.refusal(*job)
    elif not problem.is_refused(job, mesh="no inside"):
        # The area under the parabola b = 0.5 - 4 (a - 0.3)², for h from 1 to 2.
        area = np.maximum(0.5 - 4 * (middles(0, 1) - 0.3) ** 2, 0).mean()
        assert problem.quince.json(*job)["volume"] == pytest.approx(area, abs=0.04)


def measurements(problem, output):
    """Where u is 0.65. With steps, u is the condition instead, and v is 0.65."""
    known, sought = (problem.u, problem.v)[:: 1 if problem.has("steps") else -1]
    rows = pd.DataFrame({known: [0.1, 0.3, 0.5]})
    rows[output] = problem.truth(rows.assign(**{sought: 0.65, "metal": "steel"}))
    rows[f"{output}_sd"] = 0.01
    rows = rows.assign(**dict(each.split("=") for each in held(problem)))
    return ["--measured", problem.write("measured.csv", rows)]


def check_calibration(problem):
    job = ["calibrate", "--model", "model.json", *measurements(problem, problem.y)]
    if not problem.is_refused(job, mesh="surface", globe="globe"):
        assert problem.quince.json(*job)["parameters"][0]["best"] == pytest.approx(0.65, abs=0.03)


def check_sheet(problem):
    goal = ["--minimize", problem.y] + ["--failed=-99"] * problem.has("marked")
    goal += ["--subject-to", "P(gel == pass) >= 0.5"] * problem.has("verdicts")
    before = (problem.quince.folder / "runs.csv").read_text()
    added = problem.frame("suggest", "runs.csv", *problem.domain, *goal, "-n", 2, "--append")
    problem.check_inside(added)
    after = (problem.quince.folder / "runs.csv").read_text()
    assert after.startswith(before) and after.count("\n") == before.count("\n") + 2


CHECKS = [value for name, value in list(globals().items()) if name.startswith("check_")]


@pytest.mark.parametrize("pair", REFUSED, ids="-".join)
def test_a_pair_that_is_not_offered_is_refused_by_name(quince, pair):
    problem = Problem(quince, pair)
    if "globe" in pair or "mesh" in pair:
        message = quince.refusal("design", *problem.domain, "-n", 9)
    else:
        message = quince.refusal(*problem.fit_arguments())
    assert all(word in message for word in REFUSED[pair]), message


@pytest.mark.parametrize("features", list(covering(OF_MODELS, 5, REFUSED)), ids="-".join)
def test_every_job_takes_a_model_with_these_features(quince, features):
    problem = Problem(quince, features)
    quince.run(*problem.fit_arguments())
    for check in CHECKS:
        check(problem)


SIMULATOR = """import json
from math import cos, sin
globals().update(json.load(open("inputs.json")))
a, b = {problem.a}, {problem.b}
y = 4 * (a - 0.3) ** 2 + b + {offsets}[globals().get("metal", "steel")]
if {fails} and a > 0.85 and b < 0.5:
    raise SystemExit(1)
print("t {problem.y} gel")
for t in {places}:
    print(t, (1 + t) * y, int(a + b < 1.1))
"""


def study_arguments(problem):
    has = problem.has
    places = [0, 0.5, 1] if has("along") else [0]
    script = SIMULATOR.format(problem=problem, offsets=OFFSETS, fails=has("failed"), places=places)
    (problem.quince.folder / "simulate.py").write_text(script)
    given = [*problem.domain, "--command", f"{sys.executable} -S {{here}}/simulate.py", "-n", 30]
    given += ["--result", problem.y] + ["--along", "t"] * has("along")
    given += ["--result", "gel", "--pass-fail", "gel"] * has("verdicts")
    given += ["--scatter", f"{problem.u}={0.1 * problem.scale}"] * has("scatter")
    varied = f"{problem.v}=uniform:{0.2 * problem.scale},{0.4 * problem.scale}"
    given += ["--vary", varied] * has("vary")
    output = problem.y + "@0" * has("along")
    quantity = f"2 * {output} - 1" if has("formula") else output
    if has("event"):
        given += ["--vary", "lon=uniform:-180,180"] * (has("globe") and has("vary"))
        given += ["--event", f"{quantity} > 1"]
    elif has("formula") or not has("calibrate"):
        given += ["--minimize", quantity]
        given += ["--subject-to", "P(gel == 1) >= 0.5"] * has("verdicts")
    if has("calibrate"):
        return ["calibrate", *given, *measurements(problem, output)]
    return ["run", *given]


@pytest.mark.parametrize("pair", REFUSED_IN_STUDIES, ids="-".join)
def test_a_pair_that_no_study_offers_is_refused_by_name(quince, pair):
    status, *words = REFUSED_IN_STUDIES[pair]
    message = quince.refusal(*study_arguments(Problem(quince, pair)), status=status)
    assert all(word in message for word in words), message


@pytest.mark.parametrize(
    "features", list(covering(OF_STUDIES, 4, REFUSED | REFUSED_IN_STUDIES)), ids="-".join
)
def test_a_study_with_these_features_finds_its_answer(quince, features):
    problem = Problem(quince, features)
    if problem.has("calibrate"):
        found = quince.json(*study_arguments(problem))
        assert found["parameters"][0]["best"] == pytest.approx(0.65, abs=0.01)
        return
    printed = quince.run(*study_arguments(problem)).stdout
    varied = middles(0.2 * problem.scale, 0.4 * problem.scale)
    if problem.has("event"):
        x = problem.points(4000, 3)
        if problem.has("vary"):
            x[problem.v] = np.resize(varied, len(x))
        chance = float(re.search(r"The probability of '.*?' is (\S+) ", printed)[1])
        assert chance == pytest.approx(np.mean(problem.truth(x) > 1), abs=0.04)
        return
    best = pd.read_csv(quince.folder / "study" / "best.csv")
    problem.check_inside(best)
    if problem.has("vary"):
        tries = np.linspace(0.2, 1.8, 33) * problem.scale
        least = problem.truth_on_grid(tries, varied).mean(axis=1).min()
        assert problem.truth_on_grid(best[problem.u], varied).mean() < least + 0.02
    else:
        assert problem.truth(best)[0] < problem.least + 0.03
