"""A path gives Python what it gives the command line, or Python says that it cannot."""

import json
import os
import re
import subprocess
import sys
import warnings
from pathlib import Path

import numpy as np
import pydicom
import pytest
import SimpleITK as sitk
import tifffile
from astropy.io import fits
from astropy.table import Table
from itk_dicodile import _differences, _paths, detect, learn, read_dictionary
from itk_dicodile._kinds import kind_of, values_of
from numpy.testing import assert_allclose, assert_array_equal
from scipy.io import wavfile

sys.path.insert(0, str(Path(__file__).parents[1] / "cli"))
from headers import PLATE, SYSTEMS, odd_skies
from sources import star_field

FRAME = star_field()[0].astype("f4")
VALUES = np.random.default_rng(1).integers(0, 100, (3, 4, 10, 12)).astype("u2")
SAMPLES = Path(__file__).parents[3] / "shared/files"
DICOM = Path(pydicom.__file__).parent / "data/test_files"


def run(*words):
    return subprocess.run([os.environ["ITK_DICODILE"], *map(str, words)], capture_output=True, text=True)


def both_catalogues(folder, hdus, flags=(), **options):
    fits.HDUList(hdus).writeto(folder / "sky.fits", overwrite=True)
    run("detect", folder / "sky.fits", "--catalogue", folder / "found.ecsv", *flags).check_returncode()
    return Table.read(folder / "found.ecsv"), detect(folder / "sky.fits", **options)


@pytest.mark.parametrize(("name", "value"), [("ERR", 0.5), ("WHT", 4), ("VAR", 0.25)])
def test_the_name_of_an_hdu_says_what_it_holds(tmp_path, name, value):
    spread = fits.ImageHDU(np.full_like(FRAME, value), name=name)
    table, found = both_catalogues(
        tmp_path, [fits.PrimaryHDU(FRAME), spread], ["--variance-hdu", name], variance=spread
    )
    assert_allclose(found.catalogue["flux_error"], table["flux_error"], 1e-4)
    plain = detect(FRAME, variance=np.full_like(FRAME, 0.25))
    assert_allclose(found.catalogue["flux_error"], plain.catalogue["flux_error"], 1e-4)


def test_a_name_that_leaves_it_open_is_refused():
    with pytest.raises(ValueError, match=r"UNCERT.*variance_kind"):
        detect(FRAME, variance=fits.ImageHDU(FRAME, name="UNCERT"))


SKIES = {name: cards for name, (cards, _) in odd_skies().items()}
SKIES |= {name: PLATE | cards for name, cards in SYSTEMS.items()}
SKIES["ecliptic"] = PLATE | {"CTYPE1": "ELON-TAN", "CTYPE2": "ELAT-TAN"}


@pytest.mark.parametrize("name", SKIES)
def test_the_sky_is_the_same(tmp_path, name):
    table, found = both_catalogues(tmp_path, [fits.PrimaryHDU(FRAME, fits.Header(SKIES[name]))])
    for column in ("ra", "dec"):
        assert_allclose(found.catalogue[column], table[column], rtol=0, atol=1e-7)
    assert found.sky_frame == dict(table.meta)


def test_an_inherited_old_frame_is_named(tmp_path):
    primary = fits.PrimaryHDU(header=fits.Header({"EQUINOX": 1950.0}))
    extension = fits.ImageHDU(FRAME, fits.Header(PLATE | SYSTEMS["plain"] | {"INHERIT": True}))
    with pytest.warns(RuntimeWarning, match="FK4 at the equinox 1950"):
        table, found = both_catalogues(tmp_path, [primary, extension])
    assert found.sky_frame == dict(table.meta) == {"RADESYS": "FK4", "EQUINOX": 1950}


def refusal_or_agreement(path, folder):
    """Python's refusal, or None once its reading has proved to be the command line's."""
    empty = ["--atoms", 1, "--atom-size", 1, "--lambda", 1e30, "--dictionary", folder / "d.mha"]
    done = run("learn", path, *empty, "--residual", folder / "seen.mha")
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            residual = learn(path, 1, 1, lambda_=1e30).residual
    except (ValueError, TypeError, RuntimeError, OSError) as error:
        return str(error)
    assert done.returncode == 0, done.stderr
    header, _, data = (folder / "seen.mha").read_bytes().partition(b"ElementDataFile = LOCAL\n")
    fields = dict(line.split(" = ") for line in header.decode().splitlines())
    size, spacing, origin = (np.array(fields[key].split(), float) for key in ("DimSize", "ElementSpacing", "Offset"))
    expected = np.frombuffer(data, "f4" if fields["ElementType"] == "MET_FLOAT" else "f8")
    values = values_of(residual).T if kind_of(residual).x_leads else values_of(residual)
    assert_allclose(np.squeeze(values), expected.reshape(*size[::-1].astype(int), -1).squeeze(), 1e-5, 1e-6)
    if hasattr(residual, "GetSpacing") and not any("otherwise than the command" in str(one.message) for one in caught):
        axes = np.flatnonzero(size > 1)
        assert_allclose(np.array(residual.GetSpacing())[axes], spacing[axes], 1e-4, 1e-3)
        assert_allclose(np.array(residual.GetOrigin())[axes], origin[axes], 1e-4, 1e-3)
    return None


@pytest.fixture(params=["itk", "SimpleITK"])
def library(request, monkeypatch):
    find_spec = _paths.find_spec
    monkeypatch.setattr(_paths, "find_spec", lambda name: (name != "itk" or request.param == "itk") and find_spec(name))


def test_plain_files_agree(tmp_path, library):
    tifffile.imwrite(tmp_path / "a.tif", VALUES[0], photometric="minisblack")
    tifffile.imwrite(tmp_path / "b.tif", VALUES[0], imagej=True, metadata={"axes": "ZYX", "unit": "um", "spacing": 3})
    sitk.WriteImage(sitk.GetImageFromArray(VALUES[0].T.astype("u1"), True), tmp_path / "alpha.png")
    wavfile.write(tmp_path / "a.wav", 8000, VALUES[0, 0].reshape(-1, 2).astype("i2"))
    fits.writeto(tmp_path / "a.fits.bz2", VALUES[0], fits.Header({"ITKCOMPS": True}))
    run(
        "learn",
        tmp_path / "a.wav",
        "--atom-size",
        2,
        "--dictionary",
        tmp_path / "d.mha",
        "--residual",
        tmp_path / "b.wav",
    )
    ct = pydicom.dcmread(DICOM / "CT_small.dcm")
    ct.PixelPaddingValue = int(ct.pixel_array[0, 0])
    ct.save_as(tmp_path / "ct.dcm")
    for name in ("a.tif", "b.tif", "alpha.png", "a.wav", "b.wav", "ct.dcm"):
        assert refusal_or_agreement(tmp_path / name, tmp_path) is None
    assert learn(tmp_path / "a.fits.bz2", 1, 3).dictionary.shape == (1, 4, 3, 3)


def test_files_that_would_differ_are_refused(tmp_path, library):
    tifffile.imwrite(tmp_path / "a.tif", VALUES, imagej=True, metadata={"axes": "ZCYX"})
    tifffile.imwrite(tmp_path / "b.tif", VALUES[0, 0], extratags=[(42113, "s", 0, "7")])
    (tmp_path / "a.csv").write_text("1\n2\n")
    for path, cause in (
        (tmp_path / "a.tif", "pages that are channels"),
        (tmp_path / "b.tif", "no data"),
        (tmp_path / "a.csv", "only the command line"),
        (DICOM / "dicomdirtests/77654033/CR1/6154", "MONOCHROME1"),
        (DICOM / "dicomdirtests/98892001", "several series"),
    ):
        assert cause in refusal_or_agreement(path, tmp_path)


def test_a_file_that_cannot_be_checked_gets_a_warning(monkeypatch):
    monkeypatch.setattr(_differences, "find_spec", lambda name: None)
    with pytest.warns(RuntimeWarning, match="with pydicom that is checked"):
        _paths.opened(DICOM / "CT_small.dcm")


@pytest.mark.parametrize("name", ["atoms.tif", "atoms.ome.tif"])
def test_a_colour_dictionary_in_tiff(tmp_path, name):
    np.save(tmp_path / "image.npy", VALUES[0, :3])
    for output in (name, "atoms.mha"):
        flags = ["--as-channels", "--atoms", 2, "--atom-size", 4, "--threads", 1, "--dictionary", tmp_path / output]
        run("learn", tmp_path / "image.npy", *flags).check_returncode()
    assert_array_equal(read_dictionary(tmp_path / name), read_dictionary(tmp_path / "atoms.mha"))


@pytest.mark.parametrize(
    "path",
    [file.parent / name for file in SAMPLES.glob("*/expected.json") for name in json.loads(file.read_text())],
    ids=lambda path: path.name,
)
def test_sample_files_agree_or_are_refused(tmp_path, library, path):
    if (refusal := refusal_or_agreement(path, tmp_path)) is not None:
        assert re.search("command line|axes|real numbers|[Rr]ead|pixels|empty", refusal)


def test_variances_of_two_kinds_are_refused():
    spreads = [fits.ImageHDU(np.ones_like(FRAME), name=name) for name in ("ERR", "WHT")]
    with pytest.raises(ValueError, match="error and weight"):
        learn([FRAME, FRAME], variance=spreads)
