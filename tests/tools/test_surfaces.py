"""Closed meshes from scans and from models, and the surface of a mesh as a domain."""

import meshio
import numpy as np
import pytest
from scipy.spatial import ConvexHull, KDTree
from scipy.spatial.distance import pdist


def directions(count, seed=0):
    vectors = np.random.default_rng(seed).normal(size=(count, 3))
    return vectors / np.linalg.norm(vectors, axis=1)[:, None]


def torus(count):
    u, v = 2 * np.pi * np.random.default_rng(0).random((2, count))
    ring = np.c_[np.cos(u), np.sin(u), 0 * u]
    normals = ring * np.cos(v)[:, None] + np.outer(np.sin(v), [0, 0, 1])
    return ring + 0.4 * normals, normals


def closed_mesh(quince, name):
    """The vertices, the Euler characteristic and the volume of a mesh that must be watertight."""
    mesh = meshio.read(quince.folder / name)
    faces = mesh.cells_dict["triangle"]
    edges = {*zip(faces.ravel(), np.roll(faces, 1, axis=1).ravel(), strict=True)}
    assert len(edges) == faces.size
    assert edges == {edge[::-1] for edge in edges}
    points = mesh.points.astype(float)
    volume = np.linalg.det((points - points.mean(axis=0))[faces]).sum() / 6
    return points, len(points) - len(faces) // 2, volume


def scanned(quince, points, normals, *options):
    quince.write("scan.csv", "x,y,z,nx,ny,nz", np.c_[points, normals])
    return quince.json("surface", "scan.csv", "-o", "mesh.ply", *options)


@pytest.mark.parametrize("noise", [0, 0.02])
def test_a_torus_in_map_coordinates_keeps_its_hole_and_its_volume(quince, noise):
    points, normals = torus(6000)
    points += noise * np.random.default_rng(1).normal(size=points.shape)
    summary = scanned(quince, points + 4e6, normals)
    vertices, euler, volume = closed_mesh(quince, "mesh.ply")
    x, y, z = (vertices - 4e6).T
    assert euler == 0
    assert volume == pytest.approx(2 * np.pi**2 * 0.16, rel=0.02)
    assert np.std(np.hypot(np.hypot(x, y) - 1, z)) < 0.002 + noise / 2
    assert summary["noise"] == pytest.approx(noise, abs=0.005)


def test_a_hole_is_closed_and_inward_normals_are_turned(quince):
    points = directions(3000)
    points = points[points[:, 2] < 0.9]
    assert "inwards" in scanned(quince, points, -points)["warnings"][0]
    _, euler, volume = closed_mesh(quince, "mesh.ply")
    assert (euler, volume) == (2, pytest.approx(4 * np.pi / 3, rel=0.02))


def test_a_wall_thinner_than_the_spacing_stays_a_wall(quince):
    outer, inner = (
        quince.table("design", "--domain", "sphere:3", "-n", 3000, "--seed", seed)
        for seed in (1, 2)
    )
    summary = scanned(quince, np.r_[outer, 0.96 * inner], np.r_[outer, -inner])
    vertices, euler, volume = closed_mesh(quince, "mesh.ply")
    assert (summary["pieces"], euler) == (2, 4)
    assert abs(abs(np.linalg.norm(vertices, axis=1) - 0.98) - 0.02).max() < 1e-3
    assert volume == pytest.approx(4 * np.pi / 3 * (1 - 0.96**3), rel=0.002)
    assert summary["volume"] == pytest.approx(volume, rel=1e-4)


def shell_of(quince, wall):
    outer, inner = (
        quince.table("design", "--domain", "sphere:3", "-n", 400, "--seed", seed) for seed in (1, 2)
    )
    return np.r_[outer, (1 - wall) * inner], np.r_[outer, -inner]


def test_a_wall_of_a_quarter_of_the_spacing_has_no_tunnels(quince):
    summary = scanned(quince, *shell_of(quince, 0.045))
    _, euler, volume = closed_mesh(quince, "mesh.ply")
    assert (summary["pieces"], euler, summary["warnings"]) == (2, 4, [])
    assert volume == pytest.approx(4 * np.pi / 3 * (1 - 0.955**3), rel=0.005)


def test_a_wall_that_the_mesh_breaks_is_named(quince):
    [warning] = scanned(quince, *shell_of(quince, 0.06), "--cell", 0.1)["warnings"]
    assert "wall is too thin for the cell" in warning and "--cell to 0.03 " in warning
    quince.write("thin.csv", "x,y,z,nx,ny,nz", np.c_[shell_of(quince, 0.01)])
    said = quince.refusal("surface", "thin.csv", "-o", "mesh.ply")
    assert "wall is too thin for the points" in said and "0.01 across" in said


def test_a_few_flipped_normals_make_no_handles(quince):
    points, normals = torus(2000)
    normals[::100] *= -1
    scanned(quince, points, normals)
    assert closed_mesh(quince, "mesh.ply")[1] == 0


def test_a_point_without_a_normal_still_counts(quince):
    points = directions(1000)
    normals = np.where(np.arange(1000)[:, None] % 10 == 0, np.nan, points)
    assert scanned(quince, points, normals)["volume"] == pytest.approx(4 * np.pi / 3, rel=0.02)


def test_normals_that_disagree_are_refused(quince):
    points = directions(500)
    signs = np.random.default_rng(1).choice([-1, 1], (500, 1))
    quince.write("scan.csv", "x,y,z,nx,ny,nz", np.c_[points, signs * points])
    assert "do not agree" in quince.refusal("surface", "scan.csv", "-o", "mesh.ply")


@pytest.mark.parametrize("name", ["ore.stl", "ore.obj"])
def test_a_level_of_a_model_is_its_ellipsoid(quince, name):
    x = np.random.default_rng(0).uniform(-1, 1, (80, 3)) * [10, 4, 2]
    quince.write("rows.csv", "a,b,c,v", np.c_[x, ((x / [8, 3, 1]) ** 2).sum(axis=1)])
    quince.run("fit", "rows.csv", "--model", "rbf", "--kernel", "quintic", "-o", "m.json")
    quince.run("surface", "m.json", "--level", 1, "--cell", 0.15, "-o", name)
    _, euler, volume = closed_mesh(quince, name)
    assert (euler, volume) == (2, pytest.approx(32 * np.pi, rel=0.01))
    assert "nowhere -3" in quince.refusal("surface", "m.json", "--level=-3", "-o", name)


def ply_of(points, form):
    head = f"ply\nformat {form} 1.0\ncomment a scan\nelement vertex {len(points)}\n"
    head += "".join(f"property float {name}\n" for name in "x y z nx ny nz".split())
    head += "property uchar red\nend_header\n"
    rows = np.c_[points, points].astype(np.float32)
    if form == "ascii":
        return (
            head + "".join(" ".join(f"{v:.17g}" for v in row) + " 7\n" for row in rows)
        ).encode()
    order = "<f4" if "little" in form else ">f4"
    return head.encode() + b"".join(row.astype(order).tobytes() + b"\7" for row in rows)


def test_each_form_of_ply_gives_the_same_mesh_or_names_its_damage(quince):
    volumes = []
    for form in ("ascii", "binary_little_endian", "binary_big_endian"):
        whole = ply_of(directions(300), form)
        (quince.folder / "scan.ply").write_bytes(whole)
        volumes.append(quince.json("surface", "scan.ply", "--cell", 0.2, "-o", "m.obj")["volume"])
        (quince.folder / "cut.ply").write_bytes(whole[: len(whole) // 2])
        assert "cut.ply" in quince.refusal("surface", "cut.ply", "-o", "m.obj")
    assert volumes == pytest.approx([volumes[0]] * 3)
    assert volumes[0] == pytest.approx(4 * np.pi / 3, rel=0.05)


def mesh_domain(quince, kind):
    vertices = directions(60) * [2, 1, 0.3]
    faces = ConvexHull(vertices).simplices
    if kind == "open":
        faces = faces[vertices[faces][:, :, 0].mean(axis=1) < 0.5]
    if kind == "flat":
        vertices, faces = (
            np.array([[0, 0, 5], [2, 0, 5], [2, 1, 5], [0, 1, 5.0]]),
            [[0, 1, 2], [0, 2, 3]],
        )
    meshio.write_points_cells(quince.folder / "part.obj", vertices, [("triangle", np.array(faces))])
    steps = np.array([(i, j, 80 - i - j) for i in range(81) for j in range(81 - i)]) / 80
    return ["--domain", "surface:part.obj"], (steps @ vertices[faces]).reshape(-1, 3)


@pytest.mark.parametrize("kind", ["closed", "open", "flat"])
def test_each_greedy_point_on_a_mesh_is_the_farthest(quince, kind):
    domain, dense = mesh_domain(quince, kind)
    points = quince.table("design", *domain, "--method", "greedy", "-n", 120)
    for count in (1, 2, 7, 50, 119):
        tree = KDTree(points[:count])
        sampled, chosen = tree.query(dense)[0].max(), tree.query(points[count])[0]
        assert sampled - 1e-12 <= chosen < sampled + 0.02
    found = quince.json("measure", quince.write("d.csv", "x,y,z", points[:119]), *domain)
    assert "outside" not in found
    assert found["covering_radius"]["upper"] == pytest.approx(chosen)
    assert found["separation_radius"] == pytest.approx(pdist(points[:119]).min() / 2)
    assert found["mesh_ratio"]["upper"] < 2 + 1e-9


@pytest.mark.parametrize("kind", ["closed", "open", "flat"])
def test_nodes_on_a_mesh_keep_their_spacing(quince, kind):
    domain, dense = mesh_domain(quince, kind)
    tree = KDTree(quince.table("nodes", *domain, "--spacing", 0.1)[:, :3])
    assert np.median(tree.query(tree.data, 2)[0][:, 1]) == pytest.approx(0.1, rel=0.1)
    assert tree.query(dense)[0].max() < 0.11
    assert KDTree(dense).query(tree.data)[0].max() < 0.02


def test_random_points_follow_the_area_and_a_model_keeps_the_surface(quince):
    domain, _ = mesh_domain(quince, "flat")
    points = quince.table("design", *domain, "--method", "random", "-n", 8000)
    counts = np.histogram2d(points[:, 0], points[:, 1], 4)[0]
    assert abs(counts - 500).max() < 4 * np.sqrt(500)
    domain, _ = mesh_domain(quince, "closed")
    x = quince.table("design", *domain, "-n", 40)
    quince.write("rows.csv", "x,y,z,v", np.c_[x, np.sin(x[:, 0]) + x[:, 1]])
    quince.run("fit", "rows.csv", *domain, "--model", "gp", "-o", "m.json")
    (quince.folder / "part.obj").rename(quince.folder / "moved.obj")
    quince.run("suggest", "m.json", "-n", 3, "-o", "next.csv")
    assert "outside" not in quince.json("measure", "next.csv", "--domain", "surface:moved.obj")


def test_candidates_of_a_shape_keep_their_distances(quince):
    x = directions(3000) * [8, 2, 0.5]
    picked = quince.table(
        "design", "--candidates", quince.write("c.csv", "x,y,z", x), "--method", "greedy", "-n", 60
    )
    assert KDTree(picked).query(x)[0].max() <= pdist(picked).min()
