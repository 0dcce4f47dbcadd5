"""evaluate --command, with small shell scripts as simulators."""

import csv
import io
import json
import os
import signal
import subprocess
import time
from pathlib import Path

import pytest


def rows_of(text):
    return list(csv.DictReader(io.StringIO(text)))


def evaluate(quince, script, *options, points="x\n1\n2\n3\n", status=0):
    """The script is a template, and so may hold {x}."""
    (quince.folder / "points.csv").write_text(points)
    (quince.folder / "sim.sh").write_text(script)
    command = ["--command", "sh sim.sh", "--template", "sim.sh", "--dir", "work"]
    return quince.run("evaluate", "points.csv", *command, *options, status=status)


def log_of(quince):
    lines = (quince.folder / "work" / "log.jsonl").read_text().splitlines()
    return {entry["run"]: entry for entry in map(json.loads, lines)}


def processes_in(folder):
    """Those whose current folder is in this one."""
    found = []
    for link in Path("/proc").glob("[0-9]*/cwd"):
        try:
            if os.readlink(link).startswith(str(folder)):
                found.append(int(link.parent.name))
        except OSError:
            continue
    return found


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def test_templates_keep_other_braces_and_take_formats(quince):
    (quince.folder / "deck").write_text("{x1} {x10} {{x1}} {x1:8.3f} {n} {n:03d} {a: 1} {run} {")
    points = "x1,x10,n\n0.1,0.30000000000000004,7\n"
    evaluate(quince, "echo 1", "--template", "deck", points=points)
    folder = quince.folder / "work" / "run-0001"
    assert (
        folder / "deck"
    ).read_text() == "0.1 0.30000000000000004 {0.1}    0.100 7 007 {a: 1} 1 {"
    assert json.loads((folder / "inputs.json").read_text()) == {"x1": 0.1, "x10": 0.1 + 0.2, "n": 7}


def test_a_value_arrives_as_one_argument_and_no_shell_sees_it(quince):
    levels = ["a b; touch hit", "$(touch hit)", "`touch hit` 'q'", "{run}"]
    (quince.folder / "points.csv").write_text("m\n" + "".join(f'"{m}"\n' for m in levels))
    (quince.folder / "args.sh").write_text('printf %s "$1" > got; echo $#')
    result = quince.run(
        "evaluate", "points.csv", "--command", "sh {here}/args.sh {m}", "--dir", "w"
    )
    assert [row["y"] for row in rows_of(result.stdout)] == ["1"] * 4
    assert [path.read_text() for path in sorted(quince.folder.glob("w/*/got"))] == levels
    assert not list(quince.folder.rglob("hit"))


@pytest.mark.parametrize(
    ("printed", "options", "expected"),
    [
        (
            "a = 9\nmax_a = 8\na: 1.5D+2 V\nb=-2, c=3",
            ["--result=a", "--result=b"],
            {"a": 150, "b": -2},
        ),
        ('{"r": {"a": 2}, "a": 1}', ["--result=a", "--result=r.a"], {"a": 1, "r.a": 2}),
        ("t,a\n0,5\n1,6\n", ["--result=a"], {"a": 6}),
        (" t  a\n -- --\n 0  5\n 1  7\nall done", ["--result=a"], {"a": 7}),
        ("t a\n0 5\n1 6\n\nTimes\nranks\tseconds\n4\t37", ["--result=a"], {"a": 6}),
        ("t a\n0 5\n1 6\n\nt b\n0 7\n1 8", ["--result=a"], {"a": 6}),
        ("u a\n1 5\n\nv b\n2 7", ["--result=a", "--result=b"], {"a": 5, "b": 7}),
        ("t,a\n0,5\n\nranks,seconds\n4,37", ["--result=a"], {"a": 5}),
        ("t   a\n0   5\n\nn   s\n4   9", ["--result=a"], {"a": 5}),
        ("t   a\n0   5\n\nrestarting solver\n9   7", ["--result=a"], {"a": 7}),
        ("t   a\n0   5\n1   6\n\nu v w\n5 5 5\n\n9   7", ["--result=a"], {"a": 7}),
        ("t   a\n0   5\n1   6\n\n     ranks   s\n         2  37", ["--result=a"], {"a": 6}),
        ("t   a\n0   5\n1   6\n\nrestarting solver\n9   7", ["--result=a"], {"a": 7}),
        ("t   a   b\n0   5   1\nnow updating a\n1   6   2", ["--result=a"], {"a": 6}),
        ("t a\n0 5\nsolving for a\nNewton step 3\n1 6", ["--result=a"], {"a": 6}),
        ("t a\n0 5\nsolving for a again\n1 6", ["--result=a"], {"a": 6}),
        ("t a b\n0 5 1\nwrote a file\n\ncpu  wall  mem\n0    3     4", ["--result=a"], {"a": 5}),
        ("t,a\n0,5\n1,6\n\nranks,tasks,seconds\n4,2,37", ["--result=a"], {"a": 6}),
        ("t a\n0 5\nthe step is halved\n\n1 6", ["--result=a"], {"a": 6}),
        ("t\tlift force\ta\n0\t1\t2", ["--result=a"], {"a": 2}),
        (
            '{"a": 1, "s": "NaN \\" NaN", "e": NaN, "r": {"a": 5, "b": -Infinity}}',
            ["--result=a", "--result=r.a"],
            {"a": 1, "r.a": 5},
        ),
        ("\x1b[1;32ma\x1b[0m = \x1b[1m4.5\x1b[0m", ["--result=a"], {"a": 4.5}),
        ("f3db = 1\nf3db = 2e3 Hz", [r"--result=a=f3db\s*=\s*(\S+)"], {"a": 2000}),
        ("load = 120\nyield load = 355\nΔload = 1", ["--result=load"], {"load": 120}),
        ("应力: 5\n屈服应力: 7", ["--result=应力"], {"应力": 5}),
        ("** a = 1.5\nWarning at step 3: a = 0 here", ["--result=a"], {"a": 1.5}),
        ("[10:02:03] step 1 a = 9\n[10:02:14] step 2 a = 4", ["--result=a"], {"a": 4}),
        ("t = 2 s   a = 3 m, b [kg] = 4", ["--result=a", "--result=b"], {"a": 3, "b": 4}),
        ("it a\n1 5\n2 4\nElapsed 33\nlargest a = 9", ["--result=a"], {"a": 4}),
        ("t;a\r\n0,5;1,25\r\n1,5;2,75\r", ["--result=a"], {"a": 2.75}),
        ('{"final": {"a": 2}}', ["--result=a"], {"a": 2}),
        (" 1.25e+01 mass\n 3.1 cost", ["--result=mass"], {"mass": 12.5}),
        ("load 7.5\r", [r"--result=a=load (\S+)$"], {"a": 7.5}),
        ('done\n{"cost": 2, "r": {"b": 3}, "by": "me"}', [], {"cost": 2, "r.b": 3}),
        ("step 1\n4.5\n", [], {"y": 4.5}),
        ("1, 2", [], {"y1": 1, "y2": 2}),
    ],
)
def test_results_are_found(quince, printed, options, expected):
    result = evaluate(quince, f"cat <<'END'\n{printed}\nEND\n", *options, points="x\n1\n")
    assert {k: float(v) for k, v in rows_of(result.stdout)[0].items()} == {"x": 1, **expected}


def test_a_table_of_two_readings_names_what_settles_it(quince):
    script = "printf 't y\\n0 1\\n\\nSolver restarted\\n5 3\\n'"
    said = evaluate(quince, script, "--result=y", points="x\n1\n").stderr
    assert "give a pattern, or a --result-file" in said


@pytest.mark.parametrize(
    "between",
    ["", "time   u   v", "\nreducing time step", "the time step is cut", "\nwrote a file"],
)
def test_a_curve_goes_on_past_pages_and_messages(quince, between):
    rows = [f"{t:4}{2 * t:4}{3 * t:4}" for t in range(4)]
    printed = "\n".join(["time   u   v", *rows[:2], between, *rows[2:], "Total time elapsed"])
    result = evaluate(quince, f"cat <<'END'\n{printed}\nEND\n", "--along=time", points="x\n1\n")
    curves = {f"{name}@{t}": k * t for name, k in (("u", 2), ("v", 3)) for t in range(4)}
    assert {k: float(v) for k, v in rows_of(result.stdout)[0].items()} == {"x": 1, **curves}


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ("echo y = 1; exit 3", "exit status 3"),
        ("kill -SEGV $$", "signal 11"),
        ("echo y = 1; echo y = diverged", "no number"),
        ("echo y = 1.5e", "no number"),
        ("echo y = 1,5", "no number"),
        ("echo y = 1 234.5", "no number"),
        ("echo y = 1.5 x 10^3", "no number"),
        ("echo y = 1.5 e-3", "no number"),
        ("echo y = nan", "not finite"),
        ("""printf '{"y": 1.2'""", "cut off"),
        ("printf 't,y,z\\n1,2,3\\n4,5'", "cut off"),
        ("printf 't y\\n1 2\\nranks seconds\\n4 37'", "another table"),
        ("printf 't y\\n1 2\\n2 3\\n\\nSolver restarted\\n3 4'", "another table"),
        ("printf 't y\\n1 2\\n2 3\\n\\nSolver restarted\\n9 4'", "another table"),
        ("printf 't y\\n0 1\\n\\nSolver restarted\\n5 3'", "another table"),
        ("printf 't y\\n0 1\\n1 2\\n\\nSolver restarted\\n0 3'", "another table"),
        ("printf 't y\\n0 1\\n1 2\\n\\nNo luck\\nSolver restarted\\n9 3'", "another table"),
        ("printf 't y z\\n1 2 7\\n2 3 8\\nnow updating y\\n9 4 9'", "another table"),
        ("printf 't y\\n1 2\\n2 3\\n\\nu v w\\n5 5 5\\n\\n9 4'", "another table"),
        ("printf 'stage y\\n1 2\\n1 3\\n\\nSolver restarted\\n1 4'", "another table"),
        ("printf 't y z\\n1 2 7\\n2 3 8\\nnow updating y\\n3 4 9'", "another table"),
        ("printf 't y\\n1 2\\n2 3\\n\\nu v w\\n5 5 5\\n\\n3 4'", "another table"),
        ("printf 't y\\n1 2\\ny has diverged'", "no 'y'"),
        ("printf 't,y\\n1,2\\nend,diverged'", "no number"),
        ("""echo '{"y": NaN, "r": {"y": 5}}'""", "not finite"),
        ("echo first y = 1; echo last y = 2", "'first y = #', 'last y = #'"),
        ("""echo '{"a": {"y": 1}, "b": {"y": 2}}'""", "'a.y', 'b.y'"),
        ("echo y = 200 ms; echo y = 1.3 s", "several readings"),
        ("echo y = 1.7e308", "too large"),
        ("true", "no 'y'"),
        ("yes", "printed more than"),
        ("sleep 600 & setsid sleep 600 & wait", "timed out"),
    ],
)
def test_a_bad_run_is_a_nan_row_with_its_cause(quince, fault, cause):
    script = f"if [ {{x}} = 2 ]; then {fault}; else echo y = {{x}}; fi"
    limit = 2 if cause == "timed out" else 100
    result = evaluate(quince, script, "--result", "y", "--jobs", 2, "--timeout", limit)
    assert [row["y"] for row in rows_of(result.stdout)] == ["1", "NaN", "3"]
    assert log_of(quince)[2]["status"] == "failed" and cause in log_of(quince)[2]["cause"]
    assert "1 of 3 runs failed" in result.stderr
    assert processes_in(quince.folder) == []
    assert (quince.folder / "work/run-0002/stdout.txt").stat().st_size <= 1e6


def test_children_that_outlive_a_good_run_are_ended(quince):
    script = "(trap '' TERM; touch up; exec sleep 600) & setsid sleep 600 &\n"
    evaluate(quince, script + "until [ -e up ]; do sleep 0.01; done; echo {x}", points="x\n1\n")
    assert log_of(quince)[1]["status"] == "ok"
    assert processes_in(quince.folder) == []


def test_a_retry_starts_in_an_empty_folder(quince):
    script = "if [ -e ../tried{x} ]; then [ {x} = 1 ] || echo {x} > out; else touch ../tried{x}; echo 9 > out; exit 1; fi"  # fmt: skip # noqa: E501
    result = evaluate(quince, script, "--result-file", "out", "--retries", 1)
    assert [row["y"] for row in rows_of(result.stdout)] == ["NaN", "2", "3"]
    assert [entry["tries"] for entry in log_of(quince).values()] == [2, 2, 2]


@pytest.mark.parametrize("line", ["CPU: 4 s", "ERROR 42", "1,5"])
def test_without_a_name_only_numbers_are_a_result(quince, line):
    assert f"'{line}'" in evaluate(quince, f"echo T = {{x}}; echo {line}", status=1).stderr


@pytest.mark.parametrize("other", ["y = 1.3 s", "limit of y = 5 ms"])
def test_every_run_must_give_a_result_with_the_same_label_and_unit(quince, other):
    script = f"if [ {{x}} = 3 ]; then echo {other}; else echo y = {{x}} ms; fi"
    evaluate(quince, script, "--result", "y", points="x\n1\n")
    result = evaluate(quince, script, "--result", "y")
    assert [row["y"] for row in rows_of(result.stdout)] == ["1", "2", "NaN"]
    assert "and not 'y = # ms'" in log_of(quince)[3]["cause"]


def test_an_old_result_in_a_copied_folder_is_none(quince):
    (quince.folder / "case").mkdir()
    (quince.folder / "case/out").write_text("42")
    options = ["--copy", "case", "--result-file", "case/out"]
    result = evaluate(quince, "[ {x} = 2 ] || echo {x} > case/out", *options)
    assert [row["y"] for row in rows_of(result.stdout)] == ["1", "NaN", "3"]


def test_a_simulator_may_read_its_inputs_from_their_file(quince):
    assert evaluate(quince, "cat inputs.json | sed s/x/cost/").stderr == ""
    assert log_of(quince)[3]["outputs"] == {"cost": 3}


@pytest.mark.parametrize("script", ["echo y = {x}", "echo step = 1; echo {x}"])
def test_a_plain_last_line_is_taken_without_a_word(quince, script):
    assert evaluate(quince, script).stderr == ""


def test_jobs_run_at_once_and_rows_keep_their_order(quince):
    script = "touch ../up{x}; until [ -e ../up1 -a -e ../up2 -a -e ../up3 ]; do sleep 0.01; done\n"
    result = evaluate(
        quince, script + "sleep 0.$((4 - {x})); echo {x}", "--jobs", 3, "--timeout", 30
    )
    assert [row["y"] for row in rows_of(result.stdout)] == ["1", "2", "3"]


def test_standard_input_copies_and_a_launcher(quince):
    (quince.folder / "points.csv").write_text("x\n4\n")
    (quince.folder / "in.txt").write_text("{x}\n")
    (quince.folder / "data").mkdir()
    (quince.folder / "data" / "sum.sh").write_text("read x; echo $((x + EXTRA)) # {x}")
    options = ["--stdin", "in.txt", "--copy", "data/", "--launcher", "env EXTRA=10"]
    result = quince.run("evaluate", "points.csv", "--command", "sh data/sum.sh", *options)
    assert (result.stdout, result.stderr) == ("x,y\n4,14\n", "")
    assert not list(quince.folder.glob("quince-runs-*"))


def test_an_input_that_nothing_names(quince):
    points = "width,x\n1,2\n"
    assert "names the input 'width'" in evaluate(quince, "echo {x}", points=points).stderr
    for slip in ("Width", "widht", "with", " width "):
        message = evaluate(quince, f"echo {{x}} {{{slip}}}", points=points, status=1).stderr
        assert f"has {{{slip}}}" in message and "Write {width}" in message


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--command", "no-such-program {x}"], "cannot start"),
        (["--command", "echo {x} > out"], "no shell"),
        (["--command", "echo '{x}"], "never closed"),
        (["--command", "echo {x:d}"], "no whole number"),
        (["--command", "echo {x}", "--result", "y=("], "cannot be read"),
        (["--command", "echo {x}", "--result", "x"], "name of another column"),
        (["--command", "echo {x}", "--result-file", "../out"], "outside the run's folder"),
        (["--command", "echo {x}", "--jobs", 0], "--jobs"),
        (["--command", "echo {x}", "--dir", "."], "no study's folder"),
    ],
)
def test_refusals(quince, options, words):
    (quince.folder / "runs.csv").write_text("x\n0.5\n")
    assert words in quince.refusal("evaluate", "runs.csv", *options)
    assert [path.name for path in quince.folder.iterdir()] == ["runs.csv"]


def test_when_all_fail_alike_one_output_is_shown_and_mending_is_enough(quince):
    message = evaluate(quince, "echo no licence {x} >&2; exit 1", status=1).stderr
    assert "| no licence 3" in message and "exit status 1" in message
    assert evaluate(quince, "echo {x}").stdout == "x,y\n1,1\n2,2\n3,3\n"


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_a_signal_ends_the_children_and_keeps_what_is_finished(quince, number):
    script = "echo {x} >> ../../calls; [ {x} = 1 -o -e ../../go ] || sleep 600; echo {x}"
    (quince.folder / "points.csv").write_text("x\n1\n2\n3\n")
    (quince.folder / "sim.sh").write_text(script)
    command = [quince.program, "evaluate", "points.csv", "--command", "sh sim.sh"]
    command += ["--template", "sim.sh", "--dir", "work"]
    calls = quince.folder / "calls"
    with subprocess.Popen(
        command,
        cwd=quince.folder,
        stderr=subprocess.DEVNULL,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as study:
        try:
            wait_until(lambda: calls.exists() and calls.read_text() == "1\n2\n")
            assert "Another study" in evaluate(quince, script, status=1).stderr
        finally:
            study.send_signal(number)
    assert study.returncode == -number
    if number == signal.SIGKILL:
        wait_until(lambda: not processes_in(quince.folder))
    assert processes_in(quince.folder) == []
    (quince.folder / "go").touch()
    assert evaluate(quince, script).stdout == "x,y\n1,1\n2,2\n3,3\n"
    assert calls.read_text().split() == ["1", "2", "2", "3"]
