from itertools import combinations

import numpy as np
import pytest
from matplotlib.colors import to_rgb

from selfmotion_sandbox.presentation.palette import colour

SRGB = np.array([to_rgb(colour(index)) for index in range(8)])
LINEAR = np.where(SRGB <= 0.04045, SRGB / 12.92, ((SRGB + 0.055) / 1.055) ** 2.4)
TO_XYZ = np.array([[0.4124, 0.3576, 0.1805], [0.2126, 0.7152, 0.0722], [0.0193, 0.1192, 0.9505]])
# The model of Machado, Oliveira and Fernandes (2009), at full severity.
VISION = {
    "normal": np.eye(3),
    "protan": [[0.152, 1.053, -0.205], [0.115, 0.786, 0.099], [-0.004, -0.048, 1.052]],
    "deutan": [[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]],
    "tritan": [[1.256, -0.077, -0.179], [-0.078, 0.931, 0.148], [0.005, 0.691, 0.304]],
}


@pytest.mark.parametrize("vision", VISION)
def test_eight_components_stay_apart_in_cielab(vision):
    seen = np.clip(LINEAR @ np.transpose(VISION[vision]), 0, 1)
    x, y, z = np.cbrt(seen @ TO_XYZ.T / TO_XYZ.sum(axis=1)).T
    lab = np.column_stack([116 * y, 500 * (x - y), 200 * (y - z)])
    assert min(np.linalg.norm(a - b) for a, b in combinations(lab, 2)) > 15


def test_colours_stand_out_from_a_light_and_a_dark_background():
    luminance = LINEAR @ TO_XYZ[1] + 0.05
    assert (1.05 / luminance).min() > 2.2
    assert (luminance / 0.063).min() > 3
