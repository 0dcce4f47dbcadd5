"""Flags, JSON keys and exported functions are promises. surface.txt only ever gains lines."""

import os
import re
import subprocess
from pathlib import Path

import pytest

BUILD = Path(os.environ["QUINCE"]).resolve().parents[1]
BOX = ["--domain", "cube:2"]
JSON_COMMANDS = [
    ["design", *BOX, "-n", 13, "--method", "korobov", "-o", "x.csv"],
    ["design", *BOX, "-n", 20, "--method", "greedy", "--extend", "x.csv", "-o", "more.csv"],
    ["design", "--candidates", "more.csv", "-n", 9, "--method", "greedy", "-o", "some.csv"],
    ["measure", "x.csv", *BOX, "--projections", "--discrepancy"],
    ["fit", "runs.csv", "--test", "runs.csv", "-o", "model.json"],
    ["fit", "runs.csv", "--kernel", "matern12+gaussian", "--solver", "local"],
    ["inspect", "model.json"],
    ["sensitivity", "model.json", "--samples", 256],
    ["sensitivity", "model.json", "--samples", 256, "--pairs"],
    ["propagate", "model.json", "--samples", 512, "--event", "y > 0.5", "--quantiles", 0.5],
    ["fit", "runs.csv", "--model", "auto"],
    ["fit", "runs.csv", "--inputs", "x1", "--outputs", "x2,y", "--curve", "-o", "curve.json"],
    ["sensitivity", "curve.json", "--samples", 256],
    ["compare", "--designs", "fibonacci", "-n", "12,13", "--repeats", 2],
    ["nodes", *BOX, "-n", 50, "-o", "nodes.csv"],
    ["stencils", "nodes.csv", "--operator", "dx", "-o", "dx.mtx"],
    ["info"],
]


def keys_in(value, path=""):
    if isinstance(value, list):
        return {key for item in value for key in keys_in(item, path)}
    if isinstance(value, dict):
        return {key for name, item in value.items() for key in keys_in(item, f"{path}.{name}")} | {
            f"{path}.{name}" for name in value
        }
    return set()


def surface_of(quince):
    found = set()
    for command in re.findall(r"^  ([a-z]+) {2,}", quince.run("--help").stdout, re.MULTILINE):
        for names in re.findall(r"^  (-\S+)", quince.run(command, "--help").stdout, re.MULTILINE):
            found |= {f"{command} {flag}" for flag in names.split(",")}
    points = quince.run("design", *BOX, "-n", 20).stdout
    quince.run("evaluate", "-", "--function", "franke", "-o", "runs.csv", stdin=points)
    for arguments in JSON_COMMANDS:
        found |= {f"{arguments[0]} {key}" for key in keys_in(quince.json(*arguments))}
    return found


def test_the_flags_and_keys_are_those_on_record(quince):
    lines = Path(__file__).with_name("surface.txt").read_text().splitlines()
    recorded = {f"{line.split()[0]} {name}" for line in lines for name in line.split()[1:]}
    found = surface_of(quince)
    assert not recorded - found, "these were promised"
    assert not found - recorded, "add these to surface.txt, if they are to be kept for good"


# A class is exported whole. Overrides are called through Domain.
PRIVATE_OR_OVERRIDING = re.compile(
    r"quince::(\w+::(Evaluators|State)::|Table::(at|refuse_cell|append\(quince::Table::Column)"
    r"|Domain::\w*survey|Box::Box\(quince::BoxOptions|Triangle::Triangle\(Eigen"
    r"|(Box|Triangle)::(region|kind|volume|centroid|contains|project|from_cube|to_metric|to_raw"
    r"|intrinsic_dimension|nearest_boundary_point))"
)


def functions_in(program, *options):
    symbols = subprocess.check_output(["nm", "-D", "-C", *options, program], text=True)
    names = {line.split(maxsplit=1)[1] for line in re.sub(r"(?m)^\w*\s+", "", symbols).splitlines()}
    return {name for name in names if name.startswith("quince::")}


@pytest.mark.skipif("QUINCE_SANITIZED" in os.environ, reason="sanitizers add symbols")
def test_the_surface_program_calls_every_exported_function():
    exported = functions_in(BUILD / "lib" / "libquince.so", "--defined-only")
    unused = exported - functions_in(BUILD / "bin" / "test_surface")
    assert len(exported) > 100
    assert {name for name in unused if not PRIVATE_OR_OVERRIDING.match(name)} == set()
