"""The manual's examples run, on the files that its tutorial makes, and print what it shows.

A `text` block shows output of the `sh` block before it. Each of its lines must be printed, in that
order, though it may be wrapped and other lines may be left out. `...` stands for any text, and
numbers may differ by TOLERANCE, as they do between processors and compilers.
"""

import json
import math
import os
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
TUTORIAL = ROOT / "docs" / "tutorial.md"
FILTER = ROOT / "examples" / "filter"
PROGRAM = Path(os.environ["QUINCE"]).resolve()
TOLERANCE = 0.05

# What the fragments of C++ take as given.
CONTEXT = """
const auto domain = quince::parse_domain("ball:2");
const quince::Box box({{"t", 300, 400}, {"p", 1, 5}});
const quince::Points x = quince::design(box, 30), points = x, candidates = box.sample(99);
const quince::Vector y = x.col(0) + x.col(1).cwiseSqrt();
const quince::Model model = quince::load("model.json");
"""

# Stands in for Slurm's launcher. It starts two ranks if it is asked for MPI, and else one process.
SRUN = """#!/bin/bash
[[ $1 == --mpi=* ]] && ranks="mpirun -n 2"
while [[ $1 == -* ]]; do shift; done
exec $ranks "$@"
"""


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)


def examples(page):
    """Each script that starts with the command, and the output that is shown after it."""
    pattern = r"^```sh\n(quince (?:(?!```).)*)```\n(?:\n```text\n(.*?)^```)?"
    return re.findall(pattern, page.read_text(), re.MULTILINE | re.DOTALL)


def run_script(script, folder, environment=os.environ):
    """All that it prints, warnings included."""
    path = os.pathsep.join([str(PROGRAM.parent), environment["PATH"]])
    result = subprocess.run(
        ["bash", "-euo", "pipefail", "-c", script],
        cwd=folder,
        env={**environment, "PATH": path},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    )
    assert result.returncode == 0, result.stdout
    return result.stdout


def tokens(text):
    """Numbers, words and single marks."""
    found = re.findall(r"(-?\d+(?:\.\d+)?(?:e[-+]?\d+)?)|(\w+|\S)", text)
    return [float(number) if number else word for number, word in found]


def agree(shown, printed):
    if isinstance(shown, float) and isinstance(printed, float):
        return math.isclose(shown, printed, rel_tol=TOLERANCE)
    return shown == printed


def first_missing(shown, printed):
    """The first piece of what is shown that does not follow the earlier ones in what is printed."""
    rest = tokens(printed)
    for piece in re.split(r"\n|\.\.\.", shown):
        wanted = tokens(piece)
        starts = range(len(rest) - len(wanted) + 1)
        start = next(
            (k for k in starts if all(map(agree, wanted, rest[k : k + len(wanted)]))), None
        )
        if start is None:
            return piece
        rest = rest[start + len(wanted) :]
    return None


def run_examples(page, folder):
    """A message for each example that does not print what the page shows."""
    faults = []
    for script, shown in examples(page):
        printed = run_script(script, folder)
        if missing := first_missing(shown, printed):
            faults.append(f"{script}does not print\n{missing}\nbut\n{printed[:4000]}")
    return faults


@pytest.fixture(scope="module")
def tutorial(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tutorial")
    shutil.copytree(FILTER, folder, dirs_exist_ok=True)
    shutil.copytree(ROOT / "examples" / "fermenter", folder / "examples" / "fermenter")
    return folder, run_examples(TUTORIAL, folder)


@pytest.fixture
def after_tutorial(tutorial, tmp_path):
    return shutil.copytree(tutorial[0], tmp_path / "copy")


def test_shown_output_may_differ_only_in_its_last_digits_and_by_what_it_leaves_out():
    printed = "runs 20\nThe best is run 18, with y = -43.7773.\nsd 1.5e-07\n"
    assert first_missing("The best is run ..., with\ny = -43.8.\n...\nsd 1.51e-7", printed) is None
    for wrong in ("y = 43.7773", "y = -40", "sd 1.5e-06", "The worst is", "sd\nruns 20"):
        assert first_missing(wrong, printed), wrong


def test_all_shown_output_belongs_to_an_example_that_is_run():
    for page in PAGES:
        if page.name != "architecture.md":
            assert blocks(page, "text") == [shown for _, shown in examples(page) if shown], page


@pytest.mark.parametrize("page", list(filter(examples, PAGES)), ids=lambda page: page.stem)
def test_the_commands_print_what_the_page_shows(page, tutorial, after_tutorial):
    faults = tutorial[1] if page == TUTORIAL else run_examples(page, after_tutorial)
    assert not faults, "\n".join(faults)


def test_the_tutorial_finds_the_chebyshev_filter(after_tutorial):
    for name in ("filter.cir", "filter.toml"):
        assert (FILTER / name).read_text() in TUTORIAL.read_text()
    # 1 / |H|² = (1 - u)² + u / Q², for u = ω²LC and Q² = L / (R²C). Its least is 1 dB below 1.
    loss = 2 - 2 * np.sqrt(1 - 10**-0.1)
    u = max(np.roots([1, loss - 2, 1 - 10**0.3]))
    c = u / (2e4 * np.pi) ** 2 / 2e-3
    ripple = -10 * np.log10((1 - 100 * u) ** 2 + 100 * u * loss)
    best = np.loadtxt(after_tutorial / "filter" / "best.csv", delimiter=",", skiprows=1)
    assert best[:2] == pytest.approx([np.sqrt(loss * 2e-3 / c), c], rel=0.03)
    assert best[2] == pytest.approx(ripple, abs=0.1)
    runs = np.loadtxt(after_tutorial / "filter" / "runs.csv", delimiter=",", skiprows=1)
    assert 20 < len(runs) == len(list(after_tutorial.glob("filter/run-*"))) < 40


def test_the_tutorial_ends_as_it_says(after_tutorial):
    best = np.loadtxt(after_tutorial / "next.csv", delimiter=",", skiprows=1)[0]
    assert best == pytest.approx([110 * np.pi, 5], rel=0.005)
    assert json.loads(run_script("quince inspect better.json --json", after_tutorial))["design"][
        "points"
    ] == (20 + 3)


@pytest.mark.skipif("QUINCE_SANITIZED" in os.environ, reason="it would need the same sanitizer")
def test_the_fragments_of_cpp_run(after_tutorial):
    folder = after_tutorial
    fragments = [block for page in PAGES for block in blocks(page, "cpp")]
    assert len(fragments) > 5
    body = "".join(f"{{\n{fragment}}}\n" for fragment in fragments)
    headers = "".join(
        f"#include <{name}>\n" for name in ("chrono", "iostream", "quince/quince.hpp")
    )
    (folder / "manual.cpp").write_text(f"{headers}int main() {{{CONTEXT}{body}}}\n")
    (folder / "CMakeLists.txt").write_text(
        "cmake_minimum_required(VERSION 3.25)\nproject(manual CXX)\n"
        f"add_executable(my_program manual.cpp)\n{blocks(ROOT / 'docs' / 'cpp.md', 'cmake')[0]}"
    )
    run_script(
        f"cmake --install '{PROGRAM.parents[1]}' --prefix prefix\n"
        "cmake -GNinja -B build -DCMAKE_PREFIX_PATH=$PWD/prefix\n"
        "cmake --build build\nbuild/my_program",
        folder,
    )


@pytest.mark.parametrize(
    "script",
    [
        block
        for page in PAGES
        for block in blocks(page, "sh")
        if re.search("#SBATCH|^mpirun", block)
    ],
    ids=lambda script: re.search(r"(mpirun|quince \w+)", script)[1],
)
def test_the_scripts_for_a_cluster_run(script, mpi_environment, tmp_path):
    shutil.copytree(FILTER, tmp_path, dirs_exist_ok=True)
    (tmp_path / "srun").write_text(SRUN)
    (tmp_path / "srun").chmod(0o755)
    path = os.pathsep.join([str(tmp_path), os.environ["PATH"]])
    threads = {"OMP_NUM_THREADS": "1", "SLURM_CPUS_PER_TASK": "1"}
    run_script(script, tmp_path, mpi_environment | threads | {"PATH": path})
    if "quince run" in script:
        runs = np.loadtxt(tmp_path / "filter" / "runs.csv", delimiter=",", skiprows=1)
        assert runs.shape[1] == 5 and len(runs) <= 40 and np.isfinite(runs[:, 2]).all()
        best = np.loadtxt(tmp_path / "filter" / "best.csv", delimiter=",", skiprows=1)
        assert best[2] == pytest.approx(-43.78, abs=0.1)
    else:
        assert "rmse" in (tmp_path / "study.csv").read_text()


def test_the_fragment_of_c_predicts_brass(tmp_path):
    page = ROOT / "docs" / "export.md"
    (fragment,) = blocks(page, "c")
    program = f'#include <stdio.h>\nint main(void) {{\n{fragment}printf("%f", mean[0]);\n}}\n'
    (tmp_path / "main.c").write_text(program)
    run_script(examples(page)[0][0], tmp_path)
    mean = run_script("cc -std=c99 main.c pump.c -lm && ./a.out", tmp_path)
    assert float(mean) == pytest.approx(np.sin(17.5) + 1, abs=0.01)


def test_the_polygon_has_its_hole(quince):
    (table,) = blocks(ROOT / "docs" / "domains.md", "csv")
    (quince.folder / "shape.csv").write_text(table)
    x, y = quince.table("design", "--domain", "polygon:shape.csv", "-n", 200).T
    depth = np.minimum(y - 1, 3 - 2 * abs(x - 2) - y)
    assert depth.max() < 1e-9 and max(x.max(), y.max()) <= 4
