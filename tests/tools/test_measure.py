"""The measure command, against Voronoi diagrams from SciPy."""

import json

import numpy as np
import pytest
from scipy.spatial import ConvexHull, SphericalVoronoi, Voronoi, cKDTree
from scipy.spatial.distance import pdist
from scipy.stats import qmc


def names(dimension):
    return ",".join(f"x{j + 1}" for j in range(dimension))


def covering_radius_in_polytope(points, faces):
    """With the points mirrored in each face, every candidate is a Voronoi vertex."""
    normals, offsets = faces[:, :-1], faces[:, -1]
    heights = points @ normals.T + offsets
    mirrored = [points - 2 * np.outer(heights[:, k], normal) for k, normal in enumerate(normals)]
    vertices = Voronoi(np.vstack([points, *mirrored])).vertices
    inside = vertices[(vertices @ normals.T + offsets).max(axis=1) < 1e-9]
    return cKDTree(points).query(inside)[0].max()


def cube_faces(dimension):
    axes = np.eye(dimension)
    return np.block([[-axes, np.zeros((dimension, 1))], [axes, -np.ones((dimension, 1))]])


def assert_brackets(result, truth):
    bracket = result["covering_radius"]
    assert bracket["tight"]
    assert bracket["lower"] - 1e-9 <= truth <= bracket["upper"] + 1e-9


@pytest.mark.parametrize(("count", "dimension"), [(500, 2), (200, 3), (60, 4), (20, 5)])
def test_bracket_holds_the_voronoi_radius_in_a_cube(quince, count, dimension):
    points = np.random.default_rng(dimension).random((count, dimension))
    table = quince.write("points.csv", names(dimension), points)
    result = quince.json("measure", table, "--domain", f"cube:{dimension}")
    assert_brackets(result, covering_radius_in_polytope(points, cube_faces(dimension)))
    assert result["separation_radius"] == pytest.approx(pdist(points).min() / 2, rel=1e-14)
    reached = cKDTree(points).query(result["covering_radius"]["witness"])[0]
    assert reached == pytest.approx(result["covering_radius"]["lower"], rel=1e-14)


def test_solids_may_touch_or_be_cavities_but_not_overlap(quince):
    def domain(*boxes):
        lines = []
        for k, (low, high) in enumerate(boxes):
            corners = np.array(np.meshgrid(*zip(low, high, strict=True))).reshape(3, -1).T
            lines += [f"v {x} {y} {z}" for x, y, z in corners]
            lines += [f"f {a} {b} {c}" for a, b, c in ConvexHull(corners).simplices + 8 * k + 1]
        (quince.folder / "parts.obj").write_text("\n".join(lines))
        return "design", "--domain", "mesh:parts.obj", "-n", 200, "--method", "random"

    block = (0, 0, 0), (2, 2, 2)
    hollow = quince.table(*domain(block, ((0.5, 0.5, 0.5), (1.5, 1.5, 1.5))))
    assert abs(hollow - 1).max(axis=1).min() >= 0.5
    stacked = quince.table(*domain(block, ((0.5, 0.5, 2), (1.5, 1.5, 4))))
    assert np.mean(stacked[:, 2] > 2) == pytest.approx(0.2, abs=0.08)
    for other in ((1, 0, 0), (3, 2, 2)), ((1, 1, 1), (3, 3, 3)), ((-1, 0.5, 0.5), (3, 1, 1)):
        assert "overlap at" in quince.refusal(*domain(block, other))


def test_bracket_holds_the_voronoi_radius_on_a_sphere(quince):
    points = np.random.default_rng(0).normal(size=(150, 3))
    points /= np.linalg.norm(points, axis=1, keepdims=True)
    result = quince.json("measure", quince.write("p.csv", "x,y,z", points), "--domain", "sphere:3")
    assert_brackets(result, cKDTree(points).query(SphericalVoronoi(points).vertices)[0].max())


def test_bracket_holds_the_voronoi_radius_inside_a_mesh(quince):
    random = np.random.default_rng(1)
    hull = ConvexHull(random.normal(size=(25, 3)))
    lines = ["v {:.17g} {:.17g} {:.17g}".format(*vertex) for vertex in hull.points]
    lines += ["f {} {} {}".format(*face + 1) for face in hull.simplices]
    (quince.folder / "hull.obj").write_text("\n".join(lines))
    points = random.dirichlet(np.full(25, 0.05), 60) @ hull.points * 0.99
    table = quince.write("p.csv", "x,y,z", points)
    result = quince.json("measure", table, "--domain", "mesh:hull.obj")
    assert_brackets(result, covering_radius_in_polytope(points, hull.equations))


def test_takes_the_columns_that_the_domain_names(quince):
    table = quince.write("runs.csv", "p,yield,t", [[1, 9, 300], [5, 7, 300], [3, 8, 400]])
    result = quince.json("measure", table, "--domain", "box:t=300..400,p=1..5")
    assert result["covering_radius"]["lower"] == pytest.approx(0.625)
    assert result["covering_radius"]["witness"] in ([337.5, 3], [362.5, 1], [362.5, 5])
    assert quince.json("measure", table, "--inputs", "t,p") == result
    raw = quince.json("measure", table, "--inputs", "t,p", "--isotropic")
    assert raw["separation_radius"] == 2


def test_prints_for_people_and_reads_standard_input(quince):
    printed = quince.run("measure", "-", "--domain", "cube:1", stdin="x1\n0\n0.5\n").stdout
    assert ["mesh", "ratio", "2"] in [line.split() for line in printed.splitlines()]


def test_prefixes_are_csv(quince):
    table = quince.write("p.csv", "x1", [0, 1, 0.5, 0.5])
    printed = quince.run("measure", table, "--prefixes").stdout
    assert printed.startswith("points,separation_radius,covering_radius,mesh_ratio\n")
    expected = [[2, 0.5, 0.5, 1], [3, 0.25, 0.25, 1], [4, 0, 0.25, np.inf]]
    np.testing.assert_allclose(quince.table("measure", table, "--prefixes"), expected)


def test_a_search_that_is_cut_short_says_so(quince):
    table = quince.write("p.csv", names(15), np.random.default_rng(0).random((200, 15)))
    for limit in (["--max-steps", 1000], ["--time-limit", 0]):
        result = quince.run("measure", table, *limit)
        assert "between" in result.stdout
        assert "--time-limit" in result.stderr


def test_warns_of_repeats_and_strays(quince):
    table = quince.write("p.csv", "x,y", [[0, 0], [0, 0], [3, 0]])
    result = quince.run("measure", table, "--domain", "ball:2", "--json")
    assert json.loads(result.stdout)["mesh_ratio"] == {"lower": None, "upper": None}
    assert "repeat" in result.stderr
    assert "outside" in result.stderr


def test_refusals(quince):
    table = quince.write("p.csv", "x1,x2", [[0, 0], [1, 1]])
    square = ("measure", table, "--domain", "cube:2")
    assert "empty" in quince.refusal(*square, "--where", "x1 + x2 <= -1")
    assert "1, 2 or inf" in quince.refusal(*square, "--norm", "3")
    assert "3" in quince.refusal("measure", table, "--domain", "cube:3")
    assert "--domain" in quince.refusal("measure", table, "--where", "x1 < 1", status=2)


def test_projections_and_discrepancy_of_a_lattice_that_collapses(quince):
    points = np.outer(np.arange(138), [17, 36, 57, 81, 108]) % 138 / 138
    table = quince.write("points.csv", "x1,x2,x3,x4,x5", points)
    command = ["measure", table, "--domain", "cube:5", "--projections", "--discrepancy"]
    result = quince.json(*command)
    plane = result["projections"]["two_dimensional"]
    assert (plane["inputs"], plane["distinct_points"]) == ([2, 5], 23)
    assert result["discrepancy"] ** 2 == pytest.approx(qmc.discrepancy(points))
    assert "x2, x5" in quince.run(*command).stdout
