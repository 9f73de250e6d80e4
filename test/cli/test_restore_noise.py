"""`restore` under the noise of real instruments, which is made here as they make it."""

import numpy as np
from harness import ranks
from numpy.testing import assert_allclose, assert_array_equal
from scipy import ndimage
from test_restore import RestorationTest, error, noise, shapes
from test_restore_regions import WorkersTest


def filtered(values, gain):
    """Filters the last two axes by a function of the frequencies, which run to 1."""
    y, x = np.meshgrid(*(2 * np.fft.fftfreq(side) for side in values.shape[-2:]), indexing="ij")
    return np.fft.ifft2(np.fft.fft2(values) * gain(x, y))


def ct_noise(shape):
    """The spectrum of a back-projection with Hann's window, and louder towards the middle."""
    grains = filtered(
        noise(shape, 1), lambda x, y: np.hypot(x, y) ** 0.5 * np.cos(np.pi / 2 * np.hypot(x, y).clip(0, 1)) ** 2
    )
    y, x = np.meshgrid(*(np.linspace(-1, 1, side) for side in shape), indexing="ij")
    deviations = 5 + 8 * np.exp(-2 * (x**2 + y**2))
    return grains.real / grains.real.std() * deviations, deviations


def phantom(*shape):
    """A body of 50 with organs and small lesions, on a background of 0."""
    place = np.stack(np.meshgrid(*(np.linspace(-1, 1, side) for side in shape), indexing="ij"), -1)
    random = np.random.default_rng(2)
    body = 50.0 * (np.linalg.norm(place[..., -2:], axis=-1) < 0.92)
    for radius in np.geomspace(0.4, 0.04, 14):
        offsets = (place - random.uniform(-0.5, 0.5, len(shape))) * random.uniform(0.8, 1.5, len(shape))
        body[np.linalg.norm(offsets, axis=-1) < radius] = random.uniform(10, 100)
    return ndimage.gaussian_filter(body, 0.6)


def light(*shape, peak):
    return peak * (0.05 + 0.0095 * phantom(*shape))


def gain(restored, given, truth):
    return 20 * np.log10(error(given, truth) / error(restored, truth))


class InstrumentsTest(RestorationTest):
    def words(self):
        return self.report()["noise_model"]

    def test_a_camera_that_counts_photons(self):
        photons = light(128, 128, peak=20)
        given = 100 + 8 * np.random.default_rng(1).poisson(photons)
        restored = self.restore(given, "--noise-map noise.mha")
        self.assertGreater(gain(restored, given, 100 + 8 * photons), 8)
        self.assertIn("white, grows with brightness;", self.words())
        self.assertLess(error(self.read("noise.mha")[..., 0] / (8 * photons**0.5), 1), 0.2)

    def test_a_variance_made_from_the_counts_gives_no_bias(self):
        photons = light(128, 128, peak=3)
        counts = np.random.default_rng(1).poisson(photons).astype("f4")
        for variance in (counts, np.maximum(counts, 1)):
            self.write("variance.mha", variance[..., None])
            restored = self.restore(counts, "--variance variance.mha")
            assert_allclose(restored.mean(), counts.mean(), rtol=0.02)
            self.assertGreater(gain(restored, counts, photons), 8)
            self.assertEqual(self.messages, "")

    def test_ct(self):
        truth = phantom(160, 160)
        grains, deviations = ct_noise(truth.shape)
        restored = self.restore(truth + grains, "--noise-map noise.mha")
        self.assertGreater(gain(restored, truth + grains, truth), 3)
        self.assertIn("correlated between pixels, varies with place;", self.words())
        self.assertLess(error(self.read("noise.mha")[..., 0] / deviations, 1), 0.3)

    def test_mri_with_zeros_in_its_outer_frequencies(self):
        def acquire(values):
            return abs(filtered(values, lambda x, y: np.maximum(abs(x), abs(y)) < 5 / 8))

        body = 30 + light(24, 48, 48, peak=100)
        given, truth = acquire(body + noise(body.shape, 14) + 1j * noise(body.shape, 14, seed=1)), acquire(body)
        self.assertGreater(gain(self.restore(given, "--rician"), given, truth), 4)
        self.assertIn("correlated between pixels, Rician;", self.words())

    def test_a_blanked_background_stays_blank(self):
        truth = shapes(90, 100) + 100
        truth[:, 70:] = 0
        given = np.where(truth != 0, truth + noise(truth.shape, 10), 0)
        restored = self.restore(given)
        assert_array_equal(restored[:, 70:], 0)
        self.assertLess(error(restored[:, 66:70], truth[:, 66:70]), 6)

    def test_bright_cells_in_the_dark_are_not_extreme(self):
        y, x = np.indices((128, 128))
        photons = 1 + 3000 * np.exp(-(((x % 64 - 32) ** 2 + (y % 64 - 32) ** 2) / 50))
        given = np.random.default_rng(1).poisson(photons)
        self.assertGreater(gain(self.restore(given), given, photons), 2)
        self.assertEqual(self.messages, "")

    def test_info_and_significance_say_what_they_see(self):
        truth = phantom(160, 160)
        for grains, words in ((ct_noise(truth.shape)[0], "correlated"), (noise(truth.shape, 10), "white")):
            self.write("given.mha", (truth + grains).astype("f4")[..., None])
            self.assertIn(f"noise model {words}", self.succeed("info given.mha").stdout)
            self.write("atom.mha", np.outer(np.hanning(7), np.hanning(7)).astype("f4")[None, ..., None])
            for job in (
                "encode --dictionary atom.mha",
                "learn --iterations 1 --atoms 2 --atom-size 6 --dictionary out.mha",
            ):
                said = self.succeed(f"{job} given.mha --high-pass 3 --significance 5 --report report.json").stderr
                self.assertEqual("allow for it with --significance" in said, words == "correlated", said)


class RanksTest(WorkersTest):
    def test_the_map_and_the_components_are_the_same_on_ranks_and_under_a_budget(self):
        picture = phantom(48, 700)
        series = picture[:16, :, None] * np.linspace(0.5, 1.5, 9) + noise((16, 700, 9), 10)
        for given in ((picture + ct_noise(picture.shape)[0])[..., None], series):
            self.write("given.mha", given.astype("f4"))
            assert_array_equal(self.pictures("given.mha", ranks(2), budget=True), self.pictures("given.mha"))
