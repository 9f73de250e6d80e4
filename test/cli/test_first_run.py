"""What `learn` says of a run that would mislead, and the options that it points to."""

import numpy as np
from harness import ProgramTest
from numpy.testing import assert_allclose, assert_array_equal
from sources import light_of, scatter


def stars(sky=0.0):
    random = np.random.default_rng(4)
    places = scatter(random, (200, 200), 20)
    return sky + light_of((200, 200), places, 300 + 700 * random.random(len(places))) + random.normal(size=(200, 200))


class FirstRunTest(ProgramTest):
    def learn(self, image, flags=""):
        self.write("frame.mha", image[..., None].astype("f4"))
        return self.succeed(f"learn frame.mha --dictionary d.mha --report report.json --threads 1 {flags}")

    def offsets(self):
        """From each atom's middle to its brightest pixel."""
        atoms = abs(self.read("d.mha")[..., 0])
        return np.array([np.unravel_index(atom.argmax(), atom.shape) for atom in atoms]) - atoms.shape[1] // 2

    def test_a_bright_background_is_named_with_its_remedy(self):
        flags = "--atoms 3 --atom-size 10 --iterations 5 --centred-atoms"
        self.assertRegex(self.learn(stars(500), flags).stderr, "warning: .*background.*--high-pass 5")
        # All stars look alike, so the only warning left is that of copies.
        self.assertRegex(self.learn(stars(500), f"{flags} --high-pass 5").stderr, r"\A[^;]*copies[^;]*;[^;]*\Z")
        by_number = self.read("d.mha")
        self.learn(stars(500), f"{flags} --high-pass auto")
        assert_array_equal(self.read("d.mha"), by_number)
        self.assertEqual(self.report()["high_pass"], 5)

    def test_a_hot_pixel_is_named_with_its_remedy(self):
        frame = stars()
        frame[30, 71] = 1e5
        flags = "--atoms 2 --atom-size 9 --centred-atoms"
        self.assertRegex(self.learn(frame, flags).stderr, r"warning: .*\(71, 30\).*--significance 5")
        self.assertEqual(self.learn(frame, f"{flags} --significance 5").stderr, "")
        self.assertGreater(self.report()["activations"], 100)

    def test_patterns_at_the_edge_are_named_and_can_be_centred(self):
        y, x = np.indices((12, 12))
        self.write("corner.mha", np.exp(-((x - 1) ** 2 + (y - 10) ** 2) / 4)[None, ..., None].astype("f4"))
        self.assertRegex(self.learn(stars(), "--initial-dictionary corner.mha").stderr, "warning: .*--centred-atoms")
        self.assertGreater(abs(self.offsets()).max(), 3)
        self.assertEqual(self.learn(stars(), "--initial-dictionary corner.mha --centred-atoms").stderr, "")
        self.assertLessEqual(abs(self.offsets()).max(), 1)

    def test_the_defaults_on_a_raw_frame_do_not_pass_in_silence(self):
        for sky in (30, 500):
            self.assertRegex(self.learn(stars(sky), "--iterations 10").stderr, "--high-pass|--centred-atoms")

    def test_the_summary_is_true(self):
        frame = stars()
        summary = self.learn(frame, "--atoms 4 --atom-size 9 --residual rest.mha --activations table.csv").stdout
        report, rows = self.report(), self.table()
        explained = 1 - (self.read("rest.mha") ** 2).sum() / ((frame - frame.mean()) ** 2).sum()
        assert_allclose([report["explained_variance"], report["density"]], [explained, len(rows) / frame.size], 1e-4)
        self.assertEqual(report["unused_atoms"], 4 - len({row["atom"] for row in rows}))
        self.assertRegex(summary, f"{100 * explained:.3g}.*variance.*unused")
