"""Normals, groups, ghost nodes and corners, and the operators that use them."""

import io
import itertools
import json

import meshio
import numpy as np
import pandas as pd
import pytest
from scipy import io as sparse_io
from scipy import sparse, spatial, special
from scipy.sparse.linalg import spsolve

# An L, listed clockwise, with a slanted hole.
OUTLINE = np.array([[0, 0], [0, 2], [1, 2], [1, 1], [2, 1], [2, 0]], float)
HOLE = np.array([[0.3, 0.3], [0.8, 0.4], [0.4, 0.8]])


def place(quince, domain, spacing, *options):
    text = quince.run("nodes", "--domain", domain, "--spacing", spacing, *options).stdout
    (quince.folder / "nodes.csv").write_text(text)
    return pd.read_csv(io.StringIO(text), float_precision="round_trip")


def on_boundary(nodes):
    """The boundary's points and normals."""
    dimension = nodes.columns.get_loc("boundary")
    values = nodes[nodes.boundary == 1].iloc[:, : 2 * dimension + 1].to_numpy(float)
    assert not nodes[nodes.boundary == 0].iloc[:, dimension + 1 : 2 * dimension + 1].any(axis=None)
    return values[:, :dimension], values[:, dimension + 1 :]


def operator(quince, name, *options):
    text = quince.run("stencils", "nodes.csv", "--operator", name, *options).stdout
    return sparse_io.mmread(io.StringIO(text)).tocsr()


def unit(vectors):
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


def polygon(quince, offset=0):
    rings = (", ".join(f"{x} {y}" for x, y in ring + offset) for ring in (OUTLINE, HOLE))
    (quince.folder / "l.wkt").write_text("POLYGON (({}), ({}))".format(*rings))
    return "polygon:l.wkt"


def prism(quince, ring):
    """A convex ring, drawn up from z = 0 to 1, with its faces listed either way round."""
    n = len(ring)
    lines = [f"v {x!r} {y!r} {z}" for z in (0, 1) for x, y in ring.tolist()]
    lines += ["g ends"] + ["f " + " ".join(str(s + k + 1) for k in range(n)) for s in (0, n)]
    lines += ["g side"] + [
        f"f {k + 1} {(k + 1) % n + 1} {n + (k + 1) % n + 1} {n + k + 1}" for k in range(n)
    ]
    (quince.folder / "prism.obj").write_text("\n".join(lines))
    return "mesh:prism.obj"


@pytest.mark.parametrize(
    ("domain", "spacing", "options", "exact"),
    [
        ("ball:2", 0.1, [], unit),
        ("ball:3", 0.2, [], unit),
        ("ball:4", 0.4, [], unit),
        ("box:x=-2..2,y=-2..2", 0.1, ["--where", "x^2 + 4*y^2 <= 1"], lambda x: unit(x * [1, 4])),
        ("box:x=-2..2,y=-2..2,z=-2..2", 0.2, ["--where", "x^2 + y^2 + z^2 <= 1"], unit),
        ("sphere:3", 0.15, ["--where", "z >= 0.6"], lambda x: unit(x * 0.6 - [0, 0, 1])),
        (
            "shell:1,1.1",
            0.3,
            ["--radial-spacing", 0.03],
            lambda x: unit(x) * np.sign(np.linalg.norm(x, axis=1, keepdims=True) - 1.05),
        ),
        ("simplex:3", 0.1, [], lambda x: unit((x < 1e-12).mean(1, keepdims=True) - (x < 1e-12))),
        ("cube:3", 0.2, [], lambda x: unit((x == 1) * 1.0 - (x == 0))),
        ("cube:1", 0.2, [], lambda x: 2 * x - 1),
    ],
)
def test_normals_are_exact_and_ghosts_lie_along_them(quince, domain, spacing, options, exact):
    nodes = place(quince, domain, spacing, *options, "--normals", "--ghosts")
    points, normals = on_boundary(nodes)
    assert len(points) > 1 and np.abs(normals - exact(points)).max() < 1e-6
    ghosts = nodes[nodes.group == "ghost"].iloc[:, : points.shape[1]].to_numpy()
    assert (np.sum(unit(ghosts - points) * normals, axis=1) > 0.99).all()
    plain = place(quince, domain, spacing, *options)
    pd.testing.assert_frame_equal(nodes[plain.columns][: len(plain)], plain)


@pytest.mark.parametrize("offset", [0, 4649776])
def test_a_polygons_normals_corners_and_groups(quince, offset):
    groups = ["--group", f"left: x < {offset} + 1e-6", "--group", f"low: min(y, y) < {offset}.1"]
    nodes = place(
        quince, polygon(quince, offset), 0.08, "--normals", "--corners", "--ghosts", *groups
    )
    points, normals = on_boundary(nodes)
    points = points - offset
    # Both rings have the domain on their right.
    sums = np.zeros_like(points)
    for ring in (OUTLINE, HOLE):
        for a, b in zip(ring, np.roll(ring, -1, axis=0), strict=True):
            along = np.clip((points - a) @ (b - a) / np.sum((b - a) ** 2), 0, 1)
            touches = np.linalg.norm(a + np.outer(along, b - a) - points, axis=1) < 1e-7
            sums[touches] += unit(np.array([a[1] - b[1], b[0] - a[0]]))
    assert np.abs(normals - unit(sums)).max() < 1e-6
    assert spatial.KDTree(points).query(np.vstack([OUTLINE, HOLE]))[0].max() < 1e-8

    x, y = points.T
    in_hole = (np.maximum(x, y) < 0.9) & (np.minimum(x, y) > 0.2)
    expected = np.select([x < 1e-6, y < 0.1, in_hole], ["left", "low", "ring2"], "ring1")
    assert nodes.group[nodes.boundary == 1].tolist() == expected.tolist()
    everything = nodes[["x", "y"]].to_numpy()
    assert spatial.KDTree(everything).query(everything, 2)[0][:, 1].min() > 0.01


def test_a_solid_has_nodes_along_its_sharp_edges_and_its_own_groups(quince):
    angles = np.arange(48) * np.pi / 24
    domain = prism(quince, np.column_stack([np.cos(angles), np.sin(angles)]))
    nodes = place(quince, domain, 0.15, "--normals", "--corners", "--group", "top: z > 1 - 1e-9")
    points, normals = on_boundary(nodes)
    radius, z = np.hypot(*points.T[:2]), points[:, 2]
    for level in (0, 1):
        rim = np.sort(np.arctan2(*points[(radius > 0.997) & (z == level)].T[:2]))
        assert np.diff(rim, append=rim[0] + 2 * np.pi) == pytest.approx(0.15, rel=0.1)
    ends = ((z > 1 - 1e-9) * 1.0 - (z < 1e-9))[:, None] * [0, 0, 1]
    side = (radius > 0.997)[:, None] * unit(points * [1, 1, 0] + 1e-30)
    assert np.sum(normals * unit(ends + side), axis=1).min() > 0.99
    groups = nodes.group[nodes.boundary == 1].to_numpy()
    assert set(groups[(z > 0.01) & (z < 0.99)]) == {"side"}
    assert set(groups[z < 1e-9]) == {"ends"} and set(groups[z > 1 - 1e-9]) == {"top"}


@pytest.mark.parametrize(
    ("domain", "conditions", "corners"),
    [
        ("triangle:0,0,1,0,0.9,0.2", [], [[0, 0], [1, 0], [0.9, 0.2]]),
        ("cube:3", [], list(itertools.product([0, 1], repeat=3))),
        ("ball:2", ["x >= 0", "y >= 0"], [[0, 0], [1, 0], [0, 1]]),
        ("cube:2", ["x1 <= 0.5 || x2 <= 0.4"], [[0, 0], [0.5, 0.4], [0.5, 1], [1, 0.4]]),
        ("cube:3", ["x1 + x2 + x3 <= 2.3"], [[0, 0, 0], [1, 1, 0.3], [1, 0.3, 1], [0.3, 1, 1]]),
        ("simplex:3", ["x1 <= 0.5"], [[0, 1, 0], [0.5, 0.5, 0], [0.5, 0, 0.5]]),
    ],
)
def test_corners_get_nodes_within_the_count(quince, domain, conditions, corners):
    where = [word for condition in conditions for word in ("--where", condition)]
    nodes = place(quince, domain, 1, "-n", 900, *where, "--corners", "--normals")
    points, normals = on_boundary(nodes)
    assert len(nodes) == 900 and spatial.KDTree(points).query(corners)[0].max() < 1e-6
    assert np.linalg.norm(normals, axis=1) == pytest.approx(1)


def test_wrong_requests_are_refused_or_named(quince):
    command = ["nodes", "--domain", "ball:2", "-n", 50, "--group"]
    assert "periodic" in quince.refusal("nodes", "--domain", "box:a=0..1:periodic,b=0..1", "-n", 9)
    assert "no name" in quince.refusal(*command, "x < 0")
    assert "unknown name 'r'" in quince.refusal(*command, "rim: r > 1")
    assert "'far' gets no boundary node" in quince.run(*command, "far: x > 2").stderr
    place(quince, "ball:2", "0.2 + sqrt(1.001 - x^2 - y^2) / 9", "--ghosts", "--report", "r.html")
    assert "--normals" in quince.refusal("stencils", "nodes.csv", "--operator", "dn")


def test_meshio_reads_nodes_with_every_column(quince):
    options = ["--normals", "--ghosts", "--group", "top: z > 0"]
    nodes = place(quince, "ball:3", 0.3, *options)
    printed = quince.json("nodes", "--domain", "ball:3", "--spacing", 0.3, *options, "-o", "n.vtu")
    mesh = meshio.read(quince.folder / "n.vtu")
    np.testing.assert_array_equal(mesh.points, nodes[["x", "y", "z"]])
    np.testing.assert_array_equal(mesh.point_data["normal"], nodes[["nx", "ny", "nz"]])
    for name in nodes.columns[:-1]:
        np.testing.assert_array_equal(mesh.point_data[name], nodes[name])
    numbers = [mesh.field_data[f"group={name}"].item() for name in nodes.group]
    assert mesh.point_data["group"].tolist() == numbers
    assert printed["groups"] == json.loads(nodes.group.value_counts().to_json())


def mixed_problem_error(quince, spacing, trend, ghosts):
    """Of the solution sin 3x cos 2y, given on two sides of a plate. Elsewhere its flux is."""
    options = ["--where", "hypot(x, y) >= 0.3", "--group", "held: abs(x) > 1 - 1e-9"]
    options += ["--normals", "--corners"] + ["--ghosts"] * ghosts
    nodes = place(quince, "box:x=-1..1,y=-0.6..0.6", spacing, *options)
    x, y = nodes.x.to_numpy(), nodes.y.to_numpy()
    exact = np.sin(3 * x) * np.cos(2 * y)
    flux = (
        3 * np.cos(3 * x) * np.cos(2 * y) * nodes.nx - 2 * np.sin(3 * x) * np.sin(2 * y) * nodes.ny
    )
    laplacian, outward = (operator(quince, name, "--trend", trend) for name in ("laplacian", "dn"))
    assert (np.diff(outward.indptr) > 0).tolist() == (nodes.boundary == 1).tolist()

    real = (nodes.group != "ghost").to_numpy()
    held, free = (np.flatnonzero(nodes.group == name) for name in ("held", "boundary"))
    inner = np.flatnonzero(real if ghosts else nodes.boundary == 0)
    matrix = sparse.vstack([laplacian[inner], outward[free], sparse.eye(len(x)).tocsr()[held]])
    solution = spsolve(
        matrix.tocsc(), np.concatenate([-13 * exact[inner], flux[free], exact[held]])
    )
    return np.sqrt(np.mean((solution - exact)[real] ** 2))


@pytest.mark.parametrize("ghosts", [False, True])
@pytest.mark.parametrize("trend", [2, 4])
def test_a_mixed_problem_converges_at_the_order_of_its_trend(quince, trend, ghosts):
    spacings = [0.08, 0.057, 0.04, 0.028, 0.02]
    errors = [mixed_problem_error(quince, spacing, trend, ghosts) for spacing in spacings]
    order = np.polyfit(np.log(spacings), np.log(errors), 1)[0]
    print(f"order {order:.2f}, errors {errors}")
    assert order > trend - 1


def test_the_surface_laplacian_has_the_eigenvalues_of_spherical_harmonics(quince):
    points = place(quince, "sphere:3", 0.12).to_numpy()[:, :3]
    quince.write("nodes.csv", "x,y,z", 2 * points + [5, -3, 1])
    laplacian = operator(quince, "laplacian", "--trend", 6, "--sphere")
    eigenvalues = np.sort(-4 * np.linalg.eigvals(laplacian.toarray()).real)[:25]
    exact = [degree * (degree + 1) for degree in range(5) for _ in range(2 * degree + 1)]
    assert eigenvalues == pytest.approx(exact, rel=1e-3, abs=1e-8)
    harmonic = special.lpmv(2, 3, points[:, 2]) * np.cos(2 * np.arctan2(points[:, 1], points[:, 0]))
    assert np.abs(4 * laplacian @ harmonic + 12 * harmonic).max() < 1e-3 * 12 * harmonic.max()


@pytest.mark.parametrize("dimension", [2, 3])
def test_the_surface_gradient_is_the_tangent_part_of_the_gradient(quince, dimension):
    points = place(quince, f"sphere:{dimension}", 0.08).to_numpy()[:, :dimension]
    wave = np.array([1.0, -2.0, 0.5])[:dimension]
    gradient = np.outer(np.cos(points @ wave), wave)
    gradient -= np.sum(gradient * points, axis=1, keepdims=True) * points
    for j, name in enumerate(["dx", "dy", "dz"][:dimension]):
        found = operator(quince, name, "--trend", 5) @ np.sin(points @ wave)
        assert np.abs(found - gradient[:, j]).max() < 1e-3
    assert "--sphere" in quince.run("stencils", "nodes.csv", "--operator", "dx").stderr
    assert "no operator dxx" in quince.refusal("stencils", "nodes.csv", "--operator", "dxx")
    place(quince, f"ball:{dimension}", 0.3)
    assert "do not lie" in quince.refusal("stencils", "nodes.csv", "--operator", "dx", "--sphere")


@pytest.mark.parametrize("box", ["y=0..2,x=0..1", "z=0..1,x=0..1,y=0..1", "z=0..2,x=0..1"])
def test_normals_suit_their_coordinates_in_any_order(quince, box):
    quince.run("nodes", "--domain", f"box:{box}", "--spacing", 0.2, "--normals", "-o", "n.csv")
    quince.run("stencils", "n.csv", "--operator", "dn", "-o", "dn.mtx")
    nodes = pd.read_csv(quince.folder / "n.csv")
    others = nodes[[name for name in "yz" if name in nodes]]
    on_face = (nodes.x > 1 - 1e-9) & ((others > 0.05) & (others < 0.95)).all(axis=1)
    assert on_face.sum() > 2
    slopes = sparse_io.mmread(quince.folder / "dn.mtx") @ nodes.x.to_numpy()
    assert slopes[on_face] == pytest.approx(1)


@pytest.mark.parametrize("names", ["y,x", "z,x", "Y,X", "y,x,t", "t,z,x", "r,z"])
def test_normals_point_along_their_coordinates_in_any_order(quince, names):
    names = names.split(",")
    domain = "box:" + ",".join(f"{name}=-{k + 1}..{k + 1}" for k, name in enumerate(names))
    quince.run("nodes", "--domain", domain, "--spacing", 0.5, "--normals", "-o", "nodes.vtu")
    mesh = meshio.read(quince.folder / "nodes.vtu")
    outer = mesh.point_data["boundary"] == 1
    beyond = mesh.points[outer] + 0.01 * mesh.point_data["normal"][outer]
    assert (np.abs(beyond) > np.abs(mesh.points).max(axis=0) + 1e-3).any(axis=1).all()
    assert np.linalg.matrix_rank(mesh.points) == len(names)

    nodes = place(quince, domain, 0.5, "--normals")
    on_face = nodes[names[0]] == 1
    assert (operator(quince, "dn") @ nodes[names[0]])[on_face].min() > 0.5


def test_groups_for_an_array_are_refused_before_the_work(quince):
    arguments = ["nodes", "--domain", "cube:3", "--spacing", 1e-9, "--ghosts", "-o", "nodes.npy"]
    assert "names of groups" in quince.run(*arguments, status=2).stderr
