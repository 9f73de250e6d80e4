import numpy as np
from harness import ProgramTest, ranks
from numpy.testing import assert_allclose, assert_array_equal
from patterns import scatter, two_patterns
from PIL import Image
from scipy import ndimage

OUTPUTS = "--dictionary d.mha --activations table.csv --report report.json --gallery gallery.png"
FROM_TRUTH = f"--initial-dictionary true.mha --iterations 1 --lambda 0.8 {OUTPUTS}"
PURPLE = (204, 121, 167)


def stretched(values: np.ndarray) -> np.ndarray:
    return 255 * (values - np.nanmin(values)) / (np.nanmax(values) - np.nanmin(values))


class GalleryTest(ProgramTest):
    def plant(self, shape: tuple[int, ...], size: tuple[int, ...], channels: int = 1) -> np.ndarray:
        """The second half of the image is negated."""
        truth = two_patterns(size, channels)
        image = scatter(shape, truth, (14, 10))
        image[len(image) // 2 :] *= -1
        self.write("true.mha", truth)
        self.write("image.mha", image)
        return image

    def picture(self) -> np.ndarray:
        return np.asarray(Image.open(self.folder / "gallery.png"))

    def tiles(self, height: int, width: int) -> list[np.ndarray]:
        """All patches of this size that are not white, in reading order."""
        picture = self.picture()
        boxes = ndimage.find_objects(ndimage.label((picture != 255).any(-1))[0])
        return [picture[box] for box in boxes if picture[box].shape[:2] == (height, width)]

    def under(self, images: list[np.ndarray], atom: int) -> list[np.ndarray]:
        """The data under each of an atom's activations, with the sign undone, from the strongest down."""
        size = self.read("d.mha").shape[1:-1]
        cutouts = []
        for row in sorted(self.table(), key=lambda row: -abs(row["value"])):
            corner = [int(row[name]) - side // 2 for name, side in zip("ijk"[: len(size)][::-1], size)]
            box = tuple(slice(start, start + side) for start, side in zip(corner, size))
            if row["atom"] == atom:
                cutouts.append(np.sign(row["value"]) * images[int(row.get("image", 0))][box])
        return cutouts

    def expect_rows(self, images: list[np.ndarray]) -> None:
        """For two atoms of 8 x 8, which are enlarged 8 times."""
        rows = np.array(self.tiles(64, 64))[:, ::8, ::8].reshape(2, 9, 8, 8, 3)
        self.assertLess(min(row["value"] for row in self.table()), 0)
        for atom, row in enumerate(rows):
            cutouts = self.under(images, atom)
            self.assertEqual(self.report()["occurrences"][atom], len(cutouts))
            expected = np.array([np.where(np.isnan(cutout), PURPLE, stretched(cutout)) for cutout in cutouts])
            self.assertLess(abs(row[0] - stretched(self.read("d.mha")[atom])).max(), 0.6)
            errors = abs(row[1:, None] - expected).max((2, 3, 4))
            self.assertLess(errors.min(1).max(), 0.6)
            places = list(errors.argmin(1))
            self.assertEqual(places[:3], [0, 1, 2])
            self.assertEqual(places, sorted(set(places)))


class OneProcessTest(GalleryTest):
    def test_each_atom_lies_beside_the_data_under_its_activations(self) -> None:
        for channels in (1, 3):
            with self.subTest(channels):
                image = self.plant((96, 128), (8, 8), channels)
                self.succeed(f"learn image.mha {FROM_TRUTH}")
                self.assertEqual(self.report()["occurrences"], [14, 10])
                self.assertNotIn("certified", self.report())
                self.expect_rows([image])

    def test_several_images_with_masks(self) -> None:
        images = [self.plant((96, 128), (8, 8)), scatter((64, 80), two_patterns((8, 8)), (9, 9), seed=1) * 1.2]
        self.write("other.mha", images[1])
        for number, image in enumerate(images):
            image[::8, ::8] = np.nan
            self.write(f"mask{number}.mha", np.isfinite(image).astype("u1"))
        self.succeed(f"learn image.mha other.mha --mask mask0.mha --mask mask1.mha {FROM_TRUTH}")
        self.expect_rows(images)

    def test_a_volume_shows_its_three_central_slices(self) -> None:
        image = self.plant((24, 48, 48), (6, 6, 6))
        self.succeed(f"learn image.mha {FROM_TRUTH}")
        slices = np.array(self.tiles(48, 48))[:, ::8, ::8, 0]
        cutout = stretched(self.under([image], 0)[0][..., 0])
        self.assertEqual(len(slices), 2 * 9 * 3)
        assert_allclose(slices[3:6], [cutout[3], cutout[:, 3], cutout[:, :, 3]], atol=0.6)

    def test_a_signal_shows_a_curve_for_each_channel(self) -> None:
        image = self.plant((1024,), (16,), 2)
        self.succeed(f"learn image.mha {FROM_TRUTH}")
        plots = self.tiles(64, 128)
        self.assertEqual(len(plots), 2 * 9)
        for channel, colour in enumerate([(0, 114, 178), (213, 94, 0)]):
            rows, columns = np.nonzero((plots[1] == colour).all(-1))
            curve = np.interp(columns / 127 * 15, range(16), self.under([image], 0)[0][:, channel])
            self.assertLess(np.corrcoef(rows, curve)[0, 1], -0.95)

    def test_the_number_and_the_count_are_written(self) -> None:
        self.plant((96, 128), (8, 8))
        self.succeed(f"learn image.mha {FROM_TRUTH}")
        dots = (self.picture() == 0).all(-1)[40:]
        boxes = ndimage.find_objects(ndimage.label(dots, np.ones((3, 3)))[0])
        digits = [dots[box].tobytes() for box in boxes if len(dots[box]) == 14 and dots[box].shape[1] <= 10]
        # Atom 0 has 14, and atom 1 has 10.
        self.assertEqual([digits.index(digit) for digit in digits], [0, 1, 2, 1, 1, 0])

    def test_an_empty_code_and_atoms_over_the_edge(self) -> None:
        image = self.plant((96, 128), (8, 8))
        self.succeed(f"learn image.mha --initial-dictionary true.mha --lambda 100 {OUTPUTS}")
        self.assertEqual((len(self.tiles(64, 64)), self.report()["occurrences"]), (2, [0, 0]))
        image[:6, :8] += 9 * self.read("true.mha")[0, 2:]
        self.write("image.mha", image)
        self.succeed(f"learn image.mha {FROM_TRUTH} --overhang")
        assert_array_equal((self.tiles(64, 64)[1] == PURPLE).all((1, 2)), np.arange(64) < 16)

    def test_a_budget_changes_nothing(self) -> None:
        self.plant((3200, 3200), (8, 8))
        self.succeed(f"learn image.mha {FROM_TRUTH} --high-pass 4 --threads 1")
        whole = self.picture().astype(int)
        self.succeed(f"learn image.mha {FROM_TRUTH} --high-pass 4 --threads 1 --memory 80M")
        assert_allclose(self.picture(), whole, atol=1)

    def test_only_a_png_is_written(self) -> None:
        self.refuse("learn image.mha --dictionary d.mha --gallery g.jpg", "must end in .png")
        self.refuse("learn image.mha --dictionary d.mha --gallery g.png --mosaic g.png", "--mosaic")


class RanksTest(GalleryTest):
    def test_each_occurrence_counts_once_and_is_cut_whole(self) -> None:
        image = self.plant((96, 128), (8, 8))
        self.succeed(f"learn image.mha {FROM_TRUTH}")
        alone = self.picture().astype(int)
        self.succeed(f"learn image.mha {FROM_TRUTH}", ranks(3))
        self.expect_rows([image])
        assert_allclose(self.picture(), alone, atol=1)

    def test_ranks_agree_that_noise_is_noise(self) -> None:
        self.write_noise("image.mha", 96, 128, 1)
        run = self.succeed("learn image.mha --atoms 6 --atom-size 8 --iterations 5 --dictionary d.mha", ranks(3))
        self.assertIn("on noise", run.stderr)


class DiscoveryTest(GalleryTest):
    def test_all_outputs_have_as_many_atoms_as_were_found(self) -> None:
        self.write("image.mha", scatter((160, 160), two_patterns((8, 8)), (40, 25)))
        for flags, codes in (("", "codes.mha"), ("--atoms 7", "codes.nrrd")):
            with self.subTest(flags):
                run = self.succeed(f"learn image.mha --discover --atom-size 8 {flags} {OUTPUTS} --codes {codes}")
                self.assertEqual(len(self.read("d.mha")), 2)
                self.assertEqual(self.pixels_of(codes, channels=2).shape, (160, 160, 2))
                self.assertEqual(len(self.tiles(64, 64)), 2 * 9)
                self.assertIn(f"found 2 patterns with {len(self.table())} occurrences", run.stdout)

    def test_the_report_counts_the_planted_occurrences(self) -> None:
        self.write("image.mha", scatter((160, 160), two_patterns((8, 8)), (40, 25)))
        self.succeed(f"learn image.mha --discover --atom-size 8 {OUTPUTS}")
        self.assertEqual(self.report()["occurrences"], [40, 25])
        self.assertTrue(self.report()["certified"])

    def test_noise_has_no_pattern(self) -> None:
        self.write_noise("image.mha", 96, 128, 1)
        run = self.succeed(f"learn image.mha --discover --atom-size 8 {OUTPUTS}")
        self.assertIn("found 0 patterns with 0 occurrences", run.stdout)
        self.assertNotIn("--discover keeps", run.stderr)
        self.assertEqual(len(self.tiles(64, 64)), 1)
