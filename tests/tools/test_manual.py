"""The manual's examples run, on the files that its tutorial makes."""

import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
TUTORIAL = ROOT / "docs" / "tutorial.md"
FILTER = ROOT / "examples" / "filter"
PROGRAM = Path(os.environ["QUINCE"]).resolve()

# What the fragments of C++ take as given.
CONTEXT = """
const auto domain = quince::parse_domain("ball:2");
const quince::Box box({{"t", 300, 400}, {"p", 1, 5}});
const quince::Points x = quince::design(box, 30), points = x, candidates = box.sample(99);
const quince::Vector y = x.col(0) + x.col(1).cwiseSqrt();
const quince::Model model = quince::load("model.json");
"""


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)


def commands(page):
    return "".join(block for block in blocks(page, "sh") if block.startswith("quince "))


def run_script(script, folder):
    path = f"{PROGRAM.parent}{os.pathsep}{os.environ['PATH']}"
    result = subprocess.run(
        ["bash", "-euo", "pipefail", "-c", script],
        cwd=folder,
        env={**os.environ, "PATH": path},
        capture_output=True,
        text=True,
    )
    assert result.returncode == 0, result.stderr
    return result.stdout


@pytest.fixture(scope="module")
def after_tutorial(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tutorial")
    shutil.copytree(FILTER, folder, dirs_exist_ok=True)
    run_script(commands(TUTORIAL), folder)
    return folder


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
    assert len(list(after_tutorial.glob("filter/run-*"))) == 40


def test_the_tutorial_ends_as_it_says(after_tutorial):
    best = np.loadtxt(after_tutorial / "next.csv", delimiter=",", skiprows=1)[0]
    assert best == pytest.approx([110 * np.pi, 5], rel=0.005)
    assert json.loads(run_script("quince inspect better.json --json", after_tutorial))["design"][
        "points"
    ] == (20 + 3)


@pytest.mark.parametrize(
    "page", [page for page in PAGES if page != TUTORIAL and commands(page)], ids=lambda p: p.stem
)
def test_the_commands_run(page, after_tutorial, tmp_path):
    run_script(commands(page), shutil.copytree(after_tutorial, tmp_path / "copy"))


@pytest.mark.skipif("QUINCE_SANITIZED" in os.environ, reason="it would need the same sanitizer")
def test_the_fragments_of_cpp_run(after_tutorial, tmp_path):
    folder = shutil.copytree(after_tutorial, tmp_path / "copy")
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
        "cmake --build build >&2\nbuild/my_program",
        folder,
    )
