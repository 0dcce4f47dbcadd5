"""Normals, groups and ghost nodes, as the command gives them."""

import numpy as np

import quince


def test_nodes_and_their_normal_derivative_are_the_commands(command):
    options = "--normals --ghosts --corners --group left:x1<1e-9"
    frame = command.frame("nodes", "--domain", "cube:2", "--spacing", "0.1", *options.split())
    made = quince.nodes(
        "cube:2", 0.1, normals=True, ghosts=True, corners=True, group={"left": "x1 < 1e-9"}
    )
    np.testing.assert_allclose(made.points, frame[["x1", "x2"]], atol=1e-15)
    np.testing.assert_allclose(made.normals, frame[["nx", "ny"]], atol=1e-15)
    assert made.group.tolist() == frame.group.tolist()

    values = made.points[:, 0] ** 2 - 3 * made.points[:, 1]
    exact = 2 * made.points[:, 0] * made.normals[:, 0] - 3 * made.normals[:, 1]
    of_arrays = quince.stencils(made.points, "dn", normals=made.normals)
    for result in (of_arrays, quince.stencils(frame, "dn")):
        np.testing.assert_allclose(result.weights @ values, exact, atol=1e-10)


def test_a_sphere_has_its_surface_laplacian():
    points = quince.nodes("sphere:3", 0.1).points
    result = quince.stencils(points, "laplacian", trend=4, sphere=True)
    np.testing.assert_allclose(result.weights @ points[:, 2], -2 * points[:, 2], atol=1e-3)
