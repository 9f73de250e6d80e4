"""`detect` on frames that hold more than stars."""

import numpy as np
import skies
from astropy.io import fits
from numpy.testing import assert_allclose, assert_array_equal
from scipy import ndimage
from skies import X, Y, expose, fluxes_of, light_of, moffat, spread
from sources import light_of as points_of
from sources import match, places_in, scatter
from test_detect import DetectionTest

SATURATED, EXTENDED = 16, 32


def has(rows, flag):
    return rows["flags"].astype(int) & flag > 0


class SkiesTest(DetectionTest):
    def test_each_trait_of_real_frames_leaves_one_row_for_each_source(self):
        for make in skies.MAKERS:
            with self.subTest(make.__name__):
                frame, places = make(np.random.default_rng(1))
                found = self.detect(frame, "")
                planted, rows = match(places, found, 2)
                self.assertGreaterEqual(len(planted), 0.95 * len(places))
                self.assertLessEqual(len(found), len(planted) / 0.9)
                self.assertTrue(all(found["flux"][rows] > 0))

    def test_the_model_holds_the_structure_and_the_steps(self):
        for make in (skies.nebula, skies.amplifier_step):
            frame, _ = make(np.random.default_rng(2))
            self.detect(frame, "--residual rest.mha")
            self.assertLess(np.std(self.read("rest.mha")[..., 0] / np.sqrt(frame + 25)), 1.15)

    def test_structure_in_a_signal_and_a_volume(self):
        random = np.random.default_rng(3)
        for shape, step, flux, size, height in (((30000,), 300, 150, 15, 20), ((40, 64, 64), 16, 1500, 5, 8)):
            places = scatter(random, shape, step)
            clouds = ndimage.gaussian_filter(random.normal(size=shape), size)
            frame = points_of(shape, places, [flux] * len(places)) + height * clouds / clouds.std()
            found = self.detect(frame + random.normal(size=shape), "")
            planted, rows = match(places, found)
            self.assertGreaterEqual(len(planted), 0.95 * len(places))
            self.assertLessEqual(len(found), 1.1 * len(places))
            self.assertAlmostEqual(np.median(found["flux"][rows]) / flux, 1, delta=0.15)


class ObjectsTest(DetectionTest):
    def test_stars_and_not_the_many_galaxies_give_the_pattern(self):
        random = np.random.default_rng(4)
        places = random.permutation(spread(random, 70))
        light = light_of(places[:20], fluxes_of(places[:20], 2e4), lambda x, y: moffat(x, y, 2.2))
        for place in places[20:]:
            width = random.uniform(3.2, 5)
            light += light_of([place], [1.5e4], lambda x, y, width=width: moffat(x, y, width))
        found = self.expect_all(self.detect(expose(random, light)), places, 1.5)
        assert_allclose(self.report()["fwhm"], [2.2, 2.2, 0], rtol=0.05)
        self.assertIn("FWHM of 2.", self.run_.stdout)
        assert_allclose(found["flux"][:20], fluxes_of(places[:20], 2e4), rtol=0.05)
        self.assertFalse(has(found[:20], EXTENDED).any())
        self.assertGreater(has(found[20:], EXTENDED).mean(), 0.9)
        self.assertAlmostEqual(np.median(found["flux"][20:]) / 1.5e4, 1, delta=0.1)

    def test_a_galaxy_is_one_row_with_its_total_flux_and_size(self):
        random = np.random.default_rng(5)
        light, places = skies.stars(random, 40, allowed=lambda x, y: np.hypot(x - 90, y - 100) > 45)
        disc = ndimage.gaussian_filter(np.exp(-np.hypot(X - 90, 1.5 * (Y - 100)) / 5), 1.3)
        found = self.detect(expose(random, light + 5e5 * disc / disc.sum()), "--significance 5")
        galaxy = self.expect_all(found, np.vstack([places, [90, 100]]))[-1]
        self.assertEqual((galaxy["flags"], self.report()["extended"]), (EXTENDED, 1))
        self.assertAlmostEqual(galaxy["flux"] / 5e5, 1, delta=0.1)
        self.assertGreater(galaxy["size"], 2.5)
        self.assertAlmostEqual(galaxy["background"], skies.SKY, delta=5)

    def test_a_far_brighter_object_does_not_break_a_galaxy_up(self):
        random = np.random.default_rng(14)
        light, _ = skies.stars(random, 40, allowed=lambda x, y: np.hypot(x - 130, y - 100) > 30)
        disc = ndimage.gaussian_filter(np.exp(-np.hypot(X - 130, 1.6 * (Y - 100)) / 4), 1.3)
        frame = expose(random, light + 2e5 * disc / disc.sum() + light_of([(65, 110)], [1e7]))
        found = self.detect(np.minimum(frame, 6e4))
        assert_array_equal(found["flags"][np.hypot(found["i"] - 130, found["j"] - 100) < 15], [EXTENDED])

    def test_the_columns_to_cut_on(self):
        frame, places = skies.amplifier_step(np.random.default_rng(6))
        found = self.expect_all(self.detect(frame), places)
        clear = abs(places[:, 0] - 105.5) > 1
        assert_allclose(found["background"][clear], skies.SKY + 45 * (places[clear, 0] > 105), atol=4)
        self.assertAlmostEqual(np.median(found["chi"]), 1, delta=0.2)
        assert_allclose(found["size"][20:], 1, atol=0.1)
        self.assertAlmostEqual(np.median(found["flux"] / fluxes_of(places)), 1, delta=0.02)

    def test_a_drifting_shape_keeps_fluxes_and_fits(self):
        frame, places = skies.astigmatism(np.random.default_rng(7))
        found = self.expect_all(self.detect(frame), places)
        assert_allclose(found["flux"][40:] / fluxes_of(places, 5000)[40:], 1, atol=0.04)
        assert_allclose(found["size"][40:], 1, atol=0.03)


class StatementsTest(DetectionTest):
    def test_saturation_is_found_after_a_flat_field(self):
        random = np.random.default_rng(8)
        bright = spread(random, 5, 50)
        places = np.vstack([spread(random, 45, 14, lambda x, y: np.hypot(*(bright - (x, y)).T).min() > 28), bright])
        fluxes = np.r_[fluxes_of(places[:45], 5000), [2e6, 3e6, 4e6, 6e6, 1e7]]
        flat = random.normal(1, 0.01, X.shape)
        frame = np.minimum(expose(random, light_of(places, fluxes)) * flat, 6e4) / flat
        found = self.expect_all(self.detect(frame), places, spare=2)
        assert_array_equal(has(found, SATURATED), fluxes > 1e6)
        assert_allclose(found["flux"][45:], fluxes[45:], rtol=0.2)

    def test_the_brightest_stars_of_a_plain_field_are_not_saturated(self):
        self.assertFalse(has(self.detect(self.frame), SATURATED).any())

    def detect_fits(self, frame, flags="", **cards):
        fits.writeto(self.folder / "frame.fits", frame.astype("f4"), fits.Header(cards), overwrite=True)
        self.succeed(f"detect frame.fits --catalogue found.fits --significance 5 {flags}")
        return np.array(fits.getdata(self.folder / "found.fits"))

    def test_a_stated_saturation(self):
        frame, places = skies.plain(np.random.default_rng(9))
        peaks = ndimage.maximum_filter(frame, 3)[tuple(np.rint(places).astype(int).T[::-1])]
        for flags, level, cards in (
            ("--saturation 4000", 4000, {"SATURATE": 2000}),
            ("", 4000, {"SATURATE": 4000.0}),
            ("", np.inf, {"SATURATE": 1}),
            ("", np.inf, {"SATURATE": "unknown"}),
        ):
            found = self.expect_all(self.detect_fits(frame, flags, **cards), places)
            assert_array_equal(has(found, SATURATED), peaks >= level)

    def test_only_the_data_section_counts(self):
        frame, places = skies.plain(np.random.default_rng(10))
        inside = self.detect_fits(frame, DATASEC="[192:61,1:192]")
        self.assertGreater(inside["i"].min(), 57)
        self.assertEqual(len(match(places[places[:, 0] > 63], inside)[0]), sum(places[:, 0] > 63))
        for stale in ("[61:500,1:192]", "[61:192]", "none"):
            self.expect_all(self.detect_fits(frame, DATASEC=stale), places)

    def test_a_given_fwhm_chooses_among_two_kinds(self):
        random = np.random.default_rng(11)
        places = spread(random, 40, 20)
        light = light_of(places[:20], [2e4] * 20) + light_of(places[20:], [6e4] * 20, lambda x, y: moffat(x, y, 6))
        for flags, width in (("", 3), ("--fwhm 5.5", 6)):
            self.detect(expose(random, light), flags)
            self.assertAlmostEqual(self.report()["fwhm"][0] / width, 1, delta=0.1)

    def test_a_given_fwhm_reaches_sources_too_faint_to_learn_from(self):
        random = np.random.default_rng(12)
        places = spread(random, 30)
        found = self.detect(expose(random, light_of(places, [520] * 30)), "--fwhm 3 --significance 4")
        self.assertGreaterEqual(len(match(places, found, 2)[0]), 24)
        self.assertLess(
            np.median(abs(places_in(found)[match(places, found, 2)[1]] - places[match(places, found, 2)[0]])), 0.5
        )

    def test_doubts_are_told_with_their_remedy(self):
        random = np.random.default_rng(13)
        self.detect(skies.plain(random)[0])
        self.assertEqual(self.run_.stderr, "")
        self.detect(expose(random, light_of([(50, 60), (120, 140)], [1e4, 2e4])))
        self.assertRegex(self.run_.stderr, "warning: few sources agree.*fwhm")
        self.put("narrow.mha", moffat(*np.mgrid[-7:8, -7:8], 2))
        self.detect(skies.plain(random)[0], "--dictionary narrow.mha")
        self.assertRegex(self.run_.stderr, "warning: .* brightest sources do not fit the pattern.*fwhm")

    def test_bad_statements(self):
        self.put("frame.mha", self.frame)
        for flags, cause in (
            ("--fwhm 0", "fwhm"),
            ("--fwhm 1e30", "larger than the image"),
            ("--fwhm 3 --dictionary psf.mha", "dictionary is given"),
            ("--saturation 100", "typical value"),
            ("--saturation nan", "finite"),
        ):
            self.refuse(f"detect frame.mha --catalogue found.csv {flags}", cause)
