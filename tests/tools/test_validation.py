"""The reported error is that between the runs, however they lie, and the verdict follows it."""

import json

import numpy as np
import pytest

SPLINE = ("--model", "rbf", "--kernel", "thin-plate")
PLAIN = ("--model", "gp")


def waves(x):
    return np.cos(7 * x[:, 0] - 5 * x[:, 1]) + np.sin(13 * x[:, 1] + 2 * x[:, -1])


def fitted(quince, x, used, *options, truth=waves):
    names = ",".join([*"abcdef"[: x.shape[1]], "v"])
    rows = quince.write("rows.csv", names, np.c_[x, truth(x)])
    test = quince.write("used.csv", names, np.c_[used, truth(used)])
    return quince.json("fit", rows, "--test", test, "-o", "m.json", *options)["outputs"][0]


def laid_out(kind, random):
    x = random.random((210, 2))
    if kind == "lines":
        x[:, 1] = np.arange(210) % 7 / 6 + 0.003 * np.sin(8 * x[:, 0])
    if kind == "clusters":
        x = np.tile(x[:35], (6, 1)) + random.normal(0, 0.002, x.shape)
    return x


@pytest.mark.parametrize("model", [SPLINE, PLAIN, (*SPLINE, "--solver", "local")])
@pytest.mark.parametrize("kind", ["lines", "clusters", "random"])
def test_the_reported_error_is_that_in_the_domain(quince, kind, model):
    random = np.random.default_rng(0)
    x, used = laid_out(kind, random), random.random((600, 2))
    output = fitted(quince, x, used, *model, "--domain", "box:a=0..1,b=0..1")
    assert 1 / 4 < output["validation"]["rmse"] / output["test"]["rmse"] < 4
    assert ("neighbours" in output["validation"]["held_out"]) == (kind != "random")
    if kind != "random":
        assert output["loo"]["rmse"] < output["test"]["rmse"] / 3


@pytest.mark.parametrize("domain", [(), ("--domain", "sphere:3")])
def test_a_model_of_a_surface_is_judged_on_it(quince, domain):
    x = np.random.default_rng(0).normal(size=(900, 3))
    x /= np.linalg.norm(x, axis=1)[:, None]
    names = "x,y,z,v"
    files = [
        quince.write(f"{k}.csv", names, np.c_[p, waves(p / 4)])
        for k, p in enumerate((x[:500], x[500:]))
    ]
    output = quince.json("fit", files[0], "--test", files[1], "--isotropic", *domain)["outputs"][0]
    assert output["verdict"]["grade"] == "good"
    assert 1 / 3 < output["validation"]["rmse"] / output["test"]["rmse"] < 3


def test_groups_are_held_out_whole_and_are_no_input(quince):
    random = np.random.default_rng(0)
    x, batch = random.random((60, 2)), np.arange(60) % 5
    y = waves(x / 3) + random.normal(0, 0.05, 60)
    rows = "".join(f"lot {k},{a},{b},{v}\n" for k, (a, b), v in zip(batch, x, y, strict=True))
    (quince.folder / "t.csv").write_text("lot,a,b,v\nlot 9,,0,0\n" + rows)
    fixed = ("--length-scale", 0.5, "--variance", 1, "--noise", 0.01)
    report = quince.json("fit", "t.csv", "--group", "lot", *fixed)
    assert report["inputs"] == ["a", "b"]
    errors = []
    for k in range(5):
        rest = quince.write("rest.csv", "a,b,v", np.c_[x, y][batch != k])
        lot = quince.write("lot.csv", "a,b,v", np.c_[x, y][batch == k])
        errors.append(quince.json("fit", rest, "--test", lot, *fixed)["outputs"][0]["test"]["rmse"])
    found = report["outputs"][0]["validation"]
    assert found["rmse"] == pytest.approx(np.sqrt(np.mean(np.square(errors))))
    assert "groups" in found["held_out"]
    assert "twice" in quince.refusal("fit", "t.csv", "--group", "lot", "--inputs", "lot,a")
    one = quince.write("one.csv", "lot,a,b,v", np.c_[np.ones(60), x, y])
    assert "two groups" in quince.refusal("fit", one, "--group", "lot")


def test_a_refit_keeps_the_groups_or_says_that_it_cannot(quince):
    random = np.random.default_rng(0)
    x, lot = random.random((40, 2)), np.arange(40) // 8
    y = np.sin(3 * x.sum(1)) + random.normal(0, 0.3, 5)[lot]
    runs = quince.write("runs.csv", "lot,a,b,y", np.c_[lot, x, y])
    fixed = ("--length-scale", 0.5, "--variance", 1, "--noise", 0.01)
    first = quince.json("fit", runs, "--group", "lot", *fixed, "-o", "m.json")["outputs"][0]
    again = quince.json("fit", runs, "--from", "m.json")["outputs"][0]
    assert again["validation"]["rmse"] == pytest.approx(first["validation"]["rmse"])
    assert "groups" in again["validation"]["held_out"]
    bare = quince.write("bare.csv", "a,b,y", np.c_[x, y])
    assert "fitted with groups" in quince.run("fit", bare, "--from", "m.json").stderr


def test_a_fitted_process_is_the_textbooks_times_its_widening(quince):
    random = np.random.default_rng(0)
    x, used = random.random((24, 5)), random.random((50, 5))
    output = fitted(quince, x, used, *PLAIN, "--noise", 0, truth=lambda x: np.exp(2 * x.sum(1)))
    assert output["widening"] > 1.2
    widened = quince.table("predict", "m.json", "used.csv")[:, -2:]
    quince.run("export", "m.json", "-o", "m.py")
    exported = quince.imported("m.py").predict(used, return_std=True)
    assert np.ravel(exported[1]) == pytest.approx(widened[:, 1], rel=1e-5)

    lengths = ",".join(map(str, output["length_scales"]))
    fixed = ("--length-scale", lengths, "--variance", output["variance"], "--noise", 0)
    assert quince.json("fit", "rows.csv", *fixed, "-o", "m.json")["outputs"][0]["widening"] == 1
    textbook = quince.table("predict", "m.json", "used.csv")[:, -2:]
    assert widened == pytest.approx(textbook * [1, np.sqrt(output["widening"])], rel=1e-4)


def test_the_default_is_automatic_unless_one_process_is_described(quince):
    x = np.random.default_rng(0).random((20, 2))
    rows = quince.write("t.csv", "a,b,v", np.c_[x, waves(x / 4)])

    def model(*options):
        return quince.json("fit", rows, *options)["model"]

    assert model("-o", "auto.json") == model("--noise", 0) == model("--from", "auto.json") == "auto"
    assert model("--kernel", "matern52", "-o", "gp.json") == model("--from", "gp.json") == "gp"
    assert model("--from", "auto.json", "--length-scale-start", 1) == "gp"


def test_error_bars_that_are_said_to_hold_do(quince):
    claims = []
    for seed in range(6):
        random = np.random.default_rng(seed)
        x, used = random.random((25 + 15 * seed, 4)), random.random((500, 4))
        output = fitted(quince, x, used, *PLAIN, truth=lambda x: waves(x / 3) * x[:, 2])
        blind = quince.json("fit", "rows.csv", *PLAIN)["outputs"][0]["verdict"]["text"]
        claims += [output["test"]["coverage95"]] if "error bars hold" in blind else []
    assert claims
    assert min(claims) >= 0.85


def test_a_short_cycle_is_found_beside_another_input(quince):
    random = np.random.default_rng(1)
    day, load = np.arange(700.0), random.random(700)
    y = 3 * np.sin(day) + day / 100 + 2 * load + random.normal(0, 0.3, 700)
    rows = quince.write("t.csv", "load,day,y", np.c_[load, day, y])
    assert quince.json("fit", rows, *PLAIN)["outputs"][0]["loo"]["rmse"] < 1


def test_a_function_with_two_scales_gets_a_member_for_each(quince):
    x, used = np.linspace(0, 1, 40)[:, None], np.linspace(0.01, 0.99, 300)[:, None]

    def truth(x):
        return np.exp(3 * x[:, 0]) + 0.3 * np.sin(60 * x[:, 0])

    plain = fitted(quince, x, used, *PLAIN, truth=truth)
    assert fitted(quince, x, used, truth=truth)["test"]["rmse"] < plain["test"]["rmse"] / 5


@pytest.mark.parametrize("is_map", [True, False])
def test_a_spline_keeps_the_distances_that_validate_better(quince, is_map):
    random = np.random.default_rng(0)
    x, used = (random.random((rows, 2)) * [20, 1] for rows in (400, 300))
    units = [1, 1] if is_map else [20, 1]
    output = fitted(quince, x, used, *SPLINE, truth=lambda x: waves(x / units / 4))
    assert json.loads((quince.folder / "m.json").read_text())["options"]["isotropic"] == is_map
    assert output["test"]["q2"] > 0.99


def test_an_rbfs_length_scale_grows_while_the_error_falls(quince):
    x = np.stack(np.meshgrid(*2 * [np.linspace(0, 1, 22)]), -1).reshape(-1, 2)
    used = np.random.default_rng(0).random((300, 2))
    errors = [
        fitted(quince, x, used, "--model", "rbf", "--kernel", "gaussian", *fixed)["test"]["rmse"]
        for fixed in [(), *(("--length-scale", scale) for scale in (0.15, 0.2, 0.3))]
    ]
    assert errors[0] < 3 * min(errors[1:])


def test_an_order_of_convergence_goes_on_beyond_the_dense_solver(quince):
    options = "--function franke --designs grid -n 4225,16641 --models rbf --kernels matern52"
    dense, large = quince.json("compare", *options.split(), "--length-scale", 0.5, "--isotropic")[
        "rows"
    ]
    assert (dense["solver"], large["solver"]) == ("dense", "global")
    # Half the spacing, for a native space of the order 3.5.
    assert dense["rmse"] / large["rmse"] > 2**3.5
