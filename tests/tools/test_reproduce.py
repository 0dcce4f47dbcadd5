"""The quick mode of quince-reproduce, against values that were worked out by other means."""

import math
from pathlib import Path

import pytest


@pytest.fixture
def reproduce(quince):
    quince.program = str(Path(quince.program).with_name("quince-reproduce"))
    return quince


def sections_of(reproduce, paper):
    findings = reproduce.json(paper)
    assert findings["unexplained"] == 0
    assert findings["agreeing"] > findings["explained"]
    return findings["sections"]


def rows_of(sections, title):
    (section,) = (one for one in sections if one["title"].startswith(title))
    return [dict(zip(section["columns"], row, strict=True)) for row in section["rows"]]


def test_greedy_packing_is_at_its_best_on_the_centred_grids(reproduce):
    rows = rows_of(sections_of(reproduce, "greedy-packing"), "Figures 1 and 2")
    best = [row["n"] for row in rows if row["n"] >= 5 and row["greedy"] < 1.5]
    assert best == [5, 9, 13, 25, 41, 81]


def test_the_triangle_paper_has_min_for_max(reproduce):
    _, right, skinny, _ = rows_of(sections_of(reproduce, "triangles"), "Remark 3.10")
    assert [right["ours"], skinny["ours"]] == pytest.approx([math.sqrt(10), 24.811488947], rel=1e-5)
    assert skinny["paper"] < skinny["ours"] / 2


def test_the_lattice_paper_misses_the_best_parameter_in_five_cells(reproduce):
    verdicts = [row["ours is"] for row in rows_of(sections_of(reproduce, "lattices"), "Table 3")]
    assert (verdicts.count("equal"), verdicts.count("better"), len(verdicts)) == (43, 5, 48)


def test_riesz_nodes_give_the_best_conditioned_stencils(reproduce):
    sections = sections_of(reproduce, "variable-density")
    assert len(sections[-1]["rows"]) == 3
    for _, riesz, grid, halton, *_ in sections[-1]["rows"]:
        assert riesz < min(grid, halton)


def test_people_get_the_papers_value_beside_ours_and_the_reason(reproduce):
    text = " ".join(reproduce.run("greedy-packing", "figures").stdout.split())
    assert "DIFFERS Its covering radius at n = 80. Paper: 0.0913. Ours: 0.09" in text
    assert "many ties" in text
    assert "no part 'x'" in reproduce.refusal("lattices", "x", status=2)


def test_the_atmosphere_stands_on_the_relief_that_is_given(reproduce):
    counts = []
    for height in (-6371.22, -12742.44):  # Smooth globes of radius 0.9 and 0.8.
        reproduce.write("relief.csv", "a,b,c,d", [[height] * 4] * 3)
        findings = reproduce.json("variable-density", "examples", "--relief", "relief.csv")
        counts.append(rows_of(findings["sections"], "Section 4.1")[0]["ours"])
    assert counts[1] / counts[0] == pytest.approx((1.1**3 - 0.8**3) / (1.1**3 - 0.9**3), rel=0.1)
