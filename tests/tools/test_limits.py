"""What is too large is refused before the work starts, in little memory and little work."""

import os
import resource
import subprocess
from pathlib import Path

import numpy as np
import pytest

DESIGN = ["design", "--domain"]


def confine():
    resource.setrlimit(resource.RLIMIT_AS, (2_048_000_000, 2_048_000_000))
    resource.setrlimit(resource.RLIMIT_CPU, (3, 3))


@pytest.mark.skipif("QUINCE_SANITIZED" in os.environ, reason="sanitizers need more of both")
@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ([*DESIGN, "cube:2", "-n", 99999999999], "TB of memory"),
        ([*DESIGN, "cube:5000000", "-n", 2], "10000"),
        ([*DESIGN, "cube:2", "-n", 9, "--where", "x1 + x2 <= -1"], "empty"),
        ([*DESIGN, "cube:2", "-n", 9, "--where", "(" * 50_000], "the limit is 4000"),
        ([*DESIGN, "polygon:nested.json", "-n", 9], "nested more than 64"),
        (["inspect", "brackets.json"], "levels deep"),
        (["fit", "large.npy", "--solver", "dense"], "GB of memory"),
        (["measure", "wide.csv"], "5000000 columns"),
        (["predict", "m.json", "/dev/zero"], "zero bytes"),
    ],
)
def test_what_is_too_large_is_refused_at_once(quince, arguments, cause):
    makers = {
        "brackets.json": lambda path: path.write_text("[" * 200_000),
        "nested.json": lambda path: path.write_text('{"a":' + "[" * 200_000),
        "wide.csv": lambda path: path.write_text("1," * 4_999_999 + "1\n"),
        "large.npy": lambda path: np.save(path, np.random.default_rng(0).random((70_000, 3))),
        "m.json": lambda path: quince.run("fit", "-", "-o", path, stdin="0,1\n1,2\n2,0\n"),
    }
    for name, make in makers.items():
        if any(str(argument).endswith(name) for argument in arguments):
            make(quince.folder / name)
    command = [quince.program, *map(str, arguments), "--threads", "2"]
    result = subprocess.run(
        command, cwd=quince.folder, capture_output=True, text=True, preexec_fn=confine
    )
    assert (result.returncode, result.stdout) == (1, ""), result.stderr
    assert cause in result.stderr


def test_the_manual_states_the_limits_that_info_prints(quince):
    manual = (Path(__file__).parents[2] / "docs" / "limits.md").read_text()
    limits = quince.json("info")["limits"]
    assert limits.pop("memory_bytes") > 0
    assert {"points", "dimensions", "line_bytes", "nesting", "expression_characters"} <= set(limits)
    for name, value in limits.items():
        assert f"| `{name}` | {value:,} |" in manual
