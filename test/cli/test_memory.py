"""Jobs under a budget that is far smaller than they take without one, against those."""

import re
import resource

import numpy as np
import tifffile
from astropy.io import fits
from harness import PROGRAM, ProgramTest, plant, random_atoms, ranks
from numpy.testing import assert_allclose, assert_array_equal
from sources import star_field
from test_restore import noise, shapes

SHAPE = (1500, 2000)


class MemoryTest(ProgramTest):
    def setUp(self):
        super().setUp()
        random = np.random.default_rng(5)
        self.write("atoms.mha", atoms := random_atoms(2, 6, 6, 1))
        places = random.integers(3, 1490, (300, 2)) * [1.3, 1]
        rows = [{"atom": at % 2, "value": 10 + at % 7, "i": i, "j": j} for at, (i, j) in enumerate(places)]
        self.image = (plant(SHAPE, atoms, rows) + random.normal(0, 0.1, (*SHAPE, 1))).astype("f4")
        self.write("image.mha", self.image)

    def least(self, arguments, launcher=()):
        """The flag for the budget that a refusal asks for, and a tenth more."""
        refusal = self.launch(*launcher, PROGRAM, *arguments.split(), "--memory", "1M").stderr
        return f"--memory {1.1 * int(re.search(r'needs at least ([0-9]+) MB', refusal)[1])}M"

    def compare(self, arguments, pictures=("residual", "reconstruction"), launcher=(), atol=0.05):
        arguments += " --report report.json" * ("reconstruct " not in arguments)
        self.succeed(f"{arguments} {' '.join(f'--{name} whole-{name}.mha' for name in pictures)}")
        whole = self.report()
        arguments += "".join(f" --{name} {name}.mha" for name in pictures)
        self.succeed(f"{arguments} {self.least(arguments, launcher)}", launcher)
        for name in pictures:
            assert_allclose(self.read(f"{name}.mha"), self.read(f"whole-{name}.mha"), atol=atol)
        self.assertAlmostEqual(self.report()["cost"] / whole["cost"], 1, delta=1e-4)
        self.assertEqual(self.report()["ending"], whole["ending"])


class OneProcessTest(MemoryTest):
    def test_masks_variances_and_the_high_pass(self):
        known = np.ones((*SHAPE, 1), "u1")
        known[700:760, 900:1000] = known[::50] = 0
        self.write("mask.mha", known)
        self.write("variance.mha", np.broadcast_to(np.linspace(1, 3, 2000)[:, None], known.shape))
        self.write("doubles.mha", self.image.astype("f8") + 1000)
        coding = "--dictionary atoms.mha --lambda 1.5 --tolerance 0.003"
        self.compare(f"encode doubles.mha {coding} --mask mask.mha --variance variance.mha --high-pass 3 --threads 2")
        self.compare(f"encode image.mha {coding} --overhang --refit --activations table.csv")
        self.compare("reconstruct image.mha table.csv --dictionary atoms.mha --high-pass 2", atol=0)

    def test_learning_and_its_checkpoint(self):
        job = "learn image.mha --initial-dictionary atoms.mha --significance 9 --cost-tolerance 0 --dictionary d.mha"
        self.compare(f"{job} --iterations 2", ("residual",))
        expected = self.report()["costs"]
        self.succeed(f"{job} --iterations 1 --checkpoint run {self.least(job)}")
        self.succeed(f"{job} --iterations 2 --checkpoint run --report report.json")
        assert_allclose(self.report()["costs"], expected, 1e-4)

    def test_each_format_of_large_images(self):
        pixels = np.tile((1000 * self.image[..., 0]).astype("i2"), (2, 1))
        np.save(self.folder / "image.npy", pixels)
        fits.CompImageHDU(pixels).writeto(self.folder / "image.fits.fz")
        with tifffile.TiffWriter(self.folder / "image.tif") as file:
            file.write(pixels, tile=(256, 256), compression="zlib", subifds=1)
            file.write(pixels[::2, ::2], tile=(256, 256), subfiletype=1)
        header = np.zeros(256, "<i4")
        header[:4], header[16:19] = (*pixels.shape[::-1], 1, 1), (1, 2, 3)
        (self.folder / "image.mrc").write_bytes(header.tobytes() + pixels.tobytes())
        for name in ("image.npy", "image.fits.fz", "image.tif", "image.mrc"):
            job = f"encode {name} --dictionary atoms.mha --lambda 1e9 --residual seen.mha"
            self.succeed(f"{job} {self.least(job)}")
            assert_array_equal(self.read("seen.mha").squeeze(), pixels, name)

    def test_detection_and_restoration_keep_their_bits(self):
        self.write("stars.mha", star_field(shape=(1900, 2000), step=100)[0][..., None].astype("f4"))
        self.compare("detect stars.mha --catalogue table.csv", atol=0)
        holed = shapes(*SHAPE)
        holed[1000:1003, 630:650] = np.nan
        self.write("holed.mha", (holed + noise(SHAPE, 0.01))[..., None].astype("f4"))
        self.write("few.mha", random_atoms(2, 3, 3, 1))
        self.compare("restore holed.mha --dictionary few.mha --strength 0", atol=0)

    def test_with_no_flag_a_job_that_would_not_fit_streams(self):
        header = "ObjectType = Image\nNDims = 2\nDimSize = 12000 12000\nElementType = MET_UCHAR\n"
        (self.folder / "vast.mhd").write_text(header + "ElementDataFile = vast.raw\n")
        with (self.folder / "vast.raw").open("wb") as file:
            file.seek(12000 * 12000 - 1)
            file.write(b"\5")
        self.write("dot.mha", np.ones((1, 1, 1, 1), "f4"))

        def limit():
            resource.setrlimit(resource.RLIMIT_DATA, (400 << 20, 400 << 20))

        words = ["encode", "vast.mhd", "--dictionary", "dot.mha", "--activations", "table.csv", "--threads", 2]
        run = self.launch(PROGRAM, *words, preexec_fn=limit)
        self.assertEqual(run.returncode, 0, run.stderr)
        self.assertEqual([(row["i"], row["j"], round(row["value"], 1)) for row in self.table()], [(11999, 11999, 4.5)])

    def test_what_cannot_fit_is_refused_with_the_size(self):
        tifffile.imwrite(self.folder / "strip.tif", np.zeros((4000, 4000), "f4"), compression="zlib", rowsperstrip=4000)
        job = "encode image.mha --dictionary atoms.mha --activations table.csv"
        budget = self.least(job)
        self.refuse(f"{job.replace('image.mha', 'strip.tif')} {budget}", r"at least \d+ MB.*cannot be read by region")
        self.refuse(f"{job} --codes codes.nrrd {budget}", r"at least \d+ MB.*\.mha")
        self.refuse(f"{job} --lambda 0.05 {budget}", r"code outgrows.*at least \d+ MB")
        self.refuse(f"{job} --memory lots", "such as 200M")


class RanksTest(MemoryTest):
    def test_each_rank_keeps_to_the_budget(self):
        self.write("tall.mha", np.tile(self.image, (2, 1, 1)))
        self.write("variance.mha", np.broadcast_to(np.linspace(1, 3, 2000, dtype="f4")[:, None], (3000, 2000, 1)))
        job = "encode tall.mha --dictionary atoms.mha --lambda 1.5 --variance variance.mha --high-pass 2"
        self.compare(f"{job} --tolerance 0.003", launcher=ranks(3))
