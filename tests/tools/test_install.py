"""The installed package, used from outside the build."""

import math
import os
import subprocess
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).parents[2] / "examples"


def output_of(*command, **options):
    result = subprocess.run(command, capture_output=True, text=True, **options)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    first = tmp_path_factory.mktemp("package") / "first"
    output_of("cmake", "--install", Path(os.environ["QUINCE"]).parents[1], "--prefix", first)
    return first.rename(first.with_name("moved"))


def test_the_command_runs_from_any_prefix_without_an_environment(prefix):
    assert "mesh ratio" in output_of(prefix / "bin" / "quince", "compare", "-n", "10", env={})
    assert str(prefix) in output_of("ldd", prefix / "bin" / "quince")


def test_the_examples_run_when_built_for_this_processor(prefix, tmp_path):
    flags = "-DCMAKE_CXX_FLAGS=-march=native"
    output_of(
        "cmake", "-GNinja", "-S", EXAMPLES, "-B", tmp_path, f"-DCMAKE_PREFIX_PATH={prefix}", flags
    )
    output_of("cmake", "--build", tmp_path, "--target", "surrogate")
    mean = float(output_of(tmp_path / "surrogate", cwd=tmp_path).split()[0])
    assert mean == pytest.approx(2 * math.sin(350 / 20), abs=0.01)
    assert "gp on 60 rows" in output_of(
        prefix / "bin" / "quince", "inspect", tmp_path / "model.json"
    )
