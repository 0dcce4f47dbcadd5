"""A table keeps its spelling and its units, and rows that are no runs are not fitted."""

import csv
import datetime
import gzip
import io
import itertools
import json
import zipfile

import numpy as np
import openpyxl
import pytest

N = 24
A, B = np.random.default_rng(3).random((2, N)).round(4)
Y = (1350 + 30 * A + 20 * B**2).round(3)
RUNS = [list(row) for row in zip(A.tolist(), B.tolist(), Y.tolist(), strict=True)]
LEVELS = [
    "1.10",
    "1.1",
    "007",
    "7",
    "12E3",
    "+4",
    "5%",
    "1_2",
    "a, b",
    "é;",
    "=x",
    "_x0041_",
    "2.0",
]


def write(quince, name, rows):
    path = quince.folder / name
    if name.endswith(".xlsx"):
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        for cell in itertools.chain(*book.active.rows):
            if isinstance(cell.value, str):
                cell.value, cell.data_type = cell.value.replace("_x", "_x005F_x"), "s"
        book.save(path)
        return name
    text = io.StringIO()
    csv.writer(text, delimiter="\t" if name.endswith(".tsv") else ",").writerows(rows)
    data = text.getvalue().encode()
    path.write_bytes(gzip.compress(data) if name.endswith(".gz") else data)
    return name


def printed(quince, *arguments):
    """The rows that a command prints, without the guard before what looks like a formula."""
    rows = csv.reader(io.StringIO(quince.run(*arguments).stdout))
    return [[cell.removeprefix("'") for cell in row] for row in rows]


def fitted(quince, rows, *options):
    """The data of the model of a table."""
    quince.run("fit", write(quince, "t.csv", rows), "--model", "gp", *options, "-o", "m.json")
    return json.loads((quince.folder / "m.json").read_text())["data"]


@pytest.mark.parametrize("seed", range(8))
def test_text_comes_back_from_every_command_and_format(quince, seed):
    random = np.random.default_rng(seed)
    first, second, third = (
        [".csv", ".tsv", ".csv.gz", ".xlsx"][k] for k in (seed % 4, *random.integers(4, size=2))
    )
    levels = [*random.choice(LEVELS[2:], 2, replace=False).tolist(), "1.1", "1.10"]
    unit = str(random.choice(["MPa", "°C", "kg/m³", "µm"]))
    spelling = str(random.choice(["%Y-%m-%d", "%Y/%m/%d", "%Y-%m-%dT%H:%M+02:00"]))
    if ".xlsx" in (second, third):
        spelling = spelling.replace("/", "-")  # A workbook holds a date, and not its marks.
    start = datetime.datetime(2024, 1, 1)
    header = ["level", "p", "when", "took", "lot"]
    units = [["", unit, "", "", ""]] if seed // 4 else []
    rows = [
        [
            levels[k % 4],
            f"{A[k]:.5f}" + ("" if units else f" {unit}"),
            (start + datetime.timedelta(int(300 * B[k]), 60 * k)).strftime(spelling),
            f"{k} days 0{k % 10}:30:00",
            f"{k:03}" if k % 2 else f"{k}.50",
        ]
        for k in range(N)
    ]
    table = write(quince, "t" + first, [header, *units, *rows])
    design = ["design", "--method", "greedy", "--candidates", table, "--inputs", "p,when"]
    quince.run(*design, "-n", N, "-o", "d" + second)
    formula = "p + (level == '1.10')"
    quince.run("evaluate", "d" + second, "--function", formula, "-o", "r" + third)
    columns = ["--inputs", "level,p,when", "--categories", "level"]
    quince.run("fit", "r" + third, *columns, "--model", "gp", "-o", "m.json")

    back = printed(quince, "predict", "m.json", "r" + third)
    assert [row[:5] for row in back[: 1 + len(units)]] == [header, *units]
    runs = back[1 + len(units) :]
    assert sorted(row[:5] for row in runs) == sorted(rows)
    for level, p, *_, mean, _ in runs:
        assert float(mean) == pytest.approx(float(p.split()[0]) + (level == "1.10"), abs=1e-2)
    names, own_units, *points = printed(quince, "suggest", "m.json", "-n", 4)
    assert (names, own_units) == (header[:3], ["", unit, ""])
    for level, _, when in points:
        assert level in levels and datetime.datetime.strptime(when, spelling)


def test_levels_of_a_domain_keep_their_spelling(quince):
    domain = "box:v=1.1|1.10|01:category,a=0..1"
    quince.run("design", "--domain", domain, "-n", 12, "-o", "d.csv")
    quince.run("evaluate", "d.csv", "--function", "a + (v == '1.10')", "-o", "r.csv")
    summary = quince.json("fit", "r.csv", "--domain", domain, "--model", "gp")
    assert summary["inputs"] == ["v=1.1", "v=1.10", "v=01", "a"]
    assert ":category" in quince.refusal("design", "--domain", "box:v=1.1|1.10|2", "-n", 2)


def test_a_simulator_gets_the_spelling_and_a_format_gets_the_number(quince):
    rows = [["v", "w", "lot", "x"], ["1.10", "1.1", "007", "0.50"], ["1.9", "1.10", "12", "2.0"]]
    (quince.folder / "s.sh").write_text(f'echo "$@" >> {quince.folder}/got; echo 1')
    command = ["--command", "sh {here}/s.sh {v} {w} {lot} {x:.3f}", "--dir", "runs"]
    assert [
        row[:4] for row in printed(quince, "evaluate", write(quince, "t.csv", rows), *command)
    ] == rows
    quince.run("evaluate", "t.csv", *command)
    assert (quince.folder / "got").read_text() == "1.10 1.1 007 0.500\n1.9 1.10 12 2.000\n"


@pytest.mark.parametrize("query", [[["kPa", ""], [1, 1]], [["[kPa]", "-"], [1, 1]], [["1 kPa", 1]]])
def test_a_row_of_units_stays_with_the_model(quince, query):
    assert fitted(quince, [["a", "b", "y"], ["bar", "-", "W"], *RUNS])["units"] == {
        "a": "bar",
        "y": "W",
    }
    message = quince.refusal("predict", "m.json", write(quince, "q.xlsx", [["a", "b"], *query]))
    assert "is in kPa, and the model has it in bar" in message


@pytest.mark.parametrize(
    "figures",
    [[np.sum], [np.mean], [np.sum, np.mean], [np.min, np.max, np.mean, np.median, np.std]],
)
@pytest.mark.parametrize("labels", ["names", "levels", "numbers", "none"])
def test_rows_that_sum_up_the_others_are_left_out(quince, figures, labels):
    firsts = {"names": [f"S{k}" for k in range(N)], "levels": "pq" * N, "numbers": range(1, N + 1)}
    rows = [[first, *row] for first, row in zip(firsts.get(labels, [""] * N), RUNS, strict=False)]
    for k, figure in enumerate(figures):
        rows.append(["合計" + "*" * k, *(f"{value:.6g}" for value in figure(RUNS, axis=0))])
    table = [row[labels == "none" :] for row in [["run", "a", "b", "y"], *rows]]
    assert fitted(quince, table)["y"] == [Y.tolist()]


def test_subtotals_are_left_out_and_a_centre_point_is_a_run(quince):
    rows = [["metal", "a", "b", "y"]]
    for name, part in (("tin", RUNS[:10]), ("lead", RUNS[10:])):
        rows += [[name, *row] for row in part] + [[f"{name} Summe", *np.sum(part, axis=0)]]
    assert fitted(quince, [*rows, ["Gesamt", *np.sum(RUNS, axis=0)]])["y"] == [Y.tolist()]
    corners = [*itertools.product([0.125, 0.375], repeat=3), (0.25,) * 3]
    rows = [["a", "b", "c", "y"], *([*x, np.dot(x, [1.01, 2.02, 3.03])] for x in corners)]
    assert len(fitted(quince, rows)["y"][0]) == 9
    for count in (4, 9, 20):
        rows = [["name", "a", "y"], *([f"S{k}", k / 7, k / 3] for k in range(count))]
        assert len(fitted(quince, rows)["y"][0]) == count


def test_a_level_that_is_the_sum_of_those_before_it_is_a_run(quince):
    doses = np.log([0.01, 0.1, 1, 10] * 3)
    rows = [[f"S{k}", dose, "NaN" if k == 4 else k + dose] for k, dose in enumerate(doses)]
    assert fitted(quince, [["name", "dose", "y"], *rows])["failed"] == [[doses[4]]]


@pytest.mark.parametrize("mark", [-1, 0, 99999, 1e30])
def test_a_value_that_repeats_far_from_the_others_is_asked_about(quince, mark):
    rows = [["a", "b", "y"], *([a, b, mark] for a, b, _ in RUNS[:3]), *RUNS[3:]]
    assert f"--failed={mark}" in quince.refusal("fit", write(quince, "t.csv", rows))
    assert len(fitted(quince, rows, "--failed", "none")["y"][0]) == N
    data = fitted(quince, rows, f"--failed={mark}", "--test", "t.csv")
    assert (data["y"], data["failed"]) == ([Y[3:].tolist()], [A[:3].tolist(), B[:3].tolist()])
    assert fitted(quince, rows, "--from", "m.json")["y"] == data["y"]


def test_a_floor_and_a_replicate_are_no_marks(quince):
    floored = [[a, b, max(y, 1365)] for a, b, y in RUNS]
    assert len(fitted(quince, [["a", "b", "y"], *floored])["y"][0]) == N
    assert len(fitted(quince, [["a", "b", "y"], *RUNS, [2, 2, 0], [2, 2, 0]])["y"][0]) == N + 2


@pytest.mark.parametrize("name", ["t.csv", "t.xlsx"])
def test_runs_with_an_empty_output_are_pending(quince, name):
    domain = ["--domain", "box:a=0..1,b=0..1"]
    fitted(quince, [["a", "b", "y"], *RUNS], *domain)
    planned = quince.table("suggest", "m.json", "-n", 2)
    after = quince.table("suggest", "m.json", "--pending", quince.write("p.csv", "a,b", planned))
    rows = [["a", "b", "y"], *RUNS, *([*row, None] for row in planned.tolist())]
    copy = ["--function", 1, "--name", "one", "-o", "again-" + name]
    quince.run("evaluate", write(quince, name, rows), *copy)
    quince.run("fit", "again-" + name, *domain, "--outputs", "y", "--model", "gp", "-o", "m.json")
    data = json.loads((quince.folder / "m.json").read_text())["data"]
    assert "failed" not in data and np.allclose(data["pending"], planned.T)
    assert quince.table("suggest", "m.json") == pytest.approx(after, abs=1e-3)


def test_the_exports_of_optuna_and_dakota_say_their_outputs(quince):
    header = ["number", "value", "datetime_start", "duration", "params_a", "params_b", "state"]
    rows = [
        [k, y, f"2024-03-01 10:{k:02}:00.5", f"0 days 00:00:{k:02}.25", a, b, "COMPLETE"]
        for k, (a, b, y) in enumerate(RUNS)
    ]
    rows[0][1::5] = ["", "FAIL"]
    data = fitted(quince, [header, *rows])
    assert (data["inputs"], data["outputs"]) == (["params_a", "params_b"], ["value"])
    assert data["failed"] == [[A[0]], [B[0]]]
    rows = [[k + 1, "NO_ID", *row, 2 * row[2]] for k, row in enumerate(RUNS)]
    header = ["%eval_id", "interface", "a", "b", "response_fn_1", "response_fn_2"]
    assert fitted(quince, [header, *rows])["outputs"] == header[4:]
    assert "--outputs" in quince.refusal(
        "fit", write(quince, "t.csv", [[*header[:4], "m", "s"], *rows])
    )


@pytest.mark.parametrize(
    ("condition", "count"),
    [("a + b == 0.3", 4), ("a + b - 0.3 <= 0", 10), ("a + b > 0.3", 6), ("-a^2 * 3 != -0.03", 12)],
)
def test_every_condition_allows_for_rounding(quince, condition, count):
    domain = "box:a=0|0.1|0.2|0.3,b=0|0.1|0.2|0.3,c=p|q"
    where = f"c == p || {condition}"
    rows = printed(quince, "design", "--domain", domain, "--where", where, "-n", 16 + count)
    assert len({tuple(row) for row in rows if row[2] == "q"}) == count
    assert quince.refusal("design", "--domain", domain, "--where", where, "-n", 17 + count)


def test_too_many_levels_or_inputs_are_refused_by_name(quince):
    rows = [["lot", "y"], *([f"L{k // 2}", k] for k in range(2002))]
    assert "'lot' has 1001 levels" in quince.refusal("fit", write(quince, "t.csv", rows))
    wide = [[f"c{j}" for j in range(10_002)], *np.random.default_rng(0).random((2, 10_002))]
    assert "'c0' to 'c10000'" in quince.refusal("fit", write(quince, "t.csv", wide))
    assert "'c10000'" in quince.refusal("fit", "t.csv", "--inputs", ",".join(wide[0][:-1]))


@pytest.mark.parametrize("second", ["float,int,double", "Kelvin,Pascal,percent", "K,1,W"])
def test_a_row_that_describes_the_names_is_no_header(quince, second):
    assert fitted(quince, [["a", "b", "y"], second.split(","), *RUNS])["inputs"] == ["a", "b"]
    title = ["Pump test", " rig 4", " March"]
    assert fitted(quince, [title, ["a", "b", "y"], *RUNS])["inputs"] == ["a", "b"]
    rows = [["a", "y"], ["input", "output"], *(row[1:] for row in RUNS)]
    assert "Line 1 or line 2" in quince.refusal("fit", write(quince, "t.csv", rows))


def test_a_formula_compares_as_a_condition_does(quince):
    table = write(quince, "t.csv", [["a", "b", "v"], [0.1, 0.2, "1.1"]])
    assert (
        quince.table("evaluate", table, "--function", "(a + b == 0.3) + (v == '1.10')")[0, 3] == 1
    )


def sheet_with(quince, cell, style="General", change=("", "")):
    """A workbook with a cell B2 of any XML, and the arguments that print it."""
    book = openpyxl.Workbook()
    book.active.append(["a", "b"])
    book.active.append([0.5, 12345])
    book.active["B2"].number_format = style
    book.save(quince.folder / "plain.xlsx")
    with (
        zipfile.ZipFile(quince.folder / "plain.xlsx") as plain,
        zipfile.ZipFile(quince.folder / "t.xlsx", "w") as changed,
    ):
        for name in plain.namelist():
            text = plain.read(name).decode().replace('t="n"><v>12345</v>', cell)
            changed.writestr(name, text.replace(*change))
    return ["evaluate", "t.xlsx", "--function", "a"]


@pytest.mark.parametrize(
    ("cell", "style", "text"),
    [
        ('t="b"><v>false</v>', "General", "FALSE"),
        ('t="str"><f>A1</f><v>_x0041__x005F_x0042_</v>', "General", "A_x0042_"),
        ("><v>1.25</v>", 'd "days" h:mm', "1.25"),
        ("><v>45363</v>", "d/m h:mm", "2024-03-12"),
        ("><v>1.1</v>", "0.00", "1.10"),
        ("><v>1.125</v>", "0.00", "1.125"),
        ("><v>7</v>", "000", "007"),
    ],
)
def test_a_workbooks_cells_follow_the_standard(quince, cell, style, text):
    assert printed(quince, *sheet_with(quince, cell, style))[1][1] == text


@pytest.mark.parametrize("number", [34, 35, 55, 71, 81])
def test_the_built_in_dates_of_asian_workbooks_are_dates(quince, number):
    change = ('numFmtId="14"', f'numFmtId="{number}"')
    assert (
        printed(quince, *sheet_with(quince, "><v>45363</v>", "mm-dd-yy", change))[1][1]
        == "2024-03-12"
    )


@pytest.mark.parametrize(
    "cell", ["><f>A2*2</f><v>0</v>", 't="str"><f>A2*2</f>', 't="str"><v>2,375</v>']
)
def test_a_cell_whose_value_is_not_known_is_refused(quince, cell):
    assert "B2" in quince.refusal(*sheet_with(quince, cell))


def test_a_refit_and_a_calibration_refuse_another_unit(quince):
    rows = "".join(f"{k % 5},{k // 5},{k % 5 + 2 * (k // 5)}\n" for k in range(20))
    (quince.folder / "runs.csv").write_text("load,k,y\nkN,mm,MPa\n" + rows)
    (quince.folder / "other.csv").write_text("load,k,y\nN,mm,MPa\n" + rows)
    (quince.folder / "measured.csv").write_text("load,y\nkN,kPa\n1,3000\n2,4100\n3,4900\n")
    quince.run("fit", "runs.csv", "--model", "gp", "-o", "m.json")
    assert "is in N, and the model has it in kN" in quince.refusal(
        "fit", "other.csv", "--from", "m.json"
    )
    message = quince.refusal("calibrate", "--model", "m.json", "--measured", "measured.csv")
    assert "is in kPa, and the model has it in MPa" in message


def test_results_that_wait_for_another_output_are_counted(quince):
    rows = "".join(f"{k},{k * k},{k if k < 9 else ''}\n" for k in range(12))
    (quince.folder / "runs.csv").write_text("x,y,z\n" + rows)
    fit = ("fit", "runs.csv", "--inputs", "x", "--model", "gp", "--outputs")
    assert "'y' has 12 results, of which 9 are fitted" in quince.run(*fit, "y,z").stderr
    assert quince.json(*fit, "y")["design"]["points"] == 12
