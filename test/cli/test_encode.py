import os
import pty
import subprocess

import numpy as np
from harness import PROGRAM, ProgramTest, cost_of, plant, random_atoms
from numpy.testing import assert_allclose
from scipy import ndimage

ENCODE = "encode image.mha --dictionary atoms.mha --activations table.csv --report report.json"
IMAGES = "--codes codes.mha --reconstruction rebuilt.mha --residual residual.mha"


class EncodeTest(ProgramTest):
    def test_every_output_matches_the_closed_form(self) -> None:
        result = self.succeed(f"{ENCODE} {IMAGES} --tolerance 1e-4 --threads 2")
        self.assertEqual(result.stderr, "")
        rows = self.table()
        assert_allclose([list(row.values()) for row in rows], [[2, 9, 7, 6, 7, 6], [0, -3, 30, 21, 30, 21]], 1e-4)
        codes = np.zeros((30, 40, 4))
        codes[6, 7, 2], codes[21, 30, 0] = 9, -3
        assert_allclose(self.read("codes.mha"), codes, 1e-4)
        rebuilt = plant((30, 40), self.atoms, rows)
        assert_allclose(self.read("rebuilt.mha"), rebuilt, atol=1e-6)
        assert_allclose(self.read("residual.mha"), self.image - rebuilt, atol=1e-6)
        report = self.report()
        assert_allclose([report[key] for key in ("lambda", "lambda_max", "cost")], [1, 10, 13], 1e-4)
        self.assertEqual([report[key] for key in ("converged", "activations", "workers")], [True, 2, 2])
        self.assertLess(report["duality_gap"], 1e-3)
        self.assertGreater(report["seconds"], 0)

    def test_signals_and_volumes(self) -> None:
        for shape, size, header in (((50,), (8,), "i,x"), ((9, 10, 11), (3, 4, 5), "i,j,k,x,y,z")):
            with self.subTest(shape):
                atoms = random_atoms(2, *size, 1)
                centre = dict(zip("ijk"[: len(shape)], (6, 5, 4)))
                self.write("atoms.mha", atoms)
                self.write("image.mha", plant(shape, atoms, [{"atom": 1, "value": 2, **centre}]).astype("f4"))
                self.succeed(f"{ENCODE} {IMAGES} --lambda 0.5")
                (row,) = self.table()
                self.assertEqual(",".join(row), f"atom,value,{header}")
                assert_allclose(list(row.values()), [1, 1.5, *centre.values(), *centre.values()], 1e-2)
                self.assertEqual(self.read("codes.mha").shape, (*shape, 2))

    def test_geometry_reaches_the_images_and_the_table(self) -> None:
        geometry = {"TransformMatrix": "0 1 -1 0", "Offset": "100 -20", "ElementSpacing": "0.5 2"}
        self.write("image.mha", self.image, **geometry)
        self.succeed(f"{ENCODE} {IMAGES}")
        for name in ("codes.mha", "rebuilt.mha", "residual.mha"):
            self.assertEqual({key: self.header(name)[key] for key in geometry}, geometry)
        row = self.table()[0]
        self.assertEqual((row["x"], row["y"]), (100 - 2 * 6, -20 + 0.5 * 7))

    def test_the_unit_does_not_matter(self) -> None:
        for unit, kind in ((1e-20, "f4"), (1e20, "f4"), (1e-120, "f8"), (1e120, "f8")):
            with self.subTest(unit):
                self.write("image.mha", (self.image.astype("f8") * unit).astype(kind))
                self.succeed(f"{ENCODE} {IMAGES}")
                values = [row["value"] for row in self.table()]
                assert_allclose(values, [9 * unit, -3 * unit], 1e-2)
                self.assertEqual(self.read("codes.mha")[6, 7, 2], np.array(values[0], kind))

    def test_a_long_table_is_whole_and_sorted_on_any_number_of_threads(self) -> None:
        image = self.write_noise("image.mha", 110, 120, 3)
        for threads in (1, 4):
            self.succeed(f"{ENCODE} --threads {threads}")
            rows, report = self.table(), self.report()
            places = [(row["j"], row["i"], row["atom"]) for row in rows]
            self.assertGreater(len(rows), 10_000)
            self.assertEqual(len(rows), report["activations"])
            self.assertTrue(places == sorted(set(places)))
            assert_allclose(report["cost"], cost_of(image, self.atoms, rows, report["lambda"]), 1e-5)

    def test_the_report_gives_the_cost_of_the_table(self) -> None:
        image = self.write_noise("image.mha", 70, 80, 3)
        self.succeed(f"{ENCODE} --positive")
        rows, report = self.table(), self.report()
        self.assertGreater(min(row["value"] for row in rows), 0)
        assert_allclose(report["cost"], cost_of(image, self.atoms, rows, report["lambda"]), 1e-5)

    def test_missing_pixels_stay_missing_only_in_the_residual(self) -> None:
        self.image[6, 7] = np.nan
        self.write("image.mha", self.image)
        self.succeed(f"{ENCODE} {IMAGES}")
        self.assertTrue(np.isfinite(self.read("rebuilt.mha")).all())
        np.testing.assert_array_equal(np.isnan(self.read("residual.mha")), np.isnan(self.image))

    def test_high_pass_takes_off_a_gaussian_blur_and_adds_it_back(self) -> None:
        for shape, sigma in (((300, 2), 5), ((37, 90, 3), 2.5), ((6, 20, 24, 1), 4)):
            with self.subTest(shape):
                axes = len(shape) - 1
                image = self.write_noise("image.mha", *shape)
                atoms = random_atoms(2, *[3] * axes, shape[-1])
                self.write("atoms.mha", atoms)
                self.succeed(f"{ENCODE} {IMAGES} --high-pass {sigma} --regularization 0.6")
                expected = ndimage.gaussian_filter(image, [sigma] * axes + [0]) + plant(shape[:-1], atoms, self.table())
                assert_allclose(self.read("rebuilt.mha"), expected, atol=1e-5)
                assert_allclose(self.read("residual.mha"), image - expected, atol=1e-5)

    def test_an_empty_code_is_explained(self) -> None:
        for level, flags, cause in (
            (1, "--regularization 1", "lambda"),
            (0, "", "zero"),
            (0.3, "--high-pass 2", "zero"),
        ):
            with self.subTest(flags):
                self.write("image.mha", np.full_like(self.image, level))
                self.assertRegex(self.succeed(f"{ENCODE} {flags}").stderr, rf"\Aitk-dicodile: warning: .*{cause}.*\n\Z")
                self.assertEqual(self.table(), [])

    def test_running_out_of_time_warns_and_writes(self) -> None:
        self.write_noise("image.mha", 70, 80, 3)
        self.assertIn("warning", self.succeed(f"{ENCODE} --time-limit 1e-9").stderr)
        self.assertEqual((self.report()["converged"], self.report()["ending"]), (False, "time_limit"))

    def test_a_terminal_gets_a_bar(self) -> None:
        self.write_noise("image.mha", 30, 30, 3)
        screen, terminal = pty.openpty()
        self.addCleanup(os.close, screen)
        self.addCleanup(os.close, terminal)
        flags = "learn image.mha --dictionary out.mha --iterations 2"
        command = [PROGRAM, *flags.split(), "--atom-size", "4", "--atoms", "8", "--regularization", "0.4"]
        subprocess.run(command, cwd=self.folder, stdout=terminal, stderr=terminal, check=True, timeout=120)
        self.assertRegex(os.read(screen, 4096).decode(), r"\[[# ]+\] iteration \d+: cost \d")
