"""`restore`, against the clean images that the noisy ones were made from."""

import numpy as np
from astropy.io import fits
from harness import ProgramTest, random_atoms, ranks
from numpy.testing import assert_allclose, assert_array_equal
from scipy import ndimage


def shapes(*shape):
    """Blocks of 0 and 100 with soft edges, under a ripple."""
    index = np.indices(shape)
    blocks = (index // 13).sum(0) % 2 * 100.0
    return ndimage.gaussian_filter(blocks, 0.7) + 15 * np.sin(index.sum(0) / 2)


def noise(shape, sigma, seed=0):
    return sigma * np.random.default_rng(seed).normal(size=shape)


def error(estimate, truth):
    return np.sqrt(np.mean((estimate - truth) ** 2))


class RestorationTest(ProgramTest):
    def restore(self, image, flags="", launcher=(), channels=False):
        self.write("given.mha", (image if channels else image[..., None]).astype("f4"))
        outputs = "--reconstruction restored.mha --report report.json"
        self.messages = self.succeed(f"restore given.mha {outputs} {flags}", launcher).stderr
        return self.read("restored.mha").reshape(image.shape)


class NoiseTest(RestorationTest):
    def test_it_beats_the_best_blur_on_signals_images_and_volumes(self):
        for shape in ((4000,), (90, 100), (30, 30, 30)):
            with self.subTest(shape):
                truth = shapes(*shape)
                noisy = truth + noise(shape, 15)
                blurs = [error(ndimage.gaussian_filter(noisy, sigma), truth) for sigma in np.arange(0.4, 2, 0.1)]
                self.assertLess(error(self.restore(noisy), truth), 0.92 * min(blurs))
                self.assertAlmostEqual(self.report()["channel_noise"][0], 15, delta=2)
                self.assertEqual(self.messages, "")

    def test_each_channel_has_its_own_noise(self):
        truth = shapes(80, 80)[..., None] * [1, 0.5, 100]
        restored = self.restore(truth + noise(truth.shape, np.array([10, 20, 1000])), channels=True)
        assert_allclose(self.report()["channel_noise"], [10, 20, 1000], rtol=0.15)
        self.assertTrue(((restored - truth).std((0, 1)) < [5, 10, 500]).all())

    def test_the_unit_does_not_matter_and_the_edges_are_no_worse(self):
        truth = shapes(80, 80)
        noisy = truth + noise(truth.shape, 15)
        restored = self.restore(noisy)
        assert_allclose(self.restore(noisy * 2.0**-70) * 2.0**70, restored, atol=1e-3)
        rim = np.pad(np.zeros((76, 76), bool), 2, constant_values=True)
        self.assertLess(error(restored[rim], truth[rim]), 1.5 * error(restored, truth))

    def test_the_strength_sets_how_much_is_taken_off(self):
        noisy = shapes(60, 60) + noise((60, 60), 15)
        taken = [
            error(self.restore(noisy, f"--strength {strength}"), noisy.astype("f4")) for strength in (0, 0.4, 1, 2)
        ]
        self.assertEqual(taken[0], 0)
        self.assertTrue((np.diff(taken) > 0.5).all(), taken)

    def test_rician_noise_leaves_no_bias_in_the_dark(self):
        truth = np.where(np.indices((96, 96))[1] < 48, 0, 60 + shapes(96, 96))
        noisy = np.hypot(truth + noise(truth.shape, 15), noise(truth.shape, 15, 1))
        self.assertGreater(self.restore(noisy)[:, :40].mean(), 17)
        restored = self.restore(noisy, "--rician")
        self.assertLess(restored[:, :40].mean(), 7)
        self.assertAlmostEqual((restored - truth)[:, 56:].mean(), 0, delta=1)

    def test_a_variance_spares_the_quiet_part(self):
        truth = shapes(90, 90)
        sigma = np.where(np.indices(truth.shape)[1] < 45, 2, 25)
        noisy = truth + noise(truth.shape, sigma)
        self.write("sigma.mha", sigma[..., None].astype("f4"))
        restored = self.restore(noisy, "--variance sigma.mha --variance-kind error")
        self.assertLess(error(restored[:, :42], truth[:, :42]), 2)
        self.assertLess(error(restored[:, 48:], truth[:, 48:]), 12)

    def test_given_atoms_are_used(self):
        truth = shapes(80, 80)
        noisy = truth + noise(truth.shape, 15)
        self.write("clean.mha", truth[..., None].astype("f4"))
        self.succeed("learn clean.mha --atoms 16 --atom-size 9 --high-pass 2 --iterations 8 --dictionary good.mha")
        self.write("bad.mha", random_atoms(2, 9, 9, 1))
        good, bad = (error(self.restore(noisy, f"--dictionary {name}.mha"), truth) for name in ("good", "bad"))
        self.assertLess(good, min(7.5, 0.7 * bad))

    def test_the_header_stays_and_the_residual_is_the_rest(self):
        noisy = (shapes(50, 60) + noise((50, 60), 10)).astype("f4")
        fits.writeto(self.folder / "sky.fits", noisy, fits.Header({"OBJECT": "M 31", "CRPIX1": 4.5}))
        self.succeed("restore sky.fits --reconstruction clean.fits --residual rest.fits")
        clean, header = fits.getdata(self.folder / "clean.fits", header=True)
        self.assertEqual((header["OBJECT"], header["CRPIX1"]), ("M 31", 4.5))
        assert_allclose(clean + fits.getdata(self.folder / "rest.fits"), noisy, atol=1e-4)


class FillingTest(RestorationTest):
    def test_a_clean_image_keeps_its_known_pixels(self):
        truth = shapes(90, 90).astype("f4")
        known = np.random.default_rng(0).random(truth.shape) < 0.6
        known[40:46, 40:46] = False
        self.write("mask.mha", known[..., None].astype("u1"))
        filled = self.restore(np.where(known, truth, 1e6), "--mask mask.mha")
        assert_array_equal(filled[known], truth[known])
        assert_array_equal(self.restore(np.where(known, truth, np.nan)), filled)
        nearest = truth[tuple(ndimage.distance_transform_edt(~known, return_indices=True)[1])]
        self.assertLess(error(filled, truth), error(nearest, truth) / 4)

    def test_noise_and_holes_go_together_and_a_wide_hole_stays_in_range(self):
        truth = shapes(120, 120)
        given = truth + noise(truth.shape, 10)
        given[::7], given[60:, 60:] = np.nan, np.nan
        restored = self.restore(given)
        self.assertLess(error(restored[:55], truth[:55]), 6)
        self.assertTrue(restored.min() > -50 and restored.max() < 150)

    def test_it_says_when_there_is_nothing_to_do(self):
        for image in (shapes(50, 50), np.full((20, 20), 3.0)):
            assert_array_equal(self.restore(image), image.astype("f4"))
            self.assertIn("unchanged", self.messages)
            self.assertIn("--strength 1", self.messages)

    def test_bad_input_is_refused(self):
        self.write("void.mha", np.full((9, 9, 1), np.nan, "f4"))
        self.write("endless.mha", np.full((9, 9, 1), np.inf, "f4"))
        self.write_noise("noise.mha", 20, 20, 1)
        for arguments, cause in (
            ("void.mha", "missing"),
            ("endless.mha", "infinite"),
            ("noise.mha --rician", "negative"),
            ("noise.mha --strength -1", "strength"),
            ("noise.mha --dictionary atoms.mha", "channels"),
        ):
            self.refuse(f"restore {arguments} --reconstruction out.mha", cause)


class ExtremesTest(RestorationTest):
    def test_an_extreme_pixel_stays_and_changes_nothing_else(self):
        truth = shapes(70, 70)
        noisy = (truth + noise(truth.shape, 15)).astype("f4")
        plain = error(self.restore(noisy)[4:], truth[4:])
        for value in (1e5, -3e38):
            noisy[3, 3] = value
            restored = self.restore(noisy)
            self.assertEqual(restored[3, 3], noisy[3, 3])
            self.assertAlmostEqual(error(restored[4:], truth[4:]), plain, delta=0.05 * plain)
            self.assertIn("--mask", self.messages)


class RanksTest(RestorationTest):
    def test_there_is_no_seam_whatever_the_workers(self):
        # Three panels, which meet at x = 234 and 467.
        truth = shapes(40, 700)
        noisy = truth + noise(truth.shape, 15)
        noisy[5, 230:240] = np.nan
        alone = self.restore(noisy, "--threads 1")
        seams = np.r_[231:237, 464:470]
        self.assertLess(error(alone[:, seams], truth[:, seams]), 1.25 * error(alone, truth))
        for launcher in ((), ranks(2), ranks(4)):
            assert_array_equal(self.restore(noisy, "--threads 2", launcher), alone)

    def test_a_star_across_a_seam_is_the_same_whatever_the_workers(self):
        # Two panels, which meet at x = 200.
        y, x = np.indices((30, 400))
        noisy = shapes(30, 400) + noise(y.shape, 15) + 1e7 * np.exp(-((x - 200) ** 2 + (y - 15) ** 2) / 8)
        noisy[15, 200] = np.nan
        alone, warning = self.restore(noisy, "--threads 1"), self.messages
        self.assertAlmostEqual(alone[15, 200], 1e7, delta=5e5)
        assert_array_equal(self.restore(noisy, "--threads 2", ranks(3)), alone)
        self.assertIn(warning, self.messages)
