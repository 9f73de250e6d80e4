"""Where `restore` works, and what it says of the noise, against the truth that the inputs were made from."""

import re

import nibabel
import numpy as np
import pydicom
from astropy.io import fits
from harness import PROGRAM, ranks
from numpy.testing import assert_allclose, assert_array_equal
from test_dicom import PLANE, DicomFileTest, at
from test_restore import RestorationTest, error, noise, shapes


def ellipse(*shape, radius=0.8):
    return (
        sum(axis**2 for axis in np.meshgrid(*(np.linspace(-1, 1, side) for side in shape), indexing="ij")) < radius**2
    )


class RegionTest(RestorationTest):
    def within(self, image, region, flags="", launcher=()):
        self.write("region.mha", region[..., None].astype("f4"))
        return self.restore(image, f"--within region.mha {flags}", launcher)


class WithinTest(RegionTest):
    def test_the_inside_is_restored_and_the_outside_takes_no_part(self):
        for shape in ((4000,), (90, 100), (26, 28, 30)):
            with self.subTest(shape):
                truth, inside = shapes(*shape), ellipse(*shape)
                noisy = (truth + noise(shape, 15)).astype("f4")
                restored = self.within(noisy, inside, "--residual residual.mha")
                self.assertEqual(self.messages, "")
                self.assertLess(error(restored[inside], truth[inside]), 0.65 * 15)
                assert_array_equal(restored[~inside], noisy[~inside])
                assert_array_equal(self.read("residual.mha")[..., 0], noisy - restored)

                wild = np.where(inside, noisy, noise(shape, 1e6, seed=1)).astype("f4")
                wild.flat[:3] = np.nan, np.inf, 1e-42
                marks = np.where(inside, -0.25, np.where(noisy > 50, 0, np.nan))
                expected = np.where(inside, restored, wild)
                self.assertEqual(self.within(wild, marks).tobytes(), expected.tobytes())

    def test_doubles_keep_all_their_digits_outside(self):
        inside = ellipse(60, 70)
        noisy = 1e9 + shapes(60, 70) + noise(inside.shape, 15)
        self.write("given.mha", noisy[..., None])
        fits.HDUList([fits.PrimaryHDU(np.ones((60, 70))), fits.ImageHDU(inside.astype("u1"), name="BODY")]).writeto(
            self.folder / "region.fits"
        )
        self.succeed("restore given.mha --within region.fits --within-hdu BODY --reconstruction restored.mha")
        assert_array_equal(self.read("restored.mha")[..., 0] == noisy, ~inside)

    def test_a_mask_fills_only_inside(self):
        truth, inside = shapes(70, 80), ellipse(70, 80)
        known = np.random.default_rng(1).random(truth.shape) > 0.1
        given = np.where(known, truth + noise(truth.shape, 5), 999).astype("f4")
        self.write("known.mha", known[..., None].astype("u1"))
        restored = self.within(given, inside, "--mask known.mha")
        self.assertLess(error(restored[inside & ~known], truth[inside & ~known]), 15)
        assert_array_equal(restored[~inside], given[~inside])

    def test_a_region_that_does_not_fit_is_refused(self):
        command = "restore image.mha --reconstruction out.mha --within"
        self.write("empty.mha", np.zeros((30, 40, 1), "u1"))
        self.write("small.mha", np.ones((30, 39, 1), "u1"))
        self.write("moved.mha", np.ones((30, 40, 1), "u1"), Offset="5 0")
        self.write("whole.mha", np.ones((30, 40, 1), "u1"))
        self.refuse(f"{command} empty.mha", "region to restore is empty")
        self.refuse(f"{command} small.mha", "region to restore small.mha does not have the size")
        self.refuse(f"{command} whole.mha --noise-map whole.mha", "whole.mha")
        self.write("image.mha", self.image, Offset="1 0")
        self.refuse(f"{command} moved.mha", "another origin")


class WarningTest(RestorationTest):
    def hide(self, image, known):
        self.write("known.mha", known[..., None].astype("u1"))
        return self.restore(image, "--mask known.mha")

    def test_a_mask_that_hides_most_names_within(self):
        noisy = shapes(70, 80) + noise((70, 80), 15)
        self.hide(noisy, np.random.default_rng(0).random(noisy.shape) < 0.5)
        self.assertNotIn("--within", self.messages)
        body = ellipse(70, 80, radius=0.6)
        noisy[35, 40] = 1e7
        self.hide(noisy, body)
        self.assertRegex(self.messages, f"{100 * (1 - body.mean()):.0f}% of the image .*--within")
        self.assertIn("stand far out", self.messages)
        self.assertIn("--within", self.report()["warning"])


class NoiseMapTest(RestorationTest):
    def test_it_has_each_channels_noise_and_the_inputs_geometry(self):
        levels = np.array([5, 20])
        noisy = shapes(90, 100)[..., None] + noise((90, 100, 2), levels)
        self.write("given.mha", noisy.astype("f4"), ElementSpacing="0.5 2", Offset="3 4")
        outputs = "--reconstruction restored.mha --noise-map noise.mha --report report.json"
        printed = self.succeed(f"restore given.mha {outputs}").stdout
        assert_allclose(np.median(self.read("noise.mha"), (0, 1)), levels, rtol=0.2)
        self.assertEqual([self.header("noise.mha")[key] for key in ("ElementSpacing", "Offset")], ["0.5 2", "3 4"])
        self.assertGreater(len(self.report()["noise_model"].split()), 2)
        self.assertIn(self.report()["noise_model"], printed)

    def test_it_follows_a_given_variance(self):
        deviations = np.tile(np.linspace(4, 30, 100), (60, 1))
        noisy = shapes(60, 100) + noise(deviations.shape, deviations)
        for kind, power in (("variance", 2), ("error", 1), ("weight", -2)):
            self.write("spread.mha", (deviations[..., None] ** power).astype("f4"))
            self.restore(noisy, f"--variance spread.mha --variance-kind {kind} --noise-map noise.mha")
            assert_allclose(np.median(self.read("noise.mha")[..., 0] / deviations, 0), 1, rtol=0.2)

    def test_it_is_never_rounded(self):
        self.write("bytes.mha", np.arange(1200).reshape(30, 40, 1).astype("u1"))
        self.refuse("restore bytes.mha --reconstruction out.mha --noise-map noise.png", "--noise-map .*cannot hold")


class SpacingTest(RestorationTest):
    def spacing_of(self, name, flags=""):
        self.succeed(f"restore {name} {flags} --strength 0 --reconstruction out.mha --report report.json")
        return self.report().get("spacing")

    def test_only_lengths_count(self):
        for shape, flags, expected in (
            ((9, 10, 11), "", [0.5, 2, 3]),
            ((9, 1, 11), "", [0.5, 0, 3]),
            ((9, 10, 11, 2), "--as-channels", [0.5, 2, 3]),
            ((9, 10, 3), "--as-channels", [0.5, 2, 0]),
            ((9, 10, 1, 11), "", None),
        ):
            with self.subTest(shape):
                scan = nibabel.Nifti1Image(noise(shape, 1).astype("f4"), np.diag([0.5, 2, 3, 1]))
                nibabel.save(scan, self.folder / "scan.nii")
                self.assertEqual(self.spacing_of("scan.nii", flags), expected)
        np.save(self.folder / "plain.npy", noise((9, 10), 1))
        fits.writeto(self.folder / "cube.fits", noise((9, 10, 11), 1), fits.Header({"CDELT3": 1e6}))
        self.assertIsNone(self.spacing_of("plain.npy"))
        self.assertIsNone(self.spacing_of("cube.fits"))


class ScanTest(DicomFileTest):
    def save_scan(self, name, shape, padding=(-2000, -1990)):
        """A CT in a round field of view. Returns its truth and its values, in HU, and where it has no padding."""
        truth, seen = shapes(*shape), np.broadcast_to(ellipse(*shape[-2:], radius=0.95), shape)
        padded = np.random.default_rng(3).integers(padding[0], padding[1] + 1, shape)
        stored = np.where(seen, np.rint((truth + noise(shape, 15) + 1024) / 2), padded).astype("i2")
        if len(shape) == 3:
            (self.folder / name).mkdir()
        for level, frame in enumerate(stored.reshape(-1, *shape[-2:])):
            dataset = self.dataset(frame, Modality="CT", RescaleSlope=2, RescaleIntercept=-1024, **PLANE, **at(level))
            dataset.SOPClassUID = pydicom.uid.CTImageStorage
            dataset.add_new("PixelPaddingValue", "SS", padding[0])
            dataset.add_new("PixelPaddingRangeLimit", "SS", padding[1])
            self.save(f"{name}/{level}.dcm" if len(shape) == 3 else name, dataset)
        return truth, 2.0 * stored - 1024, seen

    def restored(self, arguments, launcher=()):
        self.messages = self.succeed(f"restore {arguments} --reconstruction out.mha", launcher).stderr
        return self.read("out.mha").squeeze()


class PaddingTest(ScanTest):
    def test_it_is_written_back_and_takes_no_part(self):
        truth, values, seen = self.save_scan("ct.dcm", (80, 90))
        restored = self.restored("ct.dcm --residual residual.mha")
        self.assertEqual(self.messages, "")
        assert_array_equal(restored[~seen], values[~seen])
        assert_array_equal(self.read("residual.mha").squeeze()[~seen], 0)
        self.assertLess(error(restored[seen], truth[seen]), 0.65 * 15)
        self.save_scan("ct.dcm", (80, 90), padding=(30000, 30000))
        assert_array_equal(self.restored("ct.dcm"), np.where(seen, restored, 2 * 30000 - 1024))

    def test_a_field_of_another_format_declares_none(self):
        self.write("given.mha", self.write_noise("plain.mha", 40, 40, 1), DiCoDiLe_HasPadding="yes")
        for name in ("given", "plain"):
            self.succeed(f"restore {name}.mha --reconstruction {name}-out.mha")
        assert_array_equal(self.read("given-out.mha"), self.read("plain-out.mha"))

    def test_it_is_taken_out_of_a_region(self):
        _, values, seen = self.save_scan("ct", (3, 50, 60))
        left = np.indices(seen.shape)[2] < 30
        self.write("left.mha", left[..., None].astype("u1"))
        assert_array_equal(self.restored("ct --within left.mha") != values, seen & left)
        assert_array_equal(self.restored("ct --as-channels") != values, seen)


class WorkersTest(RegionTest, ScanTest):
    def least(self, arguments, launcher=()):
        refusal = self.launch(*launcher, PROGRAM, *arguments.split(), "--memory", "1M").stderr
        return f"--memory {1.05 * int(re.search(r'needs at least ([0-9]+) MB', refusal)[1])}M"

    def pictures(self, arguments, launcher=(), budget=False):
        names = ("reconstruction", "residual", "noise-map")
        arguments = f"restore {arguments} --threads 1 " + " ".join(f"--{name} {name}.mha" for name in names)
        self.succeed(f"{arguments} {self.least(arguments, launcher) if budget else ''}", launcher)
        return np.array([self.read(f"{name}.mha").squeeze() for name in names])


class BudgetTest(WorkersTest):
    def test_an_image_that_is_read_by_slabs_gives_the_same(self):
        shape = (2400, 3000)
        inside = np.zeros(shape, bool)
        inside[560:640, 850:950] = True
        truth = shapes(*shape)
        noisy = (truth + noise(shape, 15)).astype("f4")
        self.write("given.mha", noisy[..., None])
        self.write("region.mha", inside[..., None].astype("u1"))
        pictures = self.pictures("given.mha --within region.mha", budget=True)
        assert_array_equal(pictures[0] != noisy, inside)
        self.assertLess(error(pictures[0][inside], truth[inside]), 0.65 * 15)
        self.assertAlmostEqual(np.median(pictures[2][inside]), 15, delta=3)
        assert_array_equal(pictures, self.pictures("given.mha --within region.mha"))


class RanksTest(WorkersTest):
    def test_a_region_across_the_ranks_or_within_one(self):
        noisy = (shapes(40, 700) + noise((40, 700), 15)).astype("f4")
        self.write("given.mha", noisy[..., None])
        for columns in (slice(150, 550), slice(20, 150)):
            inside = np.zeros(noisy.shape, bool)
            inside[3:, columns] = True
            self.write("region.mha", inside[..., None].astype("u1"))
            alone = self.pictures("given.mha --within region.mha")
            assert_array_equal(alone[0] != noisy, inside)
            for budget in (False, True):
                assert_array_equal(self.pictures("given.mha --within region.mha", ranks(2), budget), alone)
        self.write("region.mha", np.zeros((40, 700, 1), "u1"))
        self.refuse("restore given.mha --within region.mha --reconstruction out.mha", "is empty", ranks(2))

    def test_padding(self):
        _, values, seen = self.save_scan("ct.dcm", (40, 500))
        pictures = self.pictures("ct.dcm", ranks(2), budget=True)
        assert_array_equal(pictures[0] != values, seen)
        assert_array_equal(pictures, self.pictures("ct.dcm"))
