"""Plain learning says when its atoms are not the patterns of the data."""

from pathlib import Path

import numpy as np
from harness import ProgramTest
from patterns import scatter, two_patterns
from PIL import Image
from scipy import ndimage

NOISE = "no better than they would on noise.*--discover"
COPIES = "shifted copies of others.*--discover"


class ReviewTest(ProgramTest):
    def warning(self, image: np.ndarray, flags: str) -> str:
        self.write("image.mha", image.astype("f4"))
        return self.succeed(f"learn image.mha --dictionary d.mha --iterations 10 {flags}").stderr

    def test_white_and_correlated_noise(self) -> None:
        for shape, size in (((20000, 2), 32), ((128, 128, 1), 12), ((32, 32, 32, 1), 5)):
            white = np.random.default_rng(0).normal(size=shape)
            for blur in (0, 1):
                with self.subTest(shape=shape, blur=blur):
                    image = ndimage.gaussian_filter(white, [blur] * (len(shape) - 1) + [0])
                    self.assertRegex(self.warning(image, f"--atoms 6 --atom-size {size}"), NOISE)

    def test_noise_of_a_given_variance(self) -> None:
        deviation = np.geomspace(1, 10, 128)[:, None] * np.ones((128, 1, 1))
        self.write("variance.mha", (deviation**2).astype("f4"))
        image = deviation * np.random.default_rng(0).normal(size=deviation.shape)
        self.assertRegex(self.warning(image, "--atoms 6 --atom-size 8 --variance variance.mha"), NOISE)

    def test_patterns_that_hide_in_the_noise_of_single_pixels(self) -> None:
        truth = two_patterns((16, 16))
        self.write("true.mha", truth)
        image = scatter((384, 384), truth, (25, 25), noise=0.15)
        self.assertNotRegex(self.warning(image, "--initial-dictionary true.mha --significance 4"), NOISE)

    def test_a_tone_is_no_noise(self) -> None:
        tone = np.sin(np.arange(20000) / 5) + np.random.default_rng(0).normal(size=20000)
        self.assertNotRegex(self.warning(tone[:, None], "--atoms 2 --atom-size 64"), NOISE)

    def test_a_picture_draws_neither_warning(self) -> None:
        picture = np.asarray(Image.open(Path(__file__).parents[2] / "examples/data/hubble_deep_field.jpg"))
        self.assertNotIn("--discover", self.warning(picture[:300, :300], "--atoms 12 --high-pass 8"))

    def test_copies_at_other_shifts_and_signs(self) -> None:
        truth = two_patterns((8, 8))
        image = scatter((160, 160), truth, (40, 40), noise=0.005)

        def padded(atom: int, x: int, y: int) -> np.ndarray:
            return np.pad(truth[atom], ((y, 4 - y), (x, 4 - x), (0, 0)))

        flags = "--initial-dictionary start.mha"
        self.write("start.mha", np.array([padded(0, 2, 2), -padded(0, 0, 3), padded(1, 4, 1), padded(1, 1, 2)]))
        warning = self.warning(image, flags)
        self.assertRegex(warning, f"2 of the 4 atoms are {COPIES}")
        self.write("start.mha", np.array([padded(0, 2, 2), padded(1, 2, 2)]))
        self.assertEqual(self.warning(image, flags), "")
