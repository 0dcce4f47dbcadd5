"""Exported models give what `quince predict` does, in programs that know nothing of Quince."""

import ctypes
import html
import io
import json
import os
import re
import subprocess
import zipfile
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from conftest import Quince
from scipy.stats import qmc

CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
FMPY = CACHE / "quince" / "fmpy" / "bin" / "python"
STRICT = ["-std=c99", "-Wall", "-Wextra", "-Werror", "-pedantic", "-Wshadow", "-Wconversion"]
HOSTILE = ["a */ b /* ??/", "q\"u'o\\te @NAME@", "</script><b>&é\u202e"]
TYPED = "box:rate=1e-3..1:log,metal=steel|brass|tin|zinc,angle=0..360:periodic,n=1..9:int,when=2024-01-01..2024-12-31"  # noqa: E501


def smooth(u):
    x = pd.DataFrame({"a": 300 + 100 * u[:, 0], "b": 1 + 4 * u[:, 1], "c": u[:, 2]})
    return x, pd.DataFrame({"y": np.exp(2 * u[:, 0] * u[:, 1]) + np.sin(3 * u[:, 2])})


def varied(u):
    """Each output suits other members of the automatic model."""
    a, b, c, d = u[:, :4].T
    y = {
        "ridge": np.tanh(3 * (a + b - c - d / 2)),
        "sum": np.sin(6 * a) + np.abs(b - 0.4) + c * d,
        "product": (1 + np.sin(5 * a)) * (2 + np.cos(6 * b)) * (1 + c),
        "skewed": np.exp(4 * a * b) / (0.05 + c),
    }
    return pd.DataFrame({"a": a, "b": b, "c": 0.05 + c, "d": d}), pd.DataFrame(y)


def typed(u):
    level, days = (4 * u[:, 1]).astype(int), (366 * u[:, 4]).astype(int)
    x = {
        "rate": 10 ** (3 * u[:, 0] - 3),
        "metal": np.array(["steel", "brass", "tin", "zinc"])[level],
        "angle": 360 * u[:, 2],
        "n": 1 + (9 * u[:, 3]).astype(int),
        "when": (np.datetime64("2024-01-01") + days).astype(str),
    }
    y = np.array([1, 1.1, -1, -0.8])[level] * np.cos(2 * np.pi * u[:, 2]) + u[:, 0] + days / 900
    return pd.DataFrame(x), pd.DataFrame({"y": y + x["n"] / 20})


def conditional(u):
    """Every input has a value in every row, also where it does not count."""
    x = {
        "t": np.round(0.1 * (1 + (4 * u[:, 0]).astype(int)), 1),
        "layout": np.array(["flat", "rib", "box"])[(3 * u[:, 1]).astype(int)],
        "h": 10 + 30 * u[:, 2],
        "fill": np.array(["air", "foam"])[(2 * u[:, 3]).astype(int)],
        "angle": 360 * u[:, 4],
    }
    x = pd.DataFrame(x)
    h = x.h.where(x.layout != "flat", 10)
    has_fill = (x.layout == "box") | ((h > 25) & (x.t >= 0.3))
    y = x.t + h / 30 + (has_fill & (x.fill == "foam")) + (x.t == 0.1) * np.cos(np.radians(x.angle))
    return x, pd.DataFrame({"y": y})


def hostile(u):
    x = pd.DataFrame({HOSTILE[0]: u[:, 0], HOSTILE[1]: np.where(u[:, 1] < 0.5, *HOSTILE[1:])})
    return x, pd.DataFrame({HOSTILE[2]: np.sin(3 * u[:, 0]) + (u[:, 1] < 0.5)})


def places(degrees, u):
    lon, lat = 100 + degrees * (2 * u[:, 0] - 1), degrees * (u[:, 1] - 0.5)
    y = np.sin(2 * np.pi * u[:, 0]) * np.sin(np.pi * u[:, 1]) + u[:, 2]
    return pd.DataFrame({"lat": lat, "h": u[:, 2], "lon": lon}), pd.DataFrame({"y": y})


def clipped(u):
    x, y = smooth(u)
    return x, (y - 2).clip(0, 2)


def curve(u):
    x, y = smooth(u)
    return x, pd.DataFrame({f"t{k}": y.y ** (k / 3) + k * u[:, 1] for k in range(5)})


CHEAP = ["--low-fidelity", "cheap.csv"]
CURVE = ["--outputs", "t*", "--curve"]
GRADIENTS = ["--gradients", "slopes.csv"]
RBF = ["--model", "rbf", "--kernel"]
ACTIVE = [
    *(
        "--domain",
        "box:t=0.1|0.2|0.3|0.4,layout=flat|rib|box,h=10..40,fill=air|foam,angle=0..360:periodic",
    ),  # noqa: E501
    *("--active", "fill: layout == box || (h > 25 && t - 0.1 >= 0.2)"),
    *("--active", "h: layout != flat"),
    *("--active", "angle: 3 * t == 0.3"),
]
KINDS = {
    "plain": (smooth, []),
    "nearly_singular": (smooth, ["--kernel", "gaussian", "--trend", "quadratic"]),
    "sum": (smooth, ["--kernel", "matern12+inverse-quadratic", "--trend", "none"]),
    "log_normal": (smooth, ["--log-output", "--log-inputs", "b", "--kernel", "matern32"]),
    "bounded": (clipped, ["--output-bounds", "0..2"]),
    "sparse": (smooth, ["--kernel", "wendland2", "--solver", "sparse"]),
    "gradients": (smooth, [*GRADIENTS, "--kernel", "matern32+gaussian", "--trend", "linear"]),
    "compact_gradients": (smooth, [*GRADIENTS, "--kernel", "wendland4+inverse-multiquadric"]),
    "thin_plate": (smooth, [*RBF, "thin-plate", "--log-output"]),
    "rbf_gradients": (smooth, [*RBF, "phs:4", *GRADIENTS]),
    "cubic_gradients": (smooth, [*RBF, "cubic", *GRADIENTS]),
    "multiquadric": (smooth, [*RBF, "multiquadric"]),
    "mixture": (smooth, ["--model", "auto"]),
    "mixtures": (varied, ["--model", "auto", "--outputs", "ridge,sum,product,skewed"]),
    "typed": (typed, ["--model", "auto", "--domain", TYPED]),
    "conditional": (conditional, ACTIVE),
    "globe": (lambda u: places(120, u), ["--model", "auto"]),
    "islands": (lambda u: places(3, u), []),
    "levels": (smooth, CHEAP),
    "bounded_levels": (clipped, [*CHEAP, "--output-bounds", "0..2"]),
    "curve": (curve, CURVE),
    "log_curve": (curve, [*CURVE, *CHEAP, "--log-output"]),
    "hostile": (hostile, []),
}


def fitted(quince, kind):
    problem, options = KINDS[kind]
    unit = qmc.Sobol(5, seed=1).random(64)[: 20 if GRADIENTS[0] in options else 48]
    x, y = problem(unit)
    x.join(y).to_csv(quince.folder / "runs.csv", index=False)
    more, values = problem(qmc.Sobol(5, seed=2).random(64))
    more.join(0.9 * values).to_csv(quince.folder / "cheap.csv", index=False)
    if GRADIENTS[0] in options:
        steps = {name: 1e-6 * np.eye(5)[j] for j, name in enumerate(x)}
        slopes = {
            f"y_d_{name}": (problem(unit + step)[1].y - y.y) / (problem(unit + step)[0] - x)[name]
            for name, step in steps.items()
        }
        pd.DataFrame(slopes).to_csv(quince.folder / "slopes.csv", index=False)
    plain = [] if "--model" in options else ["--model", "gp"]
    summary = quince.json("fit", "runs.csv", *plain, *options, "-o", f"{kind}.json")

    # Two runs, new points, and last a few beyond the data, where warps go on as straight lines.
    new = np.random.default_rng(0).uniform(0.1, 0.9, (24, 5))
    if problem in (smooth, varied):
        new[-4:] = [[-0.4], [1.5], [-0.2], [1.2]]
        new[-4:, 1] = np.maximum(new[-4:, 1], -0.2)
    with np.errstate(all="ignore"):
        queries = problem(np.vstack([unit[:2], new]))[0]
    text = quince.run("predict", f"{kind}.json", "-", stdin=queries.to_csv(index=False)).stdout
    predicted = pd.read_csv(io.StringIO(text), float_precision="round_trip")
    numbers = pd.get_dummies(queries.drop(columns="when", errors="ignore"), prefix_sep="=")
    if "when" in queries:
        numbers["when"] = np.array(queries.when, "M8[D]").astype(float)
    has_sd = "rbf" not in options
    return SimpleNamespace(
        path=quince.folder / f"{kind}.json",
        queries=queries,
        x=np.ascontiguousarray(numbers[summary["inputs"]], float),
        outputs=list(y),
        span=np.ptp(y.to_numpy(), axis=0),
        mean=predicted[[f"{name}_mean" for name in y]].to_numpy(),
        sd=predicted[[f"{name}_sd" for name in y]].to_numpy() if has_sd else None,
    )


@pytest.fixture(scope="module")
def models(tmp_path_factory):
    quince = Quince(tmp_path_factory.mktemp("models"))
    return {kind: fitted(quince, kind) for kind in KINDS}


def assert_agrees(model, mean, sd, rows=...):
    mean = np.reshape(mean, model.mean[rows].shape)
    # Far beyond the data, a mean may be many times the range of the runs.
    scale = np.maximum(model.span, np.abs(model.mean[rows] - np.median(model.mean, axis=0)))
    assert (np.abs(mean - model.mean[rows]) <= 1e-6 * scale).all()
    if model.sd is not None:
        error = np.abs(np.reshape(sd, mean.shape) - model.sd[rows])
        assert (error <= np.maximum(0.05 * model.sd[rows], 1e-5 * model.span)).all()


def test_the_mixtures_hold_every_kind_of_member(models):
    text = "".join(model.path.read_text() for model in models.values())
    covariances = ["additive", "anova", "two-directions"]
    transforms = ["extended-log", "tempered-log", "logarithmic-warp", "exponential-warp"]
    assert [name for name in covariances + transforms if f'"{name}"' not in text] == []


def c_predictions(library, name, model, with_sd=True):
    mean, sd = np.zeros((2, *model.mean.shape))
    for x, own_mean, own_sd in zip(model.x, mean, sd, strict=True):
        library[f"{name}_predict"](x.ctypes, own_mean.ctypes, own_sd.ctypes if with_sd else None)
    return mean, sd


@pytest.mark.parametrize("compiler", [["gcc", "-O2"], ["clang", "-O0"]], ids=lambda c: c[0])
def test_c_files_compile_without_a_warning_and_link_together(quince, models, compiler):
    for kind, model in models.items():
        quince.run("export", model.path, "-o", f"{kind}.c")
    sources = [f"{kind}.c" for kind in models]
    command = [*compiler, *STRICT, "-shared", "-fPIC", *sources, "-lm", "-o", "all.so"]
    subprocess.run(command, cwd=quince.folder, check=True)
    library = ctypes.CDLL(str(quince.folder / "all.so"))
    for kind, model in models.items():
        mean, sd = c_predictions(library, kind, model)
        assert_agrees(model, mean, sd)
        assert model.sd is not None or np.isnan(sd).all()
        assert (c_predictions(library, kind, model, with_sd=False)[0] == mean).all()
    assert (ctypes.c_char_p * 1).in_dll(library, "hostile_outputs")[0].decode() == HOSTILE[2]
    assert (ctypes.c_char_p * 3).in_dll(library, "hostile_inputs")[0].decode() == HOSTILE[0]
    needed = subprocess.check_output(["nm", "-uD", quince.folder / "all.so"], text=True)
    assert " exp" in needed and "alloc" not in needed


def test_python_takes_an_empty_cell_where_an_input_does_not_count(quince, models):
    model = models["conditional"]
    quince.run("export", model.path, "-o", "ribs.py")
    queries = model.queries.copy()
    queries.loc[queries.layout == "flat", ["h", "fill"]] = np.nan
    assert queries.h.isna().any()
    assert_agrees(model, *quince.imported("ribs.py").predict(queries, return_std=True))


def test_a_condition_that_a_file_cannot_follow_is_refused(quince):
    x = np.random.default_rng(0).random((12, 2))
    runs = quince.write("runs.csv", "a,b,y", np.c_[x, x[:, 0]])
    domain = ("--domain", "box:a=0..1,b=0..1", "--active", "b: sin(a) > 0.5")
    quince.run("fit", runs, *domain, "--model", "gp", "-o", "m.json")
    assert "'b' is active only if sin(a) > 0.5" in quince.refusal("export", "m.json", "-o", "m.c")


def test_fortran_calls_it_through_the_interface_in_its_comment(quince, models):
    model = models["mixture"]
    quince.run("export", model.path, "-o", "3 d-model.c")
    source = (quince.folder / "3 d-model.c").read_text()
    interface = re.search(r" \*   interface.*end interface", source, re.DOTALL)[0]
    (quince.folder / "main.f90").write_text(
        f"program main\n{re.sub('(?m)^ [*]', '', interface)}\n"
        "double precision :: x(3), mean(1), sd(1), alone(1)\nread *, x\n"
        "call predict(x, mean, sd)\ncall predict(x, alone)\nprint *, alone, sd\nend program\n"
    )
    subprocess.run(["gfortran", "main.f90", "3 d-model.c"], cwd=quince.folder, check=True)
    point = " ".join(map(str, model.x[5]))
    printed = subprocess.check_output(quince.folder / "a.out", input=point, text=True)
    assert_agrees(model, *map(float, printed.split()), rows=[5])
    assert "void model_3_d_model_predict(" in source


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("kind", KINDS)
def test_the_python_file_takes_arrays_and_frames(quince, models, kind):
    model = models[kind]
    quince.run("export", model.path, "-o", "model.py")
    source = (quince.folder / "model.py").read_text()
    assert re.findall(r"(?m)^(?:import|from) (\w+)", source) == [
        "base64",
        "json",
        "math",
        "warnings",
        "types",
        "numpy",
    ]
    module = quince.imported("model.py")
    assert model.outputs == module.OUTPUTS
    if model.sd is None:
        assert_agrees(model, module.predict(model.x), None)
        with pytest.raises(ValueError, match="only the means"):
            module.predict(model.x, return_std=True)
    else:
        assert_agrees(model, *module.predict(model.x, return_std=True))
        assert_agrees(model, *module.predict(model.queries, return_std=True))
        assert_agrees(model, *module.predict(dict(model.queries.iloc[3]), True), rows=[3])


RUN_FMU = """
import json, sys, fmpy, fmpy.util, fmpy.validation
path, settings = sys.argv[1], json.load(sys.stdin)
assert fmpy.validation.validate_fmu(path) == [], fmpy.validation.validate_fmu(path)
if fmpy.supported_platforms(path) == ["c-code"]:
    fmpy.util.compile_platform_binary(path)
variables = fmpy.read_model_description(path, validate=True).modelVariables
for v in variables:
    for setting in settings[1:] if v.type == "Enumeration" else []:
        setting[v.name] = {i.name: int(i.value) for i in v.declaredType.items}[setting[v.name]]
results = [fmpy.simulate_fmu(path, start_values=s, output_interval=0.5) for s in settings]
rows = [{name: float(r[name][-1]) for name in r.dtype.names} for r in results]
print(json.dumps({"rows": rows, "starts": {v.name: v.start for v in variables}}))
"""


@pytest.mark.parametrize("kind", ["mixtures", "typed", "hostile", "thin_plate"])
def test_fmpy_checks_and_runs_the_fmu(quince, models, kind, monkeypatch):
    assert FMPY.exists(), "tools/setup test installs FMPy"
    model, has_compiler = models[kind], kind != "thin_plate"
    monkeypatch.setenv("CC", " ".join(["cc", *STRICT]) if has_compiler else "no-such-compiler")
    warnings = quince.run("export", model.path, "-o", "unit.fmu").stderr
    assert warnings == "" if has_compiler else "only its source" in warnings
    members = zipfile.ZipFile(quince.folder / "unit.fmu").namelist()
    assert "sources/unit.c" in members and ("binaries/linux64/unit.so" in members) == has_compiler

    queries = model.queries[:6].copy()
    if "when" in queries:
        queries["when"] = model.x[:6, -1]
    printed = subprocess.run(
        [FMPY, "-c", RUN_FMU, quince.folder / "unit.fmu"],
        input=json.dumps([{}, *queries.to_dict("records")]),
        capture_output=True,
        text=True,
    )
    assert printed.returncode == 0, printed.stderr
    result = json.loads(printed.stdout.splitlines()[-1])
    assert all(result["starts"][name] is not None for name in queries)
    rows = pd.DataFrame(result["rows"])
    assert np.isfinite(rows.to_numpy()).all()
    sd = None if model.sd is None else rows[[f"{name}_sd" for name in model.outputs]][1:]
    assert_agrees(model, rows[model.outputs][1:].to_numpy(), np.array(sd), rows=slice(6))


MOVE_SLIDERS = """
const pause = () => new Promise(done => setTimeout(done, 500));
(async () => {
  const results = [];
  for (const {page, positions} of cases) {
    const frame = document.body.appendChild(document.createElement("iframe"));
    await new Promise(done => { frame.onload = done; frame.srcdoc = page; });
    const all = selector => [...frame.contentDocument.querySelectorAll(selector)];
    const curves = () => all("#inputs svg").map(svg => svg.innerHTML).join();
    await pause();
    const before = curves();
    const rows = positions.map(row => {
      all("input[type=range]").forEach((slider, j) => {
        slider.value = row[j];
        slider.dispatchEvent(new Event("input"));
      });
      return all("output").map(output => [+output.dataset.mean, +output.dataset.sd]);
    });
    await pause();
    results.push({rows, redrawn: curves() !== before && !curves().includes("NaN"),
                  labels: all("label, #values").map(e => e.textContent), bold: all("b").length});
    frame.remove();
  }
  document.body.innerHTML = "<pre></pre>";
  document.body.firstChild.textContent = JSON.stringify(results);
})();
"""


def test_the_page_predicts_as_its_sliders_move(quince, models):
    cases = []
    for model in models.values():
        quince.run("export", model.path, "-o", "page.html")
        page = (quince.folder / "page.html").read_text()
        assert not re.search(r"\b(src|href)=|fetch\(", page)
        columns = json.loads(re.search('application/json">(.*?)</script>', page)[1])["columns"]
        positions = [
            model.x[:8, c["first"] :][:, : len(c["categories"])].argmax(1)
            if c["categories"]
            else np.searchsorted(c["levels"], model.x[:8, c["first"]])
            if c["levels"]
            else (np.log10 if c["log"] else np.array)(model.x[:8, c["first"]])
            for c in columns
        ]
        cases.append({"page": page, "positions": np.transpose(positions).tolist()})
    data = json.dumps(cases).replace("<", "\\u003c")
    driver = quince.folder / "driver.html"
    driver.write_text(f"<body><script>const cases = {data};{MOVE_SLIDERS}</script>")
    offline = ["--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND"]
    browser = ["chromium", "--headless", "--no-sandbox", f"--user-data-dir={quince.folder}/profile"]
    command = [*browser, *offline, "--virtual-time-budget=200000", "--dump-dom", driver.as_uri()]
    printed = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    results = json.loads(html.unescape(re.search("<pre>(.+)</pre></body>", printed)[1]))
    for model, result in zip(models.values(), results, strict=True):
        rows = np.array(result["rows"])
        assert_agrees(model, rows[..., 0], rows[..., 1], rows=slice(len(rows)))
        assert result["redrawn"] and result["bold"] == 0
    assert all(any(name in label for label in results[-1]["labels"]) for name in HOSTILE)


def test_what_is_too_large_is_refused_with_what_would_work(quince):
    x = np.random.default_rng(0).random((3300, 2))
    quince.write("runs.csv", "a,b,y", np.c_[x, np.sin(5 * x[:, 0]) * x[:, 1]])
    fixed = ["--length-scale", 0.05, "--variance", 1, "--noise", 1e-4, "--kernel", "wendland2"]
    quince.run("fit", "runs.csv", *fixed, "--solver", "sparse", "-o", "large.json")
    assert "--no-sd" in quince.refusal("export", "large.json", "-o", "large.py")
    assert not (quince.folder / "large.py").exists()
    quince.run("export", "large.json", "--no-sd", "-o", "large.py")
    quince.write("points.csv", "a,b", x[:9] + 0.004)
    expected = quince.table("predict", "large.json", "points.csv")[:, 2]
    assert quince.imported("large.py").predict(x[:9] + 0.004) == pytest.approx(expected)

    local = Path(__file__).parents[1] / "models" / "samples" / "local-gp.json"
    assert re.search("local solver.*--solver dense", quince.refusal("export", local, "-o", "a.c"))
    assert ".c, .py, .fmu or .html" in quince.refusal("export", "large.json", "-o", "large.m")


def test_two_fmus_link_into_one_program_against_the_standards_header(quince):
    """FMPy's copy of the header adds no prefix, so the standard's own macro is put back."""
    for header in FMPY.parents[1].glob("lib/*/site-packages/fmpy/c-code/fmi2*.h"):
        own = "#define fmi2FullName(name) name"
        prefixed = "#define P(a, b) a##b\n#define Q(a, b) P(a, b)\n#define fmi2FullName(name) Q(FMI2_FUNCTION_PREFIX, name)"  # noqa: E501
        (quince.folder / header.name).write_text(header.read_text().replace(own, prefixed))
    program = '#include <stdio.h>\n#include "fmi2FunctionTypes.h"\nint main(void) {\n'
    for name, slope in (("first", 2), ("second", 5)):
        runs = quince.write("r.csv", "a,y", [[k, slope * k] for k in range(6)])
        quince.run("fit", runs, "--model", "rbf", "--kernel", "cubic", "-o", "m.json")
        quince.run("export", "m.json", "-o", f"{name}.fmu")
        with zipfile.ZipFile(quince.folder / f"{name}.fmu") as unit:
            unit.extract(f"sources/{name}.c", quince.folder)
            guid = re.findall(r'guid="(.*?)"', unit.read("modelDescription.xml").decode())[0]
        program += f"""{{
            extern fmi2InstantiateTYPE {name}_fmi2Instantiate;
            extern fmi2SetRealTYPE {name}_fmi2SetReal;
            extern fmi2GetRealTYPE {name}_fmi2GetReal;
            void *unit = {name}_fmi2Instantiate("u", fmi2CoSimulation, "{guid}", "", NULL, 0, 0);
            fmi2ValueReference input = 0, output = 1;
            double value = 1.5;
            {name}_fmi2SetReal(unit, &input, 1, &value);
            {name}_fmi2GetReal(unit, &output, 1, &value);
            printf("%.4f ", value);
        }}"""
    (quince.folder / "main.c").write_text(program + "}\n")
    sources = ["main.c", "sources/first.c", "sources/second.c"]
    subprocess.run(
        ["cc", *STRICT, "-I.", *sources, "-lm", "-o", "both"], cwd=quince.folder, check=True
    )
    assert subprocess.check_output([quince.folder / "both"], text=True) == "3.0000 7.5000 "


def test_the_python_module_reads_every_time_that_quince_does(quince):
    rows = [f"2024-03-{day:02},{day}" for day in range(1, 29, 3)]
    (quince.folder / "r.csv").write_text("\n".join(["when,y", *rows]))
    quince.run("fit", "r.csv", "--model", "rbf", "--kernel", "cubic", "-o", "m.json")
    quince.run("export", "m.json", "-o", "dated.py")
    times = [
        "2024/03/12",
        "2024-03-12 06:00 UTC",
        "2024-03-12 14:00:00 +02:00",
        "2024-03-12T12:00-06",
    ]
    assert quince.imported("dated.py").predict({"when": times}) == pytest.approx(
        [12, 12.25, 12.5, 12.75]
    )
