"""What users wrote for each release still works with the package that is installed today.

A folder of tests/releases holds a release's examples, the commands of its tutorial, the Python of
its manual and the paths of its headers. Nothing there is ever changed, and a new folder is tested
without more ado. test_model_samples.py does the same for saved models.
"""

import hashlib
import math
import os
import subprocess
import sys
from pathlib import Path

import pytest

TESTS = Path(__file__).resolve().parents[1]
BUILD = Path(os.environ["QUINCE"]).resolve().parents[1]

pytestmark = [
    pytest.mark.parametrize("release", sorted(TESTS.glob("releases/*")), ids=lambda p: p.name),
    pytest.mark.skipif("QUINCE_SANITIZED" in os.environ, reason="it would need the same sanitizer"),
]


def succeed(*command, **options):
    result = subprocess.run(command, capture_output=True, text=True, **options)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    """The library and the command, inside the Python package as in a wheel."""
    package = tmp_path_factory.mktemp("site") / "quince"
    succeed("cmake", "--install", BUILD, "--prefix", package)
    succeed("cmake", "--install", BUILD, "--prefix", package, "--component", "python")
    return package


def test_its_files_are_as_they_were_released(release):
    for line in (release / "SHA256SUMS").read_text().splitlines():
        digest, name = line.split()
        assert hashlib.sha256((TESTS / name).read_bytes()).hexdigest() == digest, name


def test_its_headers_are_installed(release, prefix):
    for header in (release / "headers.txt").read_text().split():
        assert (prefix / "include" / header).is_file(), header


def test_its_examples_build_and_run(release, prefix, tmp_path):
    source = release / "examples"
    succeed("cmake", "-GNinja", "-S", source, "-B", tmp_path, f"-DCMAKE_PREFIX_PATH={prefix}")
    succeed("cmake", "--build", tmp_path)
    printed = {
        example.stem: succeed(tmp_path / example.stem, cwd=tmp_path)
        for example in source.glob("*.cpp")
    }
    assert all(printed.values())
    assert float(printed["surrogate"].split()[0]) == pytest.approx(2 * math.sin(17.5), abs=0.01)


def test_its_tutorial_runs(release, prefix, tmp_path):
    path = f"{prefix / 'bin'}{os.pathsep}{os.environ['PATH']}"
    script = release / "tutorial-commands.txt"
    succeed("bash", "-euo", "pipefail", script, cwd=tmp_path, env={**os.environ, "PATH": path})


def test_the_python_of_its_manual_runs(release, prefix, tmp_path):
    if not any(BUILD.glob("python/quince/_core*")):
        pytest.skip("the Python module is not built")
    environment = {**os.environ, "PYTHONPATH": str(prefix.parent)}
    where = succeed(sys.executable, "-c", "import quince; print(quince.__file__)", env=environment)
    assert where.startswith(str(prefix))
    succeed(sys.executable, release / "manual-python.txt", cwd=tmp_path, env=environment)
