import numpy as np
from astropy.io import fits
from harness import ProgramTest, plant, random_atoms, ranks
from numpy.testing import assert_allclose

ENCODE = "encode sky.fits --dictionary atoms.mha --report report.json --activations table.csv --residual rest.mha"


class WeightTest(ProgramTest):
    def setUp(self):
        super().setUp()
        random = np.random.default_rng(5)
        self.atoms = random_atoms(2, 5, 5, 1)
        self.write("atoms.mha", self.atoms)
        self.sky = random.normal(size=(45, 80)).astype("f4")
        self.error = 1e-25 * np.exp(random.normal(size=self.sky.shape))
        self.error[3, 4:8] = 0, -1, np.inf, np.nan
        with np.errstate(all="ignore"):
            square = np.sign(self.error) * self.error**2
            planes = {"ERR": self.error, "VAR": square, "WHT": 1 / square, "UNCERT": self.error}
        others = [fits.ImageHDU(values, name=name) for name, values in planes.items()]
        fits.HDUList([fits.PrimaryHDU(self.sky), *others]).writeto(self.folder / "sky.fits")

    def test_a_variance_an_error_and_a_weight_give_one_cost(self):
        costs = []
        for flags, launcher in (
            ("--variance-hdu VAR", ()),
            ("--variance-hdu err", ()),
            ("--variance sky.fits --variance-hdu 3", ranks(3)),
            ("--variance-hdu UNCERT --variance-kind error", ranks(4)),
        ):
            self.succeed(f"{ENCODE} {flags}", launcher)
            rest = self.read("rest.mha")[..., 0]
            self.assertEqual(np.argwhere(np.isnan(rest)).tolist(), [[3, 4], [3, 5], [3, 6], [3, 7]])
            penalty = self.report()["lambda"] * sum(abs(row["value"]) for row in self.table())
            assert_allclose(self.report()["cost"], np.nansum((rest / self.error) ** 2) / 2 + penalty, 1e-4)
            costs.append(self.report()["cost"])
        assert_allclose(costs, costs[0], 1e-4)

    def test_what_would_need_a_guess_is_refused(self):
        self.refuse(f"{ENCODE} --variance-hdu UNCERT", "--variance-kind")
        self.refuse(f"{ENCODE} --variance sky.fits", "the image itself")
        self.refuse(f"{ENCODE} --variance image.mha", "variance image.mha does not have the size")
        self.refuse(f"{ENCODE} --variance-hdu VAR --variance-kind sigma", "variance, error or weight")
        self.refuse(f"{ENCODE} --variance-hdu VAR --weigh-channels", "not both")
        self.succeed(f"{ENCODE} --variance-hdu VAR --checkpoint run")
        self.refuse(f"{ENCODE} --variance-hdu ERR --variance-kind variance --checkpoint run", "another problem")

    def test_variances_of_two_kinds_are_refused(self):
        for name in ("ERR", "WHT"):
            fits.writeto(self.folder / f"{name}.fits", np.ones_like(self.sky), fits.Header({"EXTNAME": name}))
        flags = "--variance ERR.fits --variance WHT.fits --dictionary out.mha"
        self.refuse(f"learn sky.fits sky.fits {flags}", "error and weight")

    def test_overhang_finds_atoms_on_the_edges_and_in_the_corners(self):
        centres = [(0, 0), (79, 0), (40, 1), (0, 44), (79, 44)]
        rows = [{"atom": 1, "value": 9, "i": i + 2, "j": j + 2} for i, j in centres]
        sky = plant((49, 84), self.atoms, rows)[2:-2, 2:-2, 0].astype("f4")
        fits.writeto(self.folder / "sky.fits", sky, overwrite=True)
        for launcher in ((), ranks(4)):
            self.succeed(f"{ENCODE} --overhang --lambda 0.02 --refit --tolerance 1e-3", launcher)
            found = {(row["i"], row["j"]): row["value"] for row in self.table() if abs(row["value"]) > 0.01}
            self.assertEqual(set(found), set(centres))
            assert_allclose(list(found.values()), 9, 1e-3)
        self.succeed("reconstruct sky.fits table.csv --dictionary atoms.mha --overhang --reconstruction again.mha")
        assert_allclose(self.read("again.mha")[..., 0], sky, atol=1e-3)
