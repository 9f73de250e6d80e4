import pickle
import sys
from pathlib import Path

import itk
import nibabel
import numpy as np
import pytest
import SimpleITK
from itk_dicodile import learn, restore
from numpy.testing import assert_allclose, assert_array_equal

sys.path.insert(0, str(Path(__file__).parents[1] / "cli"))
from test_restore import RestorationTest, noise, shapes
from test_restore_regions import ScanTest

NOISY = abs(shapes(50, 60) + noise((50, 60), 12)).astype("f4")
RANDOM = np.random.default_rng(0)
OPTIONS = [
    {},
    {"strength": 0.5},
    {"rician": True},
    {"dictionary": RANDOM.normal(size=(2, 5, 5)).astype("f4")},
    {"variance": np.full(NOISY.shape, 5, "f4"), "variance_kind": "error"},
    {"mask": (RANDOM.random(NOISY.shape) > 0.1).astype("u1")},
    {"within": (np.indices(NOISY.shape)[1] < 40).astype("u1")},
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


def test_a_region_leaves_the_rest_as_it_was_given():
    image, inside = NOISY.copy(), np.indices(NOISY.shape)[1] < 40
    found = restore(image, within=inside)
    assert_array_equal(found.residual != 0, inside)
    image[:] = 0
    assert_array_equal(found.reconstruction != NOISY, inside)
    with pytest.raises(ValueError, match="region to restore is empty"):
        restore(NOISY, within=np.zeros(NOISY.shape))
    with pytest.raises(ValueError, match="region to restore has the shape"):
        restore(NOISY, within=inside.T)
    with pytest.warns(RuntimeWarning, match="within="):
        restore(NOISY, mask=~inside)


def test_the_noise_map_is_laid_out_like_the_image():
    levels = np.array([5, 20])[:, None, None]
    found = restore(shapes(80, 90) + noise((2, 80, 90), levels), channel_axis=0)
    part_by_part = np.zeros((2, 80, 90))
    found.draw_into(part_by_part, "noise_map")
    copy = pickle.loads(pickle.dumps(found))
    assert_allclose(np.median(found.noise_map, (1, 2)), levels.ravel(), rtol=0.2)
    assert_array_equal(part_by_part, found.noise_map)
    assert_array_equal(copy.noise_map, found.noise_map)
    assert copy.noise_model == found.report["noise_model"] != ""


def test_the_noise_map_is_not_drawn_from_a_changed_variance():
    variance = np.full(NOISY.shape, 144, "f4")
    found = restore(NOISY, variance=variance)
    variance[:] = 1
    with pytest.raises(RuntimeError, match="ask for the noise_map first"):
        _ = found.noise_map


@pytest.mark.filterwarnings("ignore:the image is unchanged")
def test_the_spacing_is_the_keywords_or_the_images():
    def spacing_of(image, **options):
        return restore(image, strength=0, **options).report["spacing"]

    volume = noise((7, 8, 9), 1).astype("f4")
    of_itk, of_simple_itk = itk.image_from_array(volume), SimpleITK.GetImageFromArray(volume)
    for image in (of_itk, of_simple_itk):
        image.SetSpacing((1, 2, 5))
        assert spacing_of(image) == [1, 2, 5]
        assert spacing_of(image, spacing=(3, 4, 6)) == [3, 4, 6]
    assert spacing_of(volume) == [0, 0, 0]
    assert spacing_of(volume, spacing=(5, 2, 1)) == [1, 2, 5]
    assert spacing_of(volume, spacing=(5, 1), channel_axis=1) == [1, 5, 0]
    turned = np.array([[0, 2, 0, 0], [-5, 0, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1.0]])
    assert spacing_of(nibabel.Nifti1Image(volume, turned)) == [1, 2, 5]
    assert spacing_of(nibabel.Nifti1Image(np.stack([volume] * 2, -1), turned), channel_axis=-1) == [1, 2, 5]
    for unfit in ((1, 1), (1, 0, 1), (0, 0, 0), (1, -1, 1), (1, np.nan, 1), (1, np.inf, 1)):
        with pytest.raises(ValueError, match="spacing must"):
            spacing_of(volume, spacing=unfit)


@pytest.mark.parametrize("read", [itk.imread, SimpleITK.ReadImage])
def test_a_cts_padding_is_left_as_the_command_line_leaves_it(read):
    files = ScanTest()
    files.setUp()
    _, values, seen = files.save_scan("ct.dcm", (60, 70))
    expected, scan = files.restored("ct.dcm"), read(str(files.folder / "ct.dcm"))
    files.doCleanups()
    restored = restore(scan).reconstruction
    pixels = (itk.array_from_image if read is itk.imread else SimpleITK.GetArrayFromImage)(restored).squeeze()
    assert_array_equal(pixels != values, seen)
    assert_allclose(pixels, expected, atol=1e-2)


def test_learning_warns_of_a_background_and_takes_it_off():
    options = {"atoms": 2, "atom_size": 6, "iterations": 3}
    with pytest.warns(RuntimeWarning, match=r"high-pass \(high_pass=\d"):
        learn(NOISY + 1000, **options)
    assert learn(NOISY + 1000, high_pass="auto", **options).dictionary.high_pass == 3
