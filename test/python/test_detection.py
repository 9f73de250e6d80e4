import sys
from pathlib import Path

import itk
import numpy as np
import pytest
from astropy.io import fits
from itk_dicodile import detect
from numpy.testing import assert_allclose, assert_array_equal

sys.path.insert(0, str(Path(__file__).parents[1] / "cli"))
from harness import ProgramTest
from sources import gaussian, match, places_in, star_field

FRAME, PLACES, FLUXES = star_field()
FRAME = FRAME.astype("f4")
RANDOM = np.random.default_rng(0)
OPTIONS = [
    {"significance": 30},
    {"fwhm": 3.2, "saturation": 600},
    {"atoms": 2, "atom_size": 11},
    {"dictionary": gaussian(*np.mgrid[-14:15, -14:15] / 2).astype("f4"), "oversampling": 2},
    {"variance": np.full(FRAME.shape, 2, "f4"), "variance_kind": "error"},
    {"quality": RANDOM.choice([0, 1, 2], FRAME.shape, p=[0.9, 0.05, 0.05]).astype("i2"), "bad_bits": 2},
    {"mask": (RANDOM.random(FRAME.shape) > 0.05).astype("u1")},
]


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("options", OPTIONS, ids=lambda options: "-".join(options))
def test_the_catalogue_is_the_command_lines(options):
    files = ProgramTest()
    files.setUp()
    words = []
    for name, value in ({"frame": FRAME} | options).items():
        if isinstance(value, np.ndarray):
            files.write(f"{name}.mha", value[..., None])
        words.append(f"--{name.replace('_', '-')}={f'{name}.mha' if isinstance(value, np.ndarray) else value}")
    files.succeed(f"detect frame.mha {' '.join(words[1:])} --catalogue table.csv")
    catalogue = detect(FRAME, **options).catalogue
    assert len(catalogue) > 30
    for name in catalogue.dtype.names:
        assert_allclose(catalogue[name], [row[name] for row in files.table()], rtol=1e-4)
    files.doCleanups()


def test_an_array_gives_arrays():
    found = detect(FRAME, significance=5)
    assert len(match(PLACES, found.catalogue)[0]) == len(found.catalogue) == found.report["sources"] == len(PLACES)
    assert_allclose(found.reconstruction + found.residual, FRAME, rtol=1e-5)
    assert len(detect(FRAME, found.patterns, significance=5).catalogue) == len(PLACES)


def test_a_header_says_which_pixels_are_measurements():
    hdu = fits.PrimaryHDU(FRAME, fits.Header({"SATURATE": 600.0, "DATASEC": "[81:160,1:128]"}))
    found = detect(hdu, significance=5)
    assert len(match(PLACES, found.catalogue)[0]) == len(found.catalogue) == sum(PLACES[:, 0] > 80)
    assert found.report["saturated"] == sum((found.catalogue["flags"] & 16) > 0) > 0


def test_an_itk_image_gives_physical_points():
    image = itk.image_from_array(FRAME)
    image.SetSpacing([2, 3])
    found = detect(image)
    assert_allclose(np.column_stack([found.catalogue["x"], found.catalogue["y"]]), places_in(found.catalogue) * [2, 3])
    assert_array_equal(found.residual.GetSpacing(), [2, 3])


def test_an_empty_catalogue_says_why():
    with pytest.warns(RuntimeWarning, match="constant"):
        assert len(detect(np.ones((40, 40))).catalogue) == 0


def test_an_observer_can_stop_it():
    with pytest.raises(ZeroDivisionError):
        detect(FRAME, progress=lambda state: 1 / 0)
