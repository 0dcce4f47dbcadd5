"""The commands from a design to a model and its uses, as a user runs them."""

import csv
import io
import os
import re
import subprocess

import numpy as np
import pytest

BOX = "box:t=300..400,p=1..5"
FUNCTION = "sin(t / 20) * p"


@pytest.fixture
def runs(quince):
    for name, n, method in [("runs.csv", 40, "auto"), ("test.csv", 50, "random")]:
        points = quince.run("design", "--domain", BOX, "-n", n, "--method", method).stdout
        quince.run("evaluate", "-", "--function", FUNCTION, "-o", name, stdin=points)
    return "runs.csv"


def rows_of(text):
    return list(csv.DictReader(io.StringIO(text)))


def test_a_saved_model_repeats_the_fits_test_scores(quince, runs):
    summary = quince.json("fit", "--model=gp", runs, "--test", "test.csv", "-o", "model.json")
    assert quince.json("inspect", "model.json") == summary
    t, p, y, mean, sd = quince.table("predict", "model.json", "test.csv", "--with-noise").T
    np.testing.assert_allclose(y, np.sin(t / 20) * p, atol=1e-14)
    scores = summary["outputs"][0]["test"]
    assert scores["rmse"] == pytest.approx(np.sqrt(np.mean((y - mean) ** 2)), rel=1e-12)
    assert scores["q2"] == pytest.approx(1 - np.mean((y - mean) ** 2) / np.var(y))
    assert scores["coverage95"] == np.mean(np.abs(y - mean) <= 1.959964 * sd)
    assert scores["rmse"] < 0.05


def test_predict_finds_inputs_by_name_and_keeps_every_row_and_column(quince, runs):
    quince.run("fit", "--model=gp", runs, "-o", "model.json")
    queries = "id,p,t\nfirst,2,350\nsecond,NA,350\nthird,4,320\n"
    result = quince.run("predict", "model.json", "-", "--gradient", "--samples", 2, stdin=queries)
    first, second, _ = rows_of(result.stdout)
    added = ["y_mean", "y_sd", "y_d_t", "y_d_p", "y_sample_1", "y_sample_2"]
    assert list(first) == ["id", "p", "t", *added]
    assert float(first["y_mean"]) == pytest.approx(2 * np.sin(17.5), abs=0.05)
    assert float(first["y_d_p"]) == pytest.approx(np.sin(17.5), abs=0.05)
    assert (second["id"], second["y_mean"]) == ("second", "NaN")
    assert "line 3" in result.stderr


def test_an_rbf_has_a_power_function_and_no_distribution(quince, runs):
    output = quince.json("fit", runs, "--model", "rbf", "-o", "model.json")["outputs"][0]
    assert output["variance"] is output["log_likelihood"] is output["loo"]["coverage95"] is None
    row = rows_of(quince.run("predict", "model.json", runs, "--power").stdout)[0]
    assert list(row)[3:] == ["y_mean", "y_power"]
    assert "RBF" in quince.refusal("predict", "model.json", runs, "--samples", 1)


def test_columns_are_chosen_and_named_in_the_summary(quince):
    x = np.random.default_rng(0).random((20, 2))
    data = quince.write("d.csv", "a,b,y,z,v", np.c_[x, x.sum(1), x.prod(1), np.full(20, 1e-4)])
    summary = quince.json("fit", "--model=gp", data, "--outputs", "y")
    assert (summary["inputs"], summary["left_out"]) == (["a", "b"], ["z", "v"])
    summary = quince.json("fit", "--model=gp", data, "--outputs", "3,4", "--noise-column", "v")
    assert [(each["name"], each["noise"]) for each in summary["outputs"]] == [("y", 0), ("z", 0)]
    summary = quince.json("fit", data, "--outputs", "z", "--kernel", "matern12+gaussian")
    assert [each["kernel"] for each in summary["outputs"][0]["components"]] == [
        "matern12",
        "gaussian",
    ]


def test_categories_become_inputs_and_missing_rows_are_named(quince):
    lines = [f"run{i},{i / 10},{'ab'[i % 2]},{i / 10 + 5 * (i % 2)}" for i in range(12)]
    (quince.folder / "d.csv").write_text("\n".join(["id,x,alloy,y", *lines, "last,2,a,NA"]))
    summary = quince.json("fit", "--model=gp", "d.csv", "-o", "model.json")
    assert (summary["inputs"], summary["left_out"]) == (["x", "alloy=a", "alloy=b"], ["id"])
    assert any("line 14 of d.csv" in warning for warning in summary["warnings"])
    (row,) = rows_of(quince.run("predict", "model.json", "-", stdin="x,alloy\n0.4,b\n").stdout)
    assert float(row["y_mean"]) == pytest.approx(5.4, abs=0.01)
    unseen = quince.run("predict", "model.json", "-", stdin="x,alloy\n0.4,c\n", status=1)
    assert "level 'c'" in unseen.stderr
    assert quince.json("fit", "d.csv", "--from", "model.json")["inputs"] == summary["inputs"]


def test_gradients_are_read_row_for_row(quince):
    x = np.linspace(0, 6, 5)
    data = quince.write("d.csv", "x,y", np.c_[x, np.sin(x)])
    slopes = quince.write("g.csv", "x,y_d_x", np.c_[x, np.cos(x)])
    quince.run("fit", "--model=gp", data, "--gradients", slopes, "--noise", 0, "-o", "model.json")
    predicted = quince.table("predict", "model.json", data, "--gradient")
    np.testing.assert_allclose(predicted[:, -1], np.cos(x), atol=1e-6)
    shuffled = quince.write("h.csv", "x,y_d_x", np.c_[x, np.cos(x)][::-1])
    assert "order of the data" in quince.refusal("fit", data, "--gradients", shuffled)


def test_from_takes_the_settings_and_options_override_them(quince, runs):
    quince.run("fit", runs, "--kernel", "matern32", "--trend", "linear", "-o", "model.json")
    summary = quince.json("fit", "test.csv", "--from", "model.json", "--noise", 0.5)
    output = summary["outputs"][0]
    assert (summary["kernel"], output["trend"]["degree"], output["noise"]) == ("matern32", 1, 0.5)


def test_suggest_and_sensitivity(quince, runs):
    quince.run("fit", "--model=gp", runs, "-o", "model.json")
    t, p = quince.table("suggest", "model.json", "--domain", BOX, "--goal", "minimize")[0]
    assert np.sin(t / 20) * p < -4.99
    indices = quince.json("sensitivity", "model.json", "--domain", BOX)["indices"]
    wave = np.sin(np.linspace(300, 400, 100001) / 20)
    variance = np.mean(wave**2) * (9 + 16 / 12) - (3 * wave.mean()) ** 2
    assert indices[0]["first_order"] == pytest.approx(9 * wave.var() / variance, abs=0.01)


def test_compare_alone_fills_its_table_whatever_the_threads(quince):
    one, three = (quince.json("compare", "--threads", threads)["rows"] for threads in (1, 3))
    for row in one + three:
        assert row.pop("seconds") > 0
        assert row["rmse"] < 0.1 and row["condition_number"] > 1 and row["covering_radius"]["tight"]
    assert one == three
    assert "mesh ratio" in quince.run("compare", "-n", 10).stdout


def test_compare_on_a_table_keeps_going_past_a_failed_cell(quince, runs):
    result = quince.run("compare", "--data", runs, "--designs", "greedy", "-n", "20,41", "--csv")
    good, bad = rows_of(result.stdout)
    assert float(good["rmse"]) < 0.5 and good["error"] == ""
    assert bad["rmse"] == "NaN" and bad["error"] in result.stderr


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("", [], "no rows of data in bad.csv"),
        ("x,y\n1,2\n3\n4,5\n", [], "ine 3"),
        ("x,y\n1,2\ninf,3\n3,4\n", [], "ine 3"),
        ("y\n1\n2\n", [], "no column left to be an input"),
        ("x,y\n1,2\n2,3\n", ["--kernel", "matern"], "Choose from"),
        ("x,y\n1,2\n2,3\n", ["--outputs", "z"], "'z'"),
    ],
)
def test_a_refused_fit_says_why_and_leaves_no_file(quince, text, options, message):
    (quince.folder / "bad.csv").write_text(text)
    assert message in quince.refusal("fit", "bad.csv", "-o", "model.json", *options)
    assert os.listdir(quince.folder) == ["bad.csv"]


def test_wrong_usage_and_wrong_values_have_their_own_statuses(quince):
    assert "--help" in quince.refusal("fit", status=2)
    assert "--help" in quince.refusal("compare", "--no-such-option", status=2)
    assert "at least 1" in quince.refusal("compare", "-n", 0)
    assert "Did you mean 'sobol'" in quince.refusal("compare", "--designs", "sobel")


def groups_in_help(quince, command):
    """The long flags under each heading, in their order."""
    text = quince.run(command, "--help").stdout
    sections = re.findall(r"(?m)^(\S.*):\n((?: .*\n)+)", text)
    flags = {
        name: re.findall(r"(?m)^ {2,10}(?:-\w, ?)?(--[\w-]+)", body) for name, body in sections
    }
    return {name: own for name, own in flags.items() if own and name != "Example"}


def test_help_groups_the_options_with_the_common_ones_first(quince):
    run = groups_in_help(quince, "run")
    assert list(run)[:3] == ["Main options", "Output", "Goals"]
    assert {"--domain", "--points", "--command", "--result"} <= set(run["Main options"])
    assert {"--jobs", "--timeout"} <= set(run["Making the runs"])
    assert "--vary" in groups_in_help(quince, "propagate")["Main options"]
    assert "--length-scale-bounds" in groups_in_help(quince, "fit")["The kernel and its parameters"]
    for command in re.findall(r"(?m)^  ([a-z]+) {2,}", quince.run("--help").stdout):
        groups = groups_in_help(quince, command)
        assert list(groups.items())[-1] == ("General", ["--threads", "--help"]), command
        assert len(groups.get("Main options", [])) < 10, command
        if "Reading tables" in groups:
            assert groups["Reading tables"][-2:] == ["--header", "--no-header"], command


def test_every_command_has_help_with_an_example(quince):
    listing = quince.run("--help").stdout.split("Subcommands:")[1].split("Example:")[0]
    names = [line.split()[0] for line in listing.splitlines() if line[2:3].isalpha()]
    assert {"design", "measure", "evaluate", "fit", "predict", "compare", "info"} <= set(names)
    for name in names:
        assert f"quince {name}" in quince.run(name, "--help").stdout.split("Example:")[1]


@pytest.mark.skipif(os.uname().machine != "x86_64", reason="emulates older x86 processors")
@pytest.mark.skipif("QUINCE_SANITIZED" in os.environ, reason="the emulator cannot hold its shadow")
def test_older_processors_give_the_same_results(quince, runs):
    def on(processor, *arguments):
        command = ["qemu-x86_64", "-cpu", processor, quince.program, *arguments]
        return subprocess.check_output(
            command, cwd=quince.folder, stderr=subprocess.DEVNULL, text=True
        )

    fit = ["fit", "--model=gp", runs, "--noise", "1e-4", "-o", "model.json"]
    quince.run(*fit)
    expected = quince.table("predict", "model.json", "test.csv")
    design = ["design", "--domain", BOX, "-n", "20", "--method", "greedy"]
    for processor, name in [("Nehalem", "ssse3"), ("Haswell", "avx2")]:
        assert name in on(processor, "info", "--json")
        assert on(processor, *design) == quince.run(*design).stdout
        on(processor, *fit)
        text = on(processor, "predict", "model.json", "test.csv")
        np.testing.assert_allclose(
            np.loadtxt(io.StringIO(text), delimiter=",", skiprows=1), expected, atol=1e-6
        )
