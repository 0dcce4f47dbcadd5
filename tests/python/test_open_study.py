"""A study that is asked and told, decisions under scatter, and outcomes, as Python has them."""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import quince

BOX = "box:t=300..400:step=1,metal=steel|brass"


def cost(t, metal):
    return ((t - 340) / 20) ** 2 + (metal == "steel")


def test_a_study_that_is_asked_and_told_finds_the_best():
    study = quince.Study(BOX, 20, minimize="cost")
    while points := study.ask(4):
        assert study.pending == points
        for point in reversed(points):
            study.tell(point, {"cost": cost(**point)})
    assert (study.best.t, study.best.metal, study.pending) == (340, "brass", [])
    assert len(study.runs) <= 20


def test_another_program_goes_on_from_the_folder(tmp_path):
    first = quince.Study(BOX, minimize="cost", dir=tmp_path / "lab")
    done, failed, late = first.ask(3)
    done["t"] = 333
    first.tell(done, {"cost": cost(**done)})
    first.tell(failed, None)
    del first
    second = quince.Study(BOX, minimize="cost", dir=tmp_path / "lab")
    assert second.pending == [late]
    second.tell(dict(late), {"cost": cost(**late)})
    second.tell({"t": 341, "metal": "brass"}, {"cost": 0.0025})
    assert second.pending == []
    assert list(second.runs["t"]) == [333, failed["t"], late["t"], 341]
    assert (second.best.t, len(second.failures)) == (341, 1)


@pytest.mark.parametrize(
    ("point", "result"),
    [({"t": 350}, {"cost": 1}), ({"t": 350, "metal": "tin"}, {"cost": 1}), (None, {"price": 1})],
)
def test_a_result_that_does_not_fit_is_refused_and_nothing_is_lost(point, result):
    study = quince.Study(BOX, minimize="cost")
    (asked,) = study.ask()
    with pytest.raises(quince.Error):
        study.tell(point or asked, result)
    assert study.pending == [asked]


def test_outcomes_are_checked_and_an_idle_input_needs_no_value(tmp_path):
    options = {"active": "t: metal == brass", "subject_to": "P(ok == pass) >= 0.5", "dir": tmp_path}
    study = quince.Study(BOX, minimize="cost", **options)
    for outcome in (2, "cloudy"):
        with pytest.raises(quince.Error, match="pass or fail"):
            study.tell({"metal": "steel"}, {"cost": 1, "ok": outcome})
    with pytest.raises(quince.Error, match="'t'"):
        study.tell({"metal": "brass"}, {"cost": 1, "ok": True})
    study.tell({"metal": "steel"}, {"cost": 1, "ok": "fail"})
    study.tell({"t": 310, "metal": "brass"}, {"cost": 2, "ok": True})
    assert (tmp_path / "runs.csv").read_text() == "t,metal,cost,ok\n,steel,1,0\n310,brass,2,1\n"


def test_optimize_gives_each_figure_with_its_interval():
    x = quince.design("box:t=0..4", 15)
    model = quince.GaussianProcess(domain="box:t=0..4").fit(x, (x[:, 0] - 2) ** 2)
    best = quince.optimize(model, minimize="mean(y)", scatter={"t": 0.3})
    figure = best.figures["mean(y)"]
    assert figure.value == pytest.approx([0.09], rel=0.01)
    assert figure.lower <= figure.value <= figure.upper
    assert "mean(y)" in best.answer


def test_an_estimator_takes_outcomes_in_words(tmp_path):
    x = pd.DataFrame(np.random.default_rng(0).random((40, 2)), columns=["a", "b"])
    model = quince.AutoGP().fit(x, pd.Series(np.where(x.a > 0.5, "pass", "fail"), name="weld"))
    ends = pd.DataFrame({"a": [0.1, 0.9], "b": [0.5, 0.5]})
    assert np.asarray(model.predict(ends)) == pytest.approx([0, 1], abs=0.05)
    model.save(tmp_path / "weld.json")
    assert quince.load(tmp_path / "weld.json").predict(ends) == pytest.approx(model.predict(ends))


def test_a_released_study_still_waits_for_its_points(tmp_path):
    shutil.copytree(Path(__file__).parents[1] / "studies/samples/lab/study", tmp_path / "lab")
    box = "box:t=300..400:step=5,p=1..5,metal=tin|iron"
    study = quince.Study(box, minimize="cost", dir=tmp_path / "lab")
    waiting = [{"t": 330, "p": 2.2635, "metal": "iron"}, {"t": 340, "p": 1, "metal": "tin"}]
    assert study.pending == waiting
    study.tell(waiting[1], {"cost": 1})
    runs = pd.read_csv(tmp_path / "lab/runs.csv")
    assert len(runs) == 10 and runs.cost.values == pytest.approx((runs.t - 340) ** 2 / 500 + runs.p)
