import shutil
from pathlib import Path

import nibabel
import numpy as np
import pydicom
from harness import ProgramTest, random_atoms
from nibabel.affines import apply_affine
from nibabel.eulerangles import euler2mat
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image
from pydicom.pixel_data_handlers import apply_modality_lut

DICOM = Path(pydicom.__file__).parent / "data" / "test_files"
STUDIES = DICOM / "dicomdirtests"
NIFTI = Path(nibabel.__file__).parent / "tests" / "data"
RAS_TO_LPS = np.array([-1, -1, 1])


def values_of(dataset: pydicom.Dataset) -> np.ndarray:
    return apply_modality_lut(dataset.pixel_array, dataset)


class DicomTest(ProgramTest):
    def test_single_files(self) -> None:
        for name in ("CT_small.dcm", "MR_small_bigendian.dcm", "MR_small_RLE.dcm", "dicomdirtests/77654033/CR1/6154"):
            with self.subTest(name):
                assert_allclose(self.pixels_of(DICOM / name), values_of(pydicom.dcmread(DICOM / name)), rtol=1e-6)
        colours = pydicom.dcmread(DICOM / "SC_rgb_rle_2frame.dcm").pixel_array
        assert_array_equal(self.pixels_of(DICOM / "SC_rgb_rle_2frame.dcm", axes=3, channels=3), colours)
        self.write("atoms.mha", random_atoms(2, 3, 3, 1))
        (self.folder / "cut.dcm").write_bytes((DICOM / "MR_small_implicit.dcm").read_bytes()[:-200])
        for path in (DICOM / "MR_truncated.dcm", "cut.dcm"):
            self.refuse(f"encode {path} --dictionary atoms.mha", "ends before its last pixel")

    def test_a_slice_takes_and_gives_flat_atoms(self) -> None:
        self.succeed(f"learn {DICOM}/CT_small.dcm --atoms 2 --atom-size 6 --iterations 2 --dictionary d.mha")
        self.assertEqual(self.read("d.mha").shape, (2, 1, 6, 6, 1))
        for shape in ((20, 30, 1), (20, 1, 30, 1)):
            self.write_noise("flat.mha", *shape)
            self.succeed("encode flat.mha --dictionary d.mha")

    def test_a_series_is_chosen_and_stacked_by_position(self) -> None:
        folder = STUDIES / "98892001"
        self.refuse(f"encode {folder} --dictionary atoms.mha", "--series: 1: CT.*; 3: CT .*16x16x5")
        slices = sorted(map(pydicom.dcmread, (folder / "CT5N").iterdir()), key=lambda s: s.ImagePositionPatient[2])
        for choice in (3, slices[0].SeriesInstanceUID):
            assert_array_equal(self.pixels_of(folder, f"--series {choice}", axes=3), [values_of(s) for s in slices])
        assert_allclose(np.array(self.header("seen.mha")["Offset"].split(), float), slices[0].ImagePositionPatient)
        self.assertAlmostEqual(float(self.header("seen.mha")["ElementSpacing"].split()[2]), 2.5, 4)
        self.pixels_of(STUDIES / "77654033" / "CT2", axes=3)
        self.assertIn("some may be missing", self.messages)

    def test_each_slice_has_its_own_rescale_and_repeats_are_channels(self) -> None:
        (self.folder / "scan").mkdir()
        (self.folder / "scan" / "notes.txt").write_text("no image")
        expected = np.zeros((2, 3, 128, 128))
        for number, (level, echo) in enumerate(((2, 0), (0, 0), (1, 0), (1, 1), (2, 1), (0, 1))):
            dataset = pydicom.dcmread(DICOM / "CT_small.dcm")
            dataset.update(
                {
                    "InstanceNumber": number,
                    "RescaleSlope": 1 + number / 4,
                    "ImagePositionPatient": [0, level, 3 * level],
                }
            )
            dataset.save_as(self.folder / "scan" / f"{9 - number}")
            expected[echo, level] = values_of(dataset)
        shutil.copy(self.folder / "scan" / "9", self.folder / "scan" / "copy of 9")
        self.refuse("encode scan --dictionary atoms.mha", "--as-channels")
        assert_array_equal(self.pixels_of("scan", "--as-channels", axes=3, channels=2), expected)
        self.assertIn("notes.txt", self.messages)
        (self.folder / "scan" / "4").unlink()
        self.refuse("encode scan --dictionary atoms.mha", "more slices at some positions")


class NiftiTest(ProgramTest):
    def test_sample_files(self) -> None:
        for name in ("anatomical.nii", "standard.nii.gz", "resampled_anat_moved.nii"):
            with self.subTest(name):
                assert_allclose(
                    self.pixels_of(NIFTI / name, axes=3), nibabel.load(NIFTI / name).get_fdata().T, rtol=1e-6
                )

    def test_a_series_is_refused_or_taken_as_channels(self) -> None:
        series = nibabel.load(NIFTI / "functional.nii")
        self.refuse(f"encode {NIFTI}/functional.nii --dictionary atoms.mha", "has 4; --as-channels")
        self.write("atoms.mha", random_atoms(2, 2, 3, 3, 20))
        self.succeed(
            f"encode {NIFTI}/functional.nii --as-channels --dictionary atoms.mha --regularization 1 --residual e.nii"
        )
        found = nibabel.load(self.folder / "e.nii")
        assert_allclose(found.get_fdata(), series.get_fdata(), rtol=1e-6)
        assert_allclose(found.affine, series.affine)

    def test_oblique_scaled_and_swapped_volumes_with_holes(self) -> None:
        affine = nibabel.affines.from_matvec(euler2mat(0.3, -0.2, 0.5) * [0.5, 1.25, 3], [10, -20, 30])
        self.write("atoms.mha", random_atoms(2, 3, 3, 3, 1))
        for order, kind, name in ((">", "i2", "a.nii"), ("<", "f4", "a.nii.gz"), (">", "f8", "a.img")):
            with self.subTest(name):
                volume = np.random.default_rng(1).normal(size=(9, 8, 7))
                volume[1, 2, 3] = np.nan if kind[0] == "f" else 0
                image = nibabel.Nifti1Image(volume, affine, nibabel.Nifti1Header(endianness=order), dtype=kind)
                nibabel.save(image, self.folder / name)
                assert_allclose(self.pixels_of(name, axes=3), nibabel.load(self.folder / name).get_fdata().T, atol=1e-6)
                self.succeed(f"encode {name} --dictionary atoms.mha --activations table.csv --reconstruction r.nii")
                assert_allclose(nibabel.load(self.folder / "r.nii").affine, affine, atol=1e-5)
                row = self.table()[-1]
                point = apply_affine(affine, [row[axis] for axis in "ijk"]) * RAS_TO_LPS
                assert_allclose([row[axis] for axis in "xyz"], point, atol=1e-4)


class PictureTest(ProgramTest):
    def test_palettes_are_looked_up_and_alpha_is_dropped(self) -> None:
        rgba = Image.fromarray(np.random.default_rng(1).integers(0, 256, (12, 14, 4), "u1"))
        for picture, name, plain in (
            (rgba, "a.png", "RGB"),
            (rgba, "a.tif", "RGB"),
            (rgba.convert("LA"), "a.png", "L"),
            (rgba.convert("RGB").quantize(9), "a.png", "RGB"),
            (rgba.quantize(200), "a.png", "RGB"),
        ):
            with self.subTest(mode=picture.mode, name=name):
                picture.save(self.folder / name)
                assert_array_equal(self.pixels_of(name, channels=len(plain)), picture.convert(plain))
