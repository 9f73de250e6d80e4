"""NIfTI and its kin, against NiBabel."""

import gzip
from pathlib import Path

import nibabel
import numpy as np
from harness import ProgramTest
from nibabel.eulerangles import euler2mat
from numpy.testing import assert_allclose, assert_array_equal

VOLUME = np.random.default_rng(1).integers(0, 99, (6, 5, 4)).astype("i2")
RIGID = nibabel.affines.from_matvec(euler2mat(0.3, -0.2, 0.5) * [0.5, 1.25, -3], [10, -20, 30])
SHEARED = RIGID @ nibabel.affines.from_matvec(np.eye(3) + 0.2 * np.eye(3, k=1))


def lps(affine):
    return (np.diag([-1, -1, 1, 1]) @ affine)[:3]


class NiftiTest(ProgramTest):
    def save(self, name, qform=(None, 0), sform=(None, 0), kind=nibabel.Nifti1Image, unit="mm"):
        image = kind(VOLUME, None)
        image.header.set_zooms((0.5, 1.25, 3))
        image.set_qform(*qform)
        image.set_sform(*sform)
        image.header.set_xyzt_units(unit)
        nibabel.save(image, self.folder / name)

    def expect_forms_kept(self, name):
        self.succeed(f"learn {name} --atoms 2 --atom-size 2 --dictionary d.mha --residual r.nii.gz --codes c.nii")
        given = nibabel.load(self.folder / name).header
        for output in ("r.nii.gz", "c.nii"):
            found = nibabel.load(self.folder / output).header
            for key in ("qform_code", "sform_code", "quatern_b", "qoffset_y", "srow_x", "srow_z", "xyzt_units"):
                assert_array_equal(found[key], given[key])
            assert_array_equal(found.get_qform(), given.get_qform())

    def test_either_version_any_sform_and_any_unit(self):
        for name, kind in (
            ("a.nii", nibabel.Nifti1Image),
            ("a.nii.gz", nibabel.Nifti2Image),
            ("a.hdr", nibabel.Nifti2Pair),
        ):
            for affine, unit, scale in ((RIGID.round(2), "mm", 1), (SHEARED, "micron", 1e-3), (RIGID, "meter", 1e3)):
                with self.subTest(name=name, unit=unit):
                    self.save(name, sform=(affine, 2), kind=kind, unit=unit)
                    self.expect(name, VOLUME.T, scale * lps(affine))
                    self.expect_forms_kept(name)

    def test_forms_that_disagree_keep_their_released_meaning(self):
        other = nibabel.affines.from_matvec(np.eye(3), [5, 0, 0]) @ RIGID
        for sform, code, used, word in (
            (other, 1, other, "sform"),
            (other, 4, RIGID, "qform"),
            (SHEARED, 1, RIGID, "qform"),
        ):
            self.save("a.nii", (RIGID, 1), (sform, code))
            self.expect("a.nii", VOLUME.T, lps(used))
            self.assertIn(f"follow the {word}", self.messages)
            self.expect_forms_kept("a.nii")
        self.save("a.nii", (RIGID, 1), (RIGID.round(4), 2))
        self.expect("a.nii", VOLUME.T, lps(RIGID))
        self.assertNotIn("disagree", self.messages)

    def test_another_format_gets_its_forms_from_its_geometry(self):
        for affine, qform_code in ((RIGID, 1), (SHEARED, 0)):
            nibabel.save(nibabel.MGHImage(VOLUME, affine), self.folder / "a.mgz")
            self.expect("a.mgz", VOLUME.T, lps(affine), "--reconstruction r.nii")
            header = nibabel.load(self.folder / "r.nii").header
            self.assertEqual(header["qform_code"], qform_code)
            assert_allclose(header.get_qform() if qform_code else header.get_sform(), affine, atol=1e-4)

    def test_a_long_signal_is_written_as_nifti_2(self):
        signal = self.write_noise("long.mha", 40000, 1)
        self.expect("long.mha", signal, flags="--codes c.nii")
        self.assertEqual(nibabel.load(self.folder / "c.nii").shape, (40000,))

    def test_spms_scale(self):
        image = nibabel.Spm2AnalyzeImage(VOLUME / 7, np.eye(4), dtype="i2")
        nibabel.save(image, self.folder / "a.hdr")
        self.expect("a.img", nibabel.load(self.folder / "a.hdr").get_fdata().T)
        assert_allclose(self.read("seen.mha")[..., 0], VOLUME.T / 7, atol=1e-3)

    def test_minc_is_ras(self):
        path = Path(nibabel.__file__).parent / "tests/data/small.mnc"
        image = nibabel.load(path)
        matrix = lps(image.affine)[:, [2, 1, 0, 3]]
        self.expect(path, image.get_fdata(), matrix, "--codes c.mnc")
        self.expect("c.mnc", 0 * image.get_fdata(), matrix)

    def test_damage_and_huge_claims(self):
        self.save("a.nii", (RIGID, 1))
        whole = (self.folder / "a.nii").read_bytes()
        huge = whole[:42] + b"\xff\x7f" * 3 + whole[48:]
        packed = gzip.compress(whole)
        for name, content, cause in (
            ("a.nii", whole[:-1], "ends before"),
            ("a.nii", huge, "ends before"),
            ("a.nii.gz", gzip.compress(huge), "ends before"),
            ("a.nii.gz", packed[:-8] + bytes(4) + packed[-4:], "damaged"),
            ("a.nii", whole[:100], "neither NIfTI nor Analyze"),
        ):
            (self.folder / name).write_bytes(content)
            self.refuse(f"info {name}", cause)
