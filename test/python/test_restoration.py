import sys
from pathlib import Path

import itk
import numpy as np
import pytest
from itk_dicodile import learn, restore
from numpy.testing import assert_allclose, assert_array_equal

sys.path.insert(0, str(Path(__file__).parents[1] / "cli"))
from test_restore import RestorationTest, noise, shapes

NOISY = abs(shapes(50, 60) + noise((50, 60), 12)).astype("f4")
RANDOM = np.random.default_rng(0)
OPTIONS = [
    {},
    {"strength": 0.5},
    {"rician": True},
    {"dictionary": RANDOM.normal(size=(2, 5, 5)).astype("f4")},
    {"variance": np.full(NOISY.shape, 5, "f4"), "variance_kind": "error"},
    {"mask": (RANDOM.random(NOISY.shape) > 0.1).astype("u1")},
]


@pytest.mark.parametrize("options", OPTIONS, ids=lambda options: "-".join(options))
def test_the_result_is_the_command_lines(options):
    files = RestorationTest()
    files.setUp()
    words = []
    for name, value in options.items():
        if isinstance(value, np.ndarray):
            files.write(f"{name}.mha", value[..., None])
            value = f"{name}.mha"
        words.append(f"--{name.replace('_', '-')}" + ("" if value is True else f"={value}"))
    expected = files.restore(NOISY, " ".join(words))
    files.doCleanups()
    assert_allclose(restore(NOISY, **options).reconstruction, expected, atol=1e-3)


def test_an_itk_image_keeps_its_geometry():
    image = itk.image_from_array(NOISY)
    image.SetSpacing((2, 3))
    restored = restore(image).reconstruction
    assert tuple(restored.GetSpacing()) == (2, 3)
    assert_array_equal(itk.array_view_from_image(restored), restore(NOISY).reconstruction)


def test_learning_warns_of_a_background_and_takes_it_off():
    options = {"atoms": 2, "atom_size": 6, "iterations": 3}
    with pytest.warns(RuntimeWarning, match=r"high-pass \(high_pass=\d"):
        learn(NOISY + 1000, **options)
    assert learn(NOISY + 1000, high_pass="auto", **options).dictionary.high_pass == 3
