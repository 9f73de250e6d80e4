"""Other libraries' images, paths and pickles."""

import copy
import multiprocessing
import pickle
import subprocess
import sys
from functools import partial
from pathlib import Path

import astropy.units as u
import itk
import itk_dicodile
import nibabel
import numpy as np
import pytest
import SimpleITK as sitk
from astropy.io import fits
from astropy.nddata import CCDData, InverseVariance, StdDevUncertainty
from astropy.wcs import WCS
from itk_dicodile import detect, encode, learn, read_dictionary, restore, write_dictionary
from numpy.testing import assert_allclose, assert_array_equal
from scenes import random_atoms, scene

sys.path.insert(0, str(Path(__file__).parents[1] / "cli"))
from sources import match, star_field

ATOMS = random_atoms(2, 4, 5)
IMAGE = scene((50, 60), ATOMS).astype("f4")
PLAIN = encode(IMAGE, ATOMS, threads=1)
FRAME, PLACES, _ = star_field()
AFFINE = np.array([[0, 2, 0, 10], [-3, 0, 0, 20], [0, 0, 4, 30], [0, 0, 0, 1.0]])
SKY = {"CTYPE1": "RA---TAN", "CTYPE2": "DEC--TAN", "CRVAL1": 50, "CRVAL2": 0, "CRPIX1": 1, "CRPIX2": 1}
SKY |= {"CDELT1": -1e-4, "CDELT2": 1e-4}


def test_the_version_is_the_projects_and_no_other_library_is_imported():
    root = Path(__file__).parents[2]
    assert f'version = "{itk_dicodile.__version__}"' in (root / "pyproject.toml").read_text()
    assert f"version: {itk_dicodile.__version__}" in (root / "CITATION.cff").read_text()
    script = "import sys, itk_dicodile; itk_dicodile.encode([1.0, 2], [[1.0]]); print(*sys.modules)"
    modules = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.split()
    assert not {"itk", "SimpleITK", "astropy", "nibabel", "sklearn", "scipy", "matplotlib"} & set(modules)


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("kind", [np.array, itk.image_from_array, sitk.GetImageFromArray, fits.PrimaryHDU])
def test_results_pickle(kind):
    def plain(image):
        if hasattr(image, "GetLargestPossibleRegion"):
            return itk.array_from_image(image)
        return (
            sitk.GetArrayFromImage(image)
            if isinstance(image, sitk.Image)
            else np.asarray(getattr(image, "data", image))
        )

    def check(result, *names):
        expected = {name: plain(getattr(result, name)) for name in names}
        twin = copy.deepcopy(pickle.loads(pickle.dumps(result)))
        for name in (*names, "residual"):
            assert type(getattr(twin, name)) is type(getattr(result, name))
            assert_array_equal(plain(getattr(twin, name)), expected.get(name, plain(getattr(result, name))))
        return twin

    frame = kind(FRAME.astype("f4"))
    twin = check(learn(frame, 2, 5, high_pass=3, iterations=2), "dictionary", "activations", "reconstruction", "codes")
    assert encode(frame, twin.dictionary).high_pass == 3
    assert check(detect(frame, significance=6), "catalogue", "patterns").report["sources"] == len(PLACES)
    check(restore(frame, strength=0), "reconstruction")


def test_a_pool_of_processes_returns_results():
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        (found,) = pool.map(partial(encode, dictionary=ATOMS, threads=1), [IMAGE])
    assert_array_equal(found.residual, PLAIN.residual)


def test_simple_itk_keeps_its_geometry():
    image = sitk.GetImageFromArray(IMAGE)
    image.SetOrigin((5, 6))
    image.SetSpacing((2, 3))
    image.SetDirection((0, -1, 1, 0))
    found = encode(image, ATOMS, threads=1)
    assert_array_equal(sitk.GetArrayFromImage(found.reconstruction), PLAIN.reconstruction)
    assert found.reconstruction.IsSameImageGeometryAs(image) and found.codes.IsSameImageGeometryAs(image)
    assert_array_equal(found.activations["centre"], PLAIN.activations["centre"][:, ::-1])
    row = found.activations[0]
    assert_allclose(row["point"], image.TransformIndexToPhysicalPoint(row["centre"].tolist()))


def test_nibabel_keeps_its_affine_and_saves_real_values(tmp_path):
    whole = (100 * IMAGE).astype("i2")
    nibabel.save(nibabel.Nifti1Image(whole, AFFINE), tmp_path / "scan.nii.gz")
    found = encode(nibabel.load(tmp_path / "scan.nii.gz"), ATOMS, threads=1)
    nibabel.save(found.reconstruction, tmp_path / "out.nii")
    saved = nibabel.load(tmp_path / "out.nii")
    assert_array_equal(saved.affine, AFFINE)
    assert_array_equal(saved.get_fdata(), encode(whole, ATOMS, threads=1).reconstruction)
    i, j = found.activations["centre"].T
    assert_allclose(found.activations["point"], np.column_stack([10 + 2 * j, 20 - 3 * i, 30 + 0 * i]))
    catalogue = detect(nibabel.Nifti1Image(FRAME.T, AFFINE)).catalogue
    assert len(match(PLACES, catalogue)[0]) == len(PLACES)
    assert_allclose(catalogue["y"], 20 - 3 * catalogue["i"])


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_a_dictionary_crosses_between_nibabel_and_files(tmp_path):
    scan = nibabel.Nifti1Image(IMAGE.T, AFFINE)
    learned = learn(scan, 2, (5, 4), iterations=3)
    write_dictionary(tmp_path / "atoms.fits", learned.dictionary)
    assert read_dictionary(tmp_path / "atoms.fits").shape == (2, 4, 5)
    for image, atoms in (
        (IMAGE, tmp_path / "atoms.fits"),
        (scan, tmp_path / "atoms.fits"),
        (IMAGE.T, learned.dictionary),
        (itk.image_from_array(IMAGE), learned.dictionary),
    ):
        assert encode(image, atoms, lambda_=learned.lambda_).cost == pytest.approx(learned.cost, 1e-3)


def test_a_quantity_keeps_its_unit_and_converts_its_variance():
    found = encode(IMAGE * u.Jy, ATOMS, threads=1)
    assert_array_equal(found.reconstruction.to_value(u.Jy), PLAIN.reconstruction)
    errors = np.full(IMAGE.shape, 2000) * u.mJy
    assert encode(IMAGE * u.Jy, ATOMS, variance=errors, variance_kind="error").cost == pytest.approx(
        PLAIN.cost / 4, 1e-3
    )


@pytest.mark.parametrize("uncertainty", [StdDevUncertainty, InverseVariance])
def test_ccd_data_gives_its_mask_uncertainty_and_wcs(uncertainty):
    random = np.random.default_rng(0)
    bad, sigma = random.random(FRAME.shape) < 0.05, random.uniform(1, 2, FRAME.shape)
    spread = uncertainty(sigma if uncertainty is StdDevUncertainty else sigma**-2)
    ccd = CCDData(np.where(bad, 1e6, FRAME), unit="adu", mask=bad, uncertainty=spread, wcs=WCS(SKY), meta={"A": 1})
    found = pickle.loads(pickle.dumps(detect(ccd)))
    assert_allclose(found.catalogue["flux"], detect(FRAME, mask=~bad, variance=sigma**2).catalogue["flux"], 1e-4)
    assert_allclose(found.catalogue["ra"], 50 - 1e-4 * found.catalogue["i"], atol=1e-7, rtol=0)
    assert_allclose(found.catalogue["dec"], 1e-4 * found.catalogue["j"], atol=1e-7)
    assert (found.reconstruction.unit, found.reconstruction.meta["A"]) == (u.adu, 1)
    assert found.reconstruction.wcs.wcs.crval[0] == 50
    assert_array_equal(found.residual.mask, bad)


def test_an_hdu_keeps_its_header(tmp_path):
    hdu = fits.ImageHDU(FRAME.astype("u2"), fits.Header(SKY), "SCI")
    fits.HDUList([fits.PrimaryHDU(), hdu]).writeto(tmp_path / "sky.fits", checksum=True)
    with fits.open(tmp_path / "sky.fits") as hdus:
        for given in (hdus, hdus["SCI"], tmp_path / "sky.fits"):
            found = detect(given)
            assert_allclose(found.catalogue["dec"], 1e-4 * found.catalogue["j"], atol=1e-7)
            found.reconstruction.writeto(tmp_path / "out.fits", overwrite=True)
            values, header = fits.getdata(tmp_path / "out.fits", "SCI", header=True)
            assert header["CRVAL1"] == 50 and abs(values - FRAME).mean() < 1.2


def test_paths_are_opened(tmp_path):
    np.save(tmp_path / "image.npy", IMAGE)
    fits.writeto(tmp_path / "image.fits", IMAGE)
    itk.imwrite(itk.image_from_array(IMAGE), tmp_path / "image.mha")
    nibabel.save(nibabel.Nifti1Image(IMAGE.T, AFFINE), tmp_path / "image.nii")
    write_dictionary(tmp_path / "atoms.fits", ATOMS)
    for path in tmp_path.glob("image.*"):
        assert encode(str(path), tmp_path / "atoms.fits").cost == pytest.approx(PLAIN.cost, 1e-4), path
    assert len(learn([tmp_path / "image.npy", tmp_path / "image.fits"], initial_dictionary=ATOMS).images) == 2
    with pytest.raises(FileNotFoundError, match="absent"):
        encode(tmp_path / "absent.nii", ATOMS)


def test_colours_without_channel_axis_are_named():
    colours = np.random.default_rng(0).random((30, 40, 3))
    for call in (lambda: learn(colours), lambda: learn(colours, 2, (5, 5)), lambda: encode(colours, ATOMS)):
        with pytest.raises(ValueError, match="channel_axis=-1"):
            call()
    with pytest.warns(RuntimeWarning, match="channel_axis=-1"):
        restore(colours)
