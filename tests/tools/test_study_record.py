"""A study's folder under kills, signals, outages and edits, against a plain model of it."""

import json
import random
import resource
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

EXAMPLES = Path(__file__).parents[2] / "examples"
SQUARE = ["--domain", "box:a=0..1,b=0..1"]

# It notes each call, and then obeys the file of that call's number, if there is one. Its parent is
# the keeper, whose parent is Quince.
SIMULATOR = """cd ../..
echo $1,$2,$3 >> calls
read -r _ _ _ quince _ < /proc/$PPID/stat
order=order$(wc -l < calls)
[ -e $order ] && . ./$order
[ -e down ] && exit 1
awk -v a=$1 -v b=$2 'BEGIN { if (a > 0.85) exit 3; printf "y = %.17g\\n", a * a + b / 7 }'
"""
ORDERS = {
    "kill": "kill -KILL $quince; sleep 9",
    "time limit": "echo y = 99; kill -TERM $quince; exit 0",
    "whole job": "echo y = 99; kill -TERM $PPID; exit 0",
    "preempted": "echo y = 99; kill -TERM $$",
    "outage": "touch down",
    "old copy": "[ -e copy.csv ] && cp copy.csv study/runs.csv",
}


def log_of(folder):
    path = folder / "study/log.jsonl"
    return [json.loads(line) for line in path.read_text().splitlines()] if path.exists() else []


def table_of(folder, name="study/runs.csv"):
    return pd.read_csv(folder / name, float_precision="round_trip")


def with_simulator(quince):
    (quince.folder / "sim.sh").write_text(SIMULATOR)
    (quince.folder / "calls").write_text("")
    return ["--command", "sh {here}/sim.sh {a} {b} {run}", "--result", "y", "--dir", "study"]


def calls_in(folder):
    lines = (folder / "calls").read_text().splitlines()
    return [tuple(map(float, line.split(","))) for line in lines]


class Played:
    """A study, and what its table must hold: each finished point's value and note."""

    def __init__(self, quince, command, chance):
        self.folder, self.command, self.chance = quince.folder, [quince.program, *command], chance
        self.values, self.notes = {}, {}

    def go(self, **how):
        before, log = len(calls_in(self.folder)), log_of(self.folder)
        ended = subprocess.run(self.command, cwd=self.folder, capture_output=True, text=True, **how)
        assert log_of(self.folder)[: len(log)] == log
        for a, b, number in calls_in(self.folder)[before:]:
            assert number == 0 or (a, b) not in self.values, "a finished run was repeated"
        for entry in log_of(self.folder)[len(log) :]:
            if entry["status"] == "ok" and "event" not in entry:
                a, b = entry["inputs"].values()
                self.values[a, b] = a * a + b / 7
        for path in [*self.folder.glob("order*"), *self.folder.glob("down")]:
            path.unlink()
        return ended

    def disturb(self):
        order = self.chance.choice([*ORDERS, "full disk"])
        if order == "full disk":
            room = (self.folder / "study/log.jsonl").stat().st_size + 500
            return self.go(
                preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room,) * 2)
            )
        soon = len(calls_in(self.folder)) + self.chance.randint(1, 3)
        (self.folder / f"order{soon}").write_text(ORDERS[order])
        (self.folder / f"order{soon + 6}").write_text(ORDERS["kill"])
        return self.go()

    def edit(self):
        """As in a spreadsheet, which also sorts and rounds."""
        table = table_of(self.folder)
        finished = [i for i in table.index if (table.a[i], table.b[i]) in self.values]
        row = self.chance.choice(finished)
        point = table.a[row], table.b[row]
        action = self.chance.choice(["value", "note", "delete", "none"])
        if action == "value":
            table.loc[row, "y"] = self.values[point] = self.chance.randint(5, 50)
        elif action == "note":
            table.loc[row, "note"] = self.notes[point] = f"odd mesh {row}"
        elif action == "delete" and row != finished[-1]:
            table = table.drop(row)
            del self.values[point]
            self.notes.pop(point, None)
        table = table.sort_values("b") if self.chance.random() < 0.5 else table
        digits = self.chance.choice(["%.17g", "%.15g", "%.9g"])
        table.to_csv(self.folder / "study/runs.csv", index=False, float_format=digits)


@pytest.mark.parametrize("seed", range(6))
def test_no_run_is_lost_repeated_or_changed_and_no_interrupted_one_is_kept(quince, seed):
    chance, folder, size = random.Random(seed), quince.folder, 48
    options = with_simulator(quince)
    if seed % 3:
        quince.write("p.csv", "a,b", np.random.default_rng(seed).random((size, 2)).round(15))
        played = Played(quince, ["evaluate", "p.csv", *options], chance)
    else:
        played = Played(quince, ["run", *SQUARE, "-n", str(size), *options], chance)
    (folder / "order6").write_text(ORDERS["time limit"])
    played.go()
    for _ in range(9):
        action = chance.choice(["edit", "edit", "open", "save", "none"])
        if action == "edit":
            played.edit()
            (folder / "copy.csv").unlink(missing_ok=True)
        elif action == "open":
            shutil.copy(folder / "study/runs.csv", folder / "copy.csv")
        elif action == "save" and (folder / "copy.csv").exists():
            shutil.copy(folder / "copy.csv", folder / "study/runs.csv")
        played.disturb()
    ended = played.go()
    assert ended.returncode == 0, ended.stderr
    table = table_of(folder)
    assert len(table) == size and (table.y.isna() == (table.a > 0.85)).all()
    done = table.dropna(subset="y").set_index(["a", "b"])
    assert done.y.to_dict() == pytest.approx(played.values, rel=1e-15)
    assert (done.note.dropna().to_dict() if "note" in done else {}) == played.notes


def test_an_outage_stops_the_study_and_costs_nothing(quince):
    study = ["run", *SQUARE, "-n", 14, "--where", "a <= 0.8", *with_simulator(quince)]
    (quince.folder / "order8").write_text(ORDERS["outage"])
    assert "the cause is not in the points" in quince.refusal(*study)
    assert len(table_of(quince.folder)) == 7 and len(calls_in(quince.folder)) == 11
    (quince.folder / "down").unlink()
    quince.run(*study)
    calls = calls_in(quince.folder)
    assert calls[11:14] == calls[7:10] and table_of(quince.folder).y.count() == 14


def test_a_simulator_that_fails_in_half_of_its_domain_is_optimised(quince):
    script = "awk 'BEGIN { if ({a} + {b} > 1) exit 1; print ({a} - 0.4)^2 + ({b} - 0.45)^2 }'"
    (quince.folder / "sim.sh").write_text(script)
    options = ["--command", "sh sim.sh", "--template", "sim.sh", "--minimize", "y"]
    quince.run("run", *SQUARE, "-n", 30, *options)
    assert table_of(quince.folder, "study/best.csv").y[0] < 1e-4


def test_a_failing_region_of_a_table_takes_few_checks_and_may_be_retried(quince):
    options = with_simulator(quince)
    quince.write("p.csv", "a,b", [[0.1, 0], *([0.9, b] for b in range(40)), [0.2, 0]])
    assert "40 of 42 runs failed" in quince.run("evaluate", "p.csv", *options).stderr
    assert len(calls_in(quince.folder)) == 42 + 4
    (quince.folder / "sim.sh").write_text(SIMULATOR.replace("0.85", "2"))
    assert "sim.sh has changed" in quince.refusal("evaluate", "p.csv", *options)
    again = quince.table("evaluate", "p.csv", *options, "--same-simulator", "--retry-failed")
    assert np.isfinite(again).all() and len(calls_in(quince.folder)) == 46 + 40


def test_a_script_that_changes_under_way_stops_the_study(quince):
    options = with_simulator(quince)
    (quince.folder / "order3").write_text("echo '# tuned' >> sim.sh")
    assert "sim.sh has changed" in quince.refusal("run", *SQUARE, "-n", 9, *options)
    assert len(table_of(quince.folder)) == len(calls_in(quince.folder)) == 3


def test_a_run_that_timed_out_is_made_again_only_under_a_longer_limit(quince):
    evaluate = ["evaluate", quince.write("p.csv", "a,b", [[0, 0], [0, 7]]), *with_simulator(quince)]
    (quince.folder / "order2").write_text("sleep 60")
    for limit, value in ((1, np.nan), (1, np.nan), (50, 1)):
        np.testing.assert_equal(quince.table(*evaluate, "--timeout", limit)[1, 2], value)


@pytest.mark.parametrize(
    ("srun", "status"),
    [
        ('[ -e ../once ] || { touch ../once; exit 1; }; exec "$@"', 0),
        ('[ -e ../once ] && exec "$@"; touch ../once; FAKE=1 exec "$@"', 0),
        ("exit 1", 1),
    ],
    ids=["refuses once", "step is signalled", "is down"],
)
def test_a_step_that_slurm_refuses_or_signals_is_no_result(quince, srun, status):
    (quince.folder / "srun").write_text(f"#!/bin/sh\n{srun}\n")
    (quince.folder / "srun").chmod(0o755)
    (quince.folder / "s.sh").write_text('[ "$FAKE" ] && kill -TERM $PPID; echo $(($1 + FAKE))')
    options = ["--command", "sh {here}/s.sh {x}", "--launcher", quince.folder / "srun"]
    points = quince.write("p.csv", "x", [1, 2])
    result = quince.run("evaluate", points, *options, "--dir", "study", status=status)
    assert result.stdout == ("" if status else "x,y\n1,1\n2,2\n")
    assert {entry["status"] for entry in log_of(quince.folder)} - {"ok"} == {"interrupted"}


def test_a_study_on_another_machine_holds_the_folder_while_it_lives(quince):
    study = ["run", "--function", "branin", "-n", 3, "--dir", "study"]
    quince.run(*study)
    beat = "for i in $(seq 300); do echo elsewhere $i > study/.owner; sleep 0.1; done"
    (quince.folder / "study/.owner").write_text("elsewhere 0\n")
    with subprocess.Popen(["sh", "-c", beat], cwd=quince.folder) as other:
        message = quince.refusal(*study)
        other.kill()
    assert "Another study" in message
    quince.run(*study)


def test_the_table_holds_what_the_simulator_got(quince):
    echo = ["--command", "echo {a:8.2f} {b} {c:.2e}"]
    domain = [
        "--domain",
        "box:a=0.004..1.006,b=-3e-7..-1e-7,c=1e-9..1:log",
        "--where",
        "a <= 1 - c",
    ]
    quince.run("run", *domain, "-n", 22, *echo, "--maximize", "y1")
    runs = table_of(quince.folder)
    assert (runs.values[:, :3] == runs.values[:, 3:]).all() and not runs.duplicated().any()
    assert runs.a.min() >= 0.01 and (runs.a <= 1 - runs.c).all()
    assert max(len(repr(b)) for b in runs.b) <= 16

    points = quince.write("p.csv", "a,b,c", [[0.126, -1 / 3e5, 1], [0.5, 1, 1]])
    a, b, _, *got = quince.table("evaluate", points, *echo)[0]
    assert [a, b] == got[:2] and a == 0.13 and len(repr(float(b))) <= 20
    close = quince.write("p.csv", "a,b,c", [[0.126, 1, 1], [0.127, 1, 1]])
    assert "cannot tell the points apart" in quince.refusal("evaluate", close, *echo)
    narrow = ["--domain", "box:a=0..0.03,b=0..1,c=1..2", "-n", 5, "--dir", "other"]
    assert "cannot tell its values apart" in quince.refusal("run", *narrow, *echo)


@pytest.mark.parametrize(
    "line", ["echo {m}", "echo '{m}'", 'sh -c "echo {m}"', 'echo "{m:q}"', "cat <<E\n{m}\nE"]
)
def test_text_that_a_shell_would_obey_is_refused_unless_it_is_quoted(quince, line):
    levels = ["plain", "x'; touch hit; '", "$(touch hit) R&D"]
    (quince.folder / "p.csv").write_text("\n".join(["m", *levels]))
    (quince.folder / "job").write_text(line + "\necho 1\n")
    evaluate = ["evaluate", "p.csv", "--command", "bash -e job", "--template", "job", "--dir", "w"]
    assert "{m:q}" in quince.refusal(*evaluate)
    assert "{m:q}" in quince.refusal("evaluate", "p.csv", "--command", "sh -ec 'echo {m}'")
    (quince.folder / "job").write_text("printf %s {m:q} > got; echo 1")
    quince.run(*evaluate)
    assert [path.read_text() for path in sorted(quince.folder.glob("w/*/got"))] == levels
    assert not list(quince.folder.rglob("hit"))


@pytest.mark.parametrize(
    "output", ["sim.sh", "deck", "study/log.jsonl", "text.npy", "/proc/no.csv"]
)
def test_an_output_that_would_harm_or_fail_is_refused_before_any_run(quince, output):
    options = [*with_simulator(quince), "--template", "deck", "-o", output]
    (quince.folder / "study").mkdir()
    (quince.folder / "deck").write_text("{m}")
    (quince.folder / "p.csv").write_text("a,b,m\n0,0,tin\n0,1,tin\n")
    named = output.removeprefix("text")
    assert named in quince.refusal("evaluate", "p.csv", *options)
    assert named in quince.refusal("run", "--domain=box:a=0..1,b=0..1,m=u|v", "-n3", *options)
    assert not calls_in(quince.folder)


def test_runs_outlive_a_result_that_cannot_be_written(quince):
    evaluate = ["evaluate", quince.write("p.csv", "x", [4, 5]), "--command", "echo {x}"]
    message = quince.refusal(*evaluate, "-o", "/dev/full")
    (folder,) = quince.folder.glob("quince-runs-*")
    assert folder.name in message and (folder / "runs.csv").read_text() == "x,y\n4,4\n5,5\n"


def test_curves_are_interpolated_to_common_places_and_fitted_together(quince):
    steps = 'for (t = 0; t < 2; t += 0.01 + {k} / 300) printf "%g;%.9g;7\\n", t, exp(-{k} * t)'
    script = f"awk 'BEGIN {{ print \"time;speed;other\"; {steps} }}' | tr . , > curve.csv"
    (quince.folder / "sim.sh").write_text(script)
    options = ["--command", "sh sim.sh", "--template", "sim.sh", "--result-file", "curve.csv"]
    options += ["--along", "time", "--result", "speed", "--domain", "box:k=0.5..3", "-n", 12]
    quince.run("run", *options, "--at", "0..1.5:step=0.1")
    runs = table_of(quince.folder)
    times = np.arange(16) / 10
    assert list(runs)[1:] == [f"speed@{t:g}" for t in times]
    assert runs.values[:, 1:] == pytest.approx(np.exp(-np.outer(runs.k, times)), abs=1e-3)
    assert quince.json("inspect", "study/model.json")["curve"]
    short = quince.refusal("run", *options, "--at", "1,3", "--dir", "long")
    assert "does not span the curve" in short


@pytest.mark.skipif(not shutil.which("ccx"), reason="Debian 13 does not have CalculiX")
def test_calculix_agrees_with_beam_theory(quince):
    shutil.copytree(EXAMPLES / "beam", quince.folder, dirs_exist_ok=True)
    quince.run("run", "beam.toml")
    runs = table_of(quince.folder, "beam/runs.csv")
    bending = 200 / (3 * 210e9 * runs.width * runs.height**3 / 12)
    assert len(runs) == 24 and runs.sag.values == pytest.approx(bending, rel=0.02)
    assert runs.stretch.values == pytest.approx(80 * runs.expansion, rel=0.02)
