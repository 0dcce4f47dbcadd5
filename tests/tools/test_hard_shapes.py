"""Designs in shapes with a notch or a sharp tip."""

import numpy as np
import pytest

SLOPE = np.tan(np.radians(5))
SHAPES = {
    "L": (
        [[0, 0], [2, 0], [2, 1], [1, 1], [1, 2], [0, 2]],
        lambda x, y: np.maximum(np.minimum(x, y) - 1, np.maximum(x, y) - 2),
    ),
    "wedge": ([[0, 0], [1, 0], [1, SLOPE]], lambda x, y: np.maximum(y - SLOPE * x, x - 1)),
}


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("method", ["auto", "greedy", "sobol", "poisson-disk"])
def test_a_design_has_its_points_inside_and_h_counts_the_corners(quince, shape, method):
    corners, excess = SHAPES[shape]
    domain = ["--domain", "polygon:" + quince.write("shape.csv", "x,y", corners)]
    points = quince.table("design", *domain, "-n", 13, "--method", method)
    assert len(np.unique(points, axis=0)) == len(points) == 13
    assert points.min() >= -1e-12 and excess(*points.T).max() <= 1e-12
    gaps = np.linalg.norm(np.array(corners)[:, None] - points, axis=2).min(axis=1)
    radius = quince.json("measure", quince.write("p.csv", "x,y", points), *domain)
    assert radius["covering_radius"]["lower"] >= gaps.max() * (1 - 1e-6)
