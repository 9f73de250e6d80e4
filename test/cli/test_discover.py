"""`learn --discover`, against the patterns and places that were planted."""

import numpy as np
from harness import ProgramTest, ranks
from numpy.testing import assert_array_equal
from scipy import ndimage, signal, spatial

SIDE = 11


def bodies(axes=2):
    """A ball, a shell and a rod."""
    grid = np.indices((SIDE,) * axes) - SIDE // 2
    radius = np.sqrt((grid**2).sum(0))
    shapes = [radius < 2.3, abs(radius - 3.6) < 0.7, (radius < 4.5) & ((grid[1:] ** 2).sum(0) < 1.5)]
    smooth = [ndimage.gaussian_filter(1.0 * shape, 0.5) for shape in shapes]
    return np.array([shape / np.linalg.norm(shape) for shape in smooth])


def scatter(shape, atoms, counts, seed=0, signs=(1,)):
    """Copies that may overlap, in noise of 1, and their centres."""
    random = np.random.default_rng(seed)
    image, centres = random.normal(size=shape), []
    for atom, count in zip(atoms, counts, strict=True):
        for _ in range(count):
            corner = random.integers(0, np.subtract(shape, atom.shape) + 1)
            place = tuple(slice(first, first + side) for first, side in zip(corner, atom.shape, strict=True))
            image[place] += random.choice(signs) * random.uniform(25, 40) * atom
            centres.append(corner + np.array(atom.shape) // 2)
    return image, np.array(centres)


class DiscoveryCase(ProgramTest):
    def discover(self, image, flags="", launcher=(), side=SIDE, names="given.mha"):
        self.write("given.mha", image[..., None].astype("f4"))
        outputs = "--dictionary found.mha --report report.json"
        table = "--activations table.csv" if names == "given.mha" else ""
        command = f"learn {names} --discover --atom-size {side} {outputs} {table} {flags}"
        self.messages = self.succeed(command, launcher).stderr
        return self.read("found.mha")[..., 0]

    def expect_patterns(self, found, truth, least=0.98):
        self.assertEqual(len(found), len(truth))
        for pattern in truth:
            self.assertGreater(max(signal.correlate(atom, pattern).max() for atom in found), least)

    def expect_places(self, centres):
        rows = np.genfromtxt(self.folder / "table.csv", delimiter=",", names=True)
        places = np.column_stack([rows[axis] for axis in "ijk"[: centres.shape[1]][::-1]])
        self.assertLess(abs(len(places) / len(centres) - 1), 0.04)
        self.assertGreater(np.mean(spatial.KDTree(places).query(centres)[0] < 1.5), 0.96)


class PatternsTest(DiscoveryCase):
    def test_it_finds_the_number_and_one_activation_for_each_occurrence(self):
        for shape in ((220, 240), (50, 50, 50)):
            with self.subTest(shape):
                truth = bodies(len(shape))
                image, centres = scatter(shape, truth, (30, 20, 6 if len(shape) == 2 else 25))
                self.expect_patterns(self.discover(image), truth, 0.9 if len(shape) == 3 else 0.98)
                self.expect_places(centres)
                self.assertEqual(self.messages, "")
                self.assertIn("not that choice", self.report()["certified"])

    def test_a_bound_keeps_the_commonest(self):
        image, _ = scatter((220, 240), bodies(), (40, 30, 4))
        self.expect_patterns(self.discover(image, "--atoms 2"), bodies()[:2], 0.97)

    def test_negative_patterns_and_both_signs(self):
        self.expect_patterns(self.discover(-scatter((220, 240), bodies(), (25, 25, 25))[0]), -bodies())
        image, centres = scatter((220, 240), bodies(), (30, 30, 30), signs=(1, 1, -1))
        self.expect_patterns(self.discover(image), bodies())
        self.expect_places(centres)
        self.assertEqual(len(self.discover(image, "--positive")), 6)

    def test_the_unit_a_background_and_the_lack_of_noise_do_not_matter(self):
        image, centres = scatter((220, 240), bodies(), (25, 25, 25))
        clean = image - np.random.default_rng(0).normal(size=image.shape)
        hill = 100 + 5 * np.sin(np.arange(240) / 80)
        for given, flags in ((image * 1e-20, ""), (image + hill, "--high-pass 10"), (clean, "")):
            self.expect_patterns(self.discover(given, flags), bodies())
            self.expect_places(centres)

    def test_artefacts_capture_no_atom(self):
        time = np.linspace(-1, 1, 40)
        waves = np.array([np.hanning(40) * np.sin(turns * np.pi * time) for turns in (1, 4)])
        waves /= np.linalg.norm(waves, axis=1, keepdims=True)
        image, _ = scatter((20000,), waves, (50, 50))
        for start in range(1000, 20000, 3000):
            image[start : start + 40] += 100 * np.hanning(40) * np.random.default_rng(start).normal(size=40)
        self.expect_patterns(self.discover(image, side=40), waves)

    def test_a_mask_and_a_variance_hide_what_they_should(self):
        image, centres = scatter((220, 240), bodies(), (25, 25, 25))
        bad = np.random.default_rng(1).random(image.shape) < 0.1
        spoilt = np.where(bad, 500, image)
        self.write("mask.mha", (~bad)[..., None].astype("u1"))
        self.write("variance.mha", np.where(bad, 1e9, 1)[..., None].astype("f4"))
        for flags in ("--mask mask.mha", "--variance variance.mha"):
            self.expect_patterns(self.discover(spoilt, flags), bodies())
            self.expect_places(centres)

    def test_patterns_that_the_edge_cuts_make_no_new_ones(self):
        strip = scatter((44, 3000), bodies(), (80, 80, 80))[0][10:34]
        self.expect_patterns(self.discover(strip), bodies())

    def test_patterns_that_are_spread_over_several_images(self):
        self.write("other.mha", scatter((90, 200), bodies()[2:], (20,))[0][..., None].astype("f4"))
        image, _ = scatter((150, 120), bodies()[:2], (15, 15))
        self.expect_patterns(self.discover(image, names="given.mha other.mha"), bodies())
        self.assertAlmostEqual(sum(self.report()["occurrences"]), 50, delta=2)

    def test_noise_has_no_pattern(self):
        for sigma in (0, 1, 4):
            found = self.discover(ndimage.gaussian_filter(np.random.default_rng(2).normal(size=(250, 250)), sigma))
            self.assertIn("no pattern was found", self.messages)
            assert_array_equal(found, np.zeros((1, SIDE, SIDE)))
            self.assertEqual(self.report()["activations"], 0)
            self.assertLess(self.report()["explained_variance"], 0.01)

    def test_a_background_is_named(self):
        self.discover(100 + scatter((150, 150), bodies(), (10, 10, 10))[0])
        self.assertIn("--high-pass 5.5 takes it off", self.messages)

    def test_edges_do_not_recur_alone(self):
        y, x = np.indices((200, 200))
        lines = 10.0 * ((x + y // 9) % 37 < 3) + 10.0 * (y % 61 < 3) + np.random.default_rng(0).normal(size=x.shape)
        self.discover(lines)
        self.assertIn("plain learning, without --discover, suits", self.messages)

    def test_a_hot_pixel_counts_as_missing(self):
        image, centres = scatter((220, 240), bodies(), (25, 25, 25))
        image[9, 9] = 1e30
        self.write("variance.mha", np.ones((220, 240, 1), "f4"))
        for flags in ("", "--variance variance.mha"):
            self.expect_patterns(self.discover(image, flags), bodies())
            self.expect_places(centres)
            self.assertIn("count as missing, 1 in all", self.messages)

    def test_bad_images_are_refused(self):
        for value, size, cause in ((np.inf, 4, "infinite"), (np.nan, 4, "missing"), (1, 25, "larger than the image")):
            self.write("bad.mha", np.full((20, 20, 1), value, "f4"))
            self.refuse(f"learn bad.mha --discover --atom-size {size} --dictionary out.mha", cause)

    def test_options_that_it_cannot_heed_are_refused(self):
        for flag in ("--window", "--rank-one-atoms", "--regularization 0.2", "--sample 0.5"):
            self.refuse(f"learn image.mha --discover --atom-size 4 --dictionary out.mha {flag}", "does not go with")


class ResourcesTest(DiscoveryCase):
    def test_a_checkpoint_goes_on_where_it_stopped(self):
        image, _ = scatter((220, 240), bodies(), (25, 25, 25))
        self.discover(image, "--checkpoint state --time-limit 1e-6")
        self.assertEqual(self.report()["ending"], "time_limit")
        found = self.discover(image, "--checkpoint state --threads 1")
        self.expect_patterns(found, bodies())
        # The search is over, so no time is needed for it.
        assert_array_equal(self.discover(image, "--checkpoint state --time-limit 1e-6"), found)
        self.refuse("learn given.mha --discover --atom-size 9 --dictionary out.mha --checkpoint state", "another")

    def test_an_image_that_is_larger_than_the_budget_and_the_sample(self):
        image, centres = scatter((2500, 3000), bodies(), (2000, 2000, 1000))
        self.expect_patterns(self.discover(image, "--memory 60M --threads 1"), bodies())
        self.expect_places(centres)


class RanksTest(DiscoveryCase):
    def test_ranks_find_the_same_and_their_residual_fits_their_table(self):
        image, centres = scatter((200, 260), bodies(), (40, 40, 40))
        alone = self.discover(image, "--threads 1")
        found = self.discover(image, "--threads 1 --residual residual.mha", ranks(3))
        assert_array_equal(found, alone)
        self.expect_places(centres)
        self.succeed("reconstruct given.mha table.csv --dictionary found.mha --residual again.mha")
        np.testing.assert_allclose(self.read("residual.mha"), self.read("again.mha"), atol=1e-4)
