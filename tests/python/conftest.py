"""The package is tested beside the command that it holds, SciPy and scikit-learn."""

import io
import json
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import quince


class Command:
    def run(self, *arguments):
        command = [sys.executable, "-m", "quince", *map(str, arguments)]
        result = subprocess.run(command, capture_output=True, text=True, timeout=600)
        assert result.returncode == 0, result.stderr
        return result.stdout

    def json(self, *arguments):
        return json.loads(self.run(*arguments, "--json"))

    def frame(self, *arguments):
        return pd.read_csv(io.StringIO(self.run(*arguments)), float_precision="round_trip")


@pytest.fixture
def command(tmp_path, monkeypatch):
    """Runs `quince` in a scratch folder, which is also the test's."""
    monkeypatch.chdir(tmp_path)
    return Command()


@pytest.fixture
def box():
    return "box:t=300..400,p=1..5"


@pytest.fixture
def runs(box, command):
    """A small experiment, which is also the file runs.csv."""
    frame = pd.DataFrame(quince.design(box, 30, method="sobol"), columns=["t", "p"])
    frame["flow"] = np.sin(frame.t / 20) * frame.p
    frame.to_csv("runs.csv", index=False)
    return frame
