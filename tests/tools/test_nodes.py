"""The nodes and stencils commands, checked with SciPy."""

import numpy as np
import pytest
from scipy.interpolate import RBFInterpolator
from scipy.io import mmread
from scipy.linalg import null_space
from scipy.sparse import diags
from scipy.sparse.linalg import spsolve
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist


def place(quince, domain, *options):
    summary = quince.json("nodes", "--domain", domain, *options, "-o", "nodes.csv")
    table = np.loadtxt(quince.folder / "nodes.csv", delimiter=",", skiprows=1, ndmin=2)
    return table[:, :-1], table[:, -1] == 1, summary


def radii(x):
    return np.linalg.norm(x, axis=1)


def assert_meets(x, spacing, summary, spread=0.11):
    distances = KDTree(x).query(x, 5)[0]
    ratios = spacing / distances[:, 1]
    assert ratios.mean() == pytest.approx(1, abs=0.02)
    assert np.ptp(np.percentile(ratios, [5, 95])) < spread
    assert ratios.max() < 1.35
    assert summary["all"]["spacing_ratio"]["mean"] == pytest.approx(ratios.mean())
    fourth = np.mean(distances[:, 4] / distances[:, 1])
    assert summary["all"]["neighbor_ratio_4_1"] == pytest.approx(fourth)


@pytest.mark.parametrize(
    ("domain", "least", "options", "depth"),
    [
        ("cube:1", 0.01, [], lambda x: np.minimum(x, 1 - x).min(axis=1)),
        ("box:a=0..1,b=0..3", 0.04, [], lambda x: np.minimum(x, [1, 3] - x).min(axis=1)),
        ("cube:4", 0.17, [], lambda x: np.minimum(x, 1 - x).min(axis=1)),
        ("ball:3", 0.13, ["--start", "lattice"], lambda x: 1 - radii(x)),
        ("triangle:0,0,1,0,0,1", 0.02, [], lambda x: np.c_[x, 1 - x.sum(axis=1)].min(axis=1)),
        ("simplex:3", 0.03, [], lambda x: x.min(axis=1)),
        ("ball:2", 0.04, ["--where", "y >= 0"], lambda x: np.minimum(1 - radii(x), x[:, 1])),
        ("sphere:3", 0.08, ["--where", "z >= 0.2"], lambda x: x[:, 2] - 0.2),
    ],
)
def test_nodes_meet_the_spacing_and_the_boundary(quince, domain, least, options, depth):
    x, boundary, summary = place(quince, domain, "--spacing", f"{least} * (1 + x1/4)", *options)
    assert_meets(x, least * (1 + x[:, 0] / 4), summary)
    assert depth(x).min() > -1e-12
    assert boundary.any()
    assert depth(x)[boundary].max() < 1e-9
    assert depth(x)[~boundary].min() > 1e-9


def test_a_sphere_has_no_boundary_and_no_large_hole(quince):
    x, boundary, summary = place(quince, "sphere:3", "--spacing", 0.1)
    assert_meets(x, 0.1, summary)
    assert radii(x) == pytest.approx(1)
    assert not boundary.any()
    covering = quince.json("measure", "nodes.csv", "--domain", "sphere:3")["covering_radius"]
    assert 0.085 * summary["all"]["hole_radius"]["max"] < covering["lower"] < 0.1
    assert 0.1 * summary["all"]["hole_radius"]["max"] <= covering["upper"] * (1 + 1e-9)


def test_the_spacing_follows_the_distance_to_points(quince):
    points = np.random.default_rng(0).uniform(size=(8, 2))
    options = ["--distance-to", quince.write("points.csv", "x1,x2", points)]
    x, _, summary = place(quince, "cube:2", *options, "--spacing", "(d1 + d2) / 20")
    assert_meets(x, KDTree(points).query(x, 2)[0].sum(axis=1) / 20, summary, spread=0.123)


def test_fixed_nodes_stay_and_keep_the_others_at_a_distance(quince):
    angles = np.linspace(0, 2 * np.pi, 400, endpoint=False)
    ring = np.c_[np.cos(angles), np.sin(angles)]
    fixed = quince.write("ring.csv", "x,y", ring)
    x, boundary, _ = place(quince, "ball:2", "--spacing", 0.06, "--fixed", fixed)
    assert np.array_equal(x[:400], ring)
    assert np.array_equal(np.flatnonzero(boundary), np.arange(400))
    assert 0.045 < 1 - radii(x[400:]).max() < 0.065


def test_a_thin_shell_has_two_resolutions(quince):
    x, boundary, _ = place(quince, "shell:100,101", "--spacing", 15, "--radial-spacing", 0.25)
    assert np.abs(np.abs(radii(x[boundary]) - 100.5) - 0.5).max() < 1e-9
    stretched = np.exp(0.15 * (radii(x) - 100) / 0.25)
    y = x * (stretched / radii(x))[:, None]
    assert np.mean(0.15 * stretched / KDTree(y).query(y, 2)[0][:, 1]) == pytest.approx(1, abs=0.02)


def test_a_steep_spacing_is_warned_of_and_a_tiny_one_refused(quince):
    steep = quince.run("nodes", "--domain", "cube:2", "--spacing", "x1 < 0.5 ? 0.02 : 0.2")
    assert "Lipschitz" in steep.stderr
    assert "e+18 nodes" in quince.refusal("nodes", "--domain", "ball:3", "--spacing", 1e-6)


def test_weights_and_condition_numbers_equal_scipys(quince):
    x, centres = np.split(np.random.default_rng(1).uniform(size=(55, 3)), [50])
    files = [quince.write("x.csv", "x,y,z", x), "--at", quince.write("at.csv", "x,y,z", centres)]
    options = ["--operator", "value", "--trend", 1, "--neighbors", 20, "-o", "w.mtx"]
    quince.run("stencils", *files, *options, "--condition-numbers", "c.csv")
    expected = RBFInterpolator(x, np.eye(50), neighbors=20, kernel="cubic", degree=1)(centres)
    assert mmread(quince.folder / "w.mtx").toarray() == pytest.approx(expected, abs=1e-10)
    near = x[KDTree(x).query(centres[2], 20)[1]]
    basis = null_space(np.c_[np.ones(20), near].T)
    condition = np.linalg.cond(basis.T @ cdist(near, near) ** 3 @ basis)
    assert np.loadtxt(quince.folder / "c.csv", skiprows=1)[2] == pytest.approx(condition)


def test_two_commands_solve_a_poisson_problem_to_fourth_order(quince):
    def error(spacing):
        x, boundary, _ = place(quince, "ball:2", "--spacing", spacing)
        quince.run("stencils", "nodes.csv", "--operator", "laplacian", "--trend", 5, "-o", "l.mtx")
        matrix = diags(1.0 - boundary) @ mmread(quince.folder / "l.mtx") + diags(1.0 * boundary)
        exact = np.sin(3 * x[:, 0]) * np.cos(2 * x[:, 1])
        solution = spsolve(matrix.tocsc(), np.where(boundary, exact, -13 * exact))
        return np.sqrt(np.mean((solution - exact) ** 2))

    assert np.log2(error(0.1) / error(0.05)) > 3.5
