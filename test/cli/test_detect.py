"""What `detect` finds, against planted sources."""

import numpy as np
from harness import ProgramTest
from numpy.testing import assert_allclose, assert_array_equal
from sources import gaussian, light_of, lopsided, match, places_in, scatter, star_field

EDGE, MISSING, BLEND = 1, 2, 4


class DetectionTest(ProgramTest):
    def setUp(self):
        super().setUp()
        self.frame, self.places, self.fluxes = star_field()
        self.put("psf.mha", gaussian(*np.mgrid[-7:8, -7:8]))

    def put(self, name, pixels):
        self.write(name, pixels.astype("f4")[..., None])

    def detect(self, pixels, flags="--significance 5", launcher=()):
        if pixels is not None:
            self.put("frame.mha", pixels)
        self.run_ = self.succeed(f"detect frame.mha --catalogue found.csv --report report.json {flags}", launcher)
        lines = (self.folder / "found.csv").read_text().splitlines()
        return np.array(
            [tuple(map(float, line.split(","))) for line in lines[1:]], [(n, float) for n in lines[0].split(",")]
        )

    def expect_all(self, found, places, radius=1.0, spare=0):
        """Returns the rows in the order of the places."""
        planted, rows = match(places, found, radius)
        self.assertEqual(len(planted), len(places))
        self.assertLessEqual(len(found), len(places) + spare)
        return found[rows]


class FindingTest(DetectionTest):
    def test_stars_of_either_sign_on_an_uneven_background(self):
        for sign in (1, -1):
            found = self.detect(sign * self.frame, "--significance 5 --residual rest.mha --reconstruction model.mha")
            found = self.expect_all(found, self.places)
            self.assertLess(np.median(abs(places_in(found) - self.places)), 0.03)
            self.assertAlmostEqual(np.median(found["flux"] / self.fluxes), sign, delta=0.03)
            self.assertAlmostEqual(self.read("rest.mha").std(), 1, delta=0.03)
            assert_allclose((self.read("rest.mha") + self.read("model.mha"))[..., 0], sign * self.frame, rtol=1e-5)
            self.assertTrue(self.report()["converged"])

    def test_a_swelling_background_is_not_taken_for_the_pattern_of_a_few_stars(self):
        frame, places, _ = star_field(shape=(400, 400), step=100)
        self.expect_all(self.detect(frame, "--significance 6"), places)
        self.assertLessEqual(max(self.report()["atom_size"]), 25)

    def test_a_profile_of_no_known_family_is_learned_centred_and_saved(self):
        frame, places, _ = star_field(1, profile=lopsided)
        y, x = np.mgrid[-9:10, -9:10]
        centre = np.array([np.average(offset, weights=lopsided(x, y) ** 2) for offset in (x, y)])
        found = self.detect(frame, "--significance 5 --atom-size 19 --patterns saved.mha")
        self.expect_all(found, places + centre, 0.4)
        expected = lopsided(x + centre[0], y + centre[1])
        self.assertGreater((self.read("saved.mha").squeeze() * expected).sum() / np.linalg.norm(expected), 0.999)
        again = self.detect(frame, "--significance 5 --dictionary saved.mha")
        again = self.expect_all(again, places_in(found))
        assert_allclose(again["flux"], found["flux"], rtol=0.02)
        assert_allclose(places_in(again), places_in(found), atol=0.05)

    def test_few_sources_leave_no_noise_in_their_pattern(self):
        frame, places, _ = star_field(9, (80, 80), step=20)
        found = self.expect_all(self.detect(frame, "--significance 5 --residual rest.mha"), places)
        self.assertGreater(self.read("rest.mha").std(), 0.93)
        self.assertLess(np.median(abs(found["i"] - places[:, 0]) / found["i_error"]), 1.5)

    def test_a_plain_or_oversampled_psf(self):
        self.put("fine.mha", gaussian(*np.mgrid[-21:22, -21:22] / 3))
        for flags in ("psf.mha", "fine.mha --oversampling 3"):
            found = self.expect_all(self.detect(self.frame, f"--significance 5 --dictionary {flags}"), self.places)
            self.assertAlmostEqual(np.median(found["value"] / self.fluxes), 1, delta=0.01)
            self.assertAlmostEqual(np.median(found["flux"] / self.fluxes), 1, delta=0.01)

    def test_a_plain_psf_of_even_size_has_its_geometric_centre_and_an_atom_its_middle_pixel(self):
        even = gaussian(*np.mgrid[-8:8, -8:8] + 0.5)
        self.put("plain.mha", even)
        self.put("fine.mha", gaussian(*(np.mgrid[-16:16, -16:16] + 0.5) / 2))
        self.put("atom.mha", even[None])
        for flags, shift in (
            ("plain.mha --patterns saved.mha", 0),
            ("saved.mha", 0),
            ("fine.mha --oversampling 2", 0),
            ("atom.mha", 0.5),
        ):
            found = self.detect(self.frame, f"--significance 5 --dictionary {flags}")
            found = self.expect_all(found, self.places + shift)
            assert_allclose(np.median(places_in(found) - self.places, 0), shift, atol=0.02, err_msg=flags)

    def test_the_errors_are_standard_errors_under_photon_noise(self):
        random = np.random.default_rng(2)
        places = scatter(random, (400, 400), 16)
        fluxes = 600 * 100 ** random.random(len(places))
        light = 100 + light_of((400, 400), places, fluxes)
        self.put("variance.mha", light)
        for flags in ("", "--variance variance.mha"):
            found = self.detect(random.poisson(light), f"--significance 5 --dictionary psf.mha {flags}")
            # One such field in four has a row by chance.
            found = self.expect_all(found, places, spare=1)
            for name, truth in (("i", places[:, 0]), ("j", places[:, 1]), ("flux", fluxes)):
                within = abs(found[name] - truth) < found[f"{name}_error"]
                for part in (fluxes < 6000, fluxes >= 6000):
                    self.assertAlmostEqual(within[part].mean(), 0.683, delta=0.1, msg=f"{name} {flags}")

    def test_close_pairs_are_parted_and_flagged(self):
        random = np.random.default_rng(3)
        singles = scatter(random, (128, 128), 32)
        places = np.vstack([singles, np.add(singles[:8], [1.6, 1.2]), [[0.3, 64]]])
        frame = light_of((128, 128), places, np.full(len(places), 1500)) + random.normal(size=(128, 128))
        found = self.expect_all(self.detect(frame, "--significance 5 --dictionary psf.mha"), places, 0.2)
        assert_array_equal(found["flags"], [BLEND] * 8 + [0] * 8 + [BLEND] * 8 + [EDGE])

    def test_spots_in_a_volume_have_physical_points(self):
        volume, places, _ = star_field(4, (32, 48, 48))
        self.write("frame.mha", volume.astype("f4")[..., None], Offset="5 6 7", ElementSpacing="0.5 2 3")
        found = self.expect_all(self.detect(None), places, 0.3)
        assert_allclose(np.column_stack([found[name] for name in "xyz"]), places_in(found) * [0.5, 2, 3] + [5, 6, 7])

    def test_spikes_are_sorted_despite_bursts_and_a_noisy_channel(self):
        random = np.random.default_rng(5)
        times = scatter(random, (30000,), 150)
        kinds = random.integers(2, size=len(times))
        recording = random.normal(size=(30000, 3)) * [1, 1, 8]
        for kind, gains in enumerate(([-12, -4, 0], [5, 12, 6])):
            own = times[kinds == kind]
            wave = light_of((30000,), own, np.ones(len(own)), lambda lag: np.exp(-(lag**2) / 8) * (1 - lag**2 / 16))
            recording += np.outer(wave, gains)
        for start in (3000, 12000, 21000):
            recording[start - 10 : start + 10] += 200 * random.normal(size=(20, 3))
        self.write("frame.mha", recording.astype("f4"))
        found = self.detect(None, "--significance 5 --atoms 2")
        planted, rows = match(times, found)
        self.assertEqual(len(planted), len(times))
        self.assertLessEqual(len(found), len(times) + 3)
        self.assertEqual(len(set(zip(kinds[planted], found["atom"][rows]))), 2)

    def test_the_unit_does_not_matter(self):
        plain = self.detect(self.frame)
        for unit in (2.0**-70, 2.0**70):
            scaled = self.detect(self.frame.astype("f4") * unit)
            assert_array_equal(places_in(scaled), places_in(plain))
            assert_allclose(scaled["flux"] / unit, plain["flux"])


class DefectTest(DetectionTest):
    def test_cosmic_rays_hot_pixels_and_saturation_capture_no_pattern(self):
        random = np.random.default_rng(6)
        frame = self.frame + light_of(self.frame.shape, self.places[:3], [1e5] * 3)
        gaps = 16 * np.array([(x, y) for x in range(1, 10) for y in range(1, 8)])
        for number, (x, y) in enumerate(gaps):
            frame[y, x : x + 1 + 3 * (number % 3 == 0)] += random.uniform(100, 2000)
        found = self.detect(np.minimum(frame, 3000), "--significance 5 --atom-size 15 --patterns saved.mha")
        expected = gaussian(*np.mgrid[-7:8, -7:8])
        self.assertGreater((self.read("saved.mha").squeeze() * expected).sum() / np.linalg.norm(expected), 0.999)
        saturated = self.expect_all(found, self.places)[:3]
        assert_allclose(saturated["flux"], 1e5, rtol=0.1)
        self.assertTrue(all(saturated["flags"].astype(int) & MISSING))

    def test_a_sentinel_or_a_pedestal_hides_no_star(self):
        for unit, pedestal, sentinel in ((0.01, 0, -9999), (1, 1e6, 0), (1, 0, 1e300)):
            frame = unit * self.frame + pedestal
            frame[3, 3] = frame[:, 80] = sentinel
            self.write("frame.mha", frame[..., None])
            for flags in ("", "--dictionary psf.mha"):
                found = self.expect_all(self.detect(None, f"--significance 5 {flags}"), self.places)
                self.assertAlmostEqual(np.median(found["flux"] / self.fluxes) / unit, 1, delta=0.03)

    def test_quality_bits_hide_the_pixels_that_they_mark(self):
        quality = np.zeros(self.frame.shape, "i2")
        quality[10:23, 10:23], quality[42:55, 42:55] = 4, 9
        self.write("quality.mha", quality[..., None])
        for flags, hidden in (("", quality != 0), ("--bad-bits 6", quality == 4)):
            self.detect(self.frame, f"--quality quality.mha {flags} --residual rest.mha")
            assert_array_equal(np.isnan(self.read("rest.mha")[..., 0]), hidden)

    def test_noise_gives_sources_at_the_rate_that_the_significance_implies(self):
        noise = np.random.default_rng(7).normal(size=(600, 600)) * np.linspace(1, 3, 600)
        for significance in (3.5, 5):
            # The expected Euler characteristic of a smooth Gaussian field above a level.
            expected = noise.size * significance * np.exp(-(significance**2) / 2) / (2 * np.pi) ** 1.5 / (2 * 1.3**2)
            count = len(self.detect(noise, f"--dictionary psf.mha --significance {significance}"))
            self.assertLessEqual(count, 1.5 * expected + 1)
            self.assertGreaterEqual(count, int(expected / 3))

    def test_an_image_without_sources_says_why(self):
        noise = np.random.default_rng(8).normal(size=(64, 64))
        for pixels, flags, cause in (
            (np.zeros((64, 64)), "", "constant"),
            (np.full((64, 64), 7), "--dictionary psf.mha", "constant"),
            (np.full((64, 64), np.nan), "", "missing"),
            (noise, "", "no peak"),
            (noise, "--dictionary psf.mha --significance 6", "nothing reaches"),
        ):
            self.assertEqual(len(self.detect(pixels, f"{flags} --overlay marked.png --residual rest.mha")), 0)
            self.assertRegex(self.run_.stderr, f"warning: the catalogue is empty.*{cause}")

    def test_bad_input(self):
        self.put("frame.mha", self.frame)
        self.put("infinite.mha", np.where(self.frame > 600, np.inf, self.frame))
        self.put("zero.mha", np.zeros((5, 5)))
        for arguments, cause in (
            ("infinite.mha", "infinite"),
            ("frame.mha --atom-size 2", "at least 3"),
            ("frame.mha --atom-size 500", "larger"),
            ("frame.mha --atoms 0", "at least 1"),
            ("frame.mha --significance -1", "significance"),
            ("frame.mha --oversampling 2", "oversampling"),
            ("frame.mha --dictionary psf.mha --oversampling 0", "oversampling"),
            ("frame.mha --dictionary psf.mha --atoms 2", "number of atoms"),
            ("frame.mha --dictionary atoms.mha", "channels"),
            ("frame.mha --dictionary zero.mha", "zero"),
            ("frame.mha --quality psf.mha", "size"),
            ("frame.mha --bad-bits 4", "--quality"),
            ("frame.mha --overlay absent/marked.png", "absent"),
            ("frame.mha --regions found.csv", "found.csv"),
        ):
            self.refuse(f"detect {arguments} --catalogue found.csv", cause)
