"""`detect` on several panels, threads and ranks."""

import numpy as np
from harness import ranks
from numpy.testing import assert_array_equal
from sources import light_of, scatter
from test_detect import DetectionTest


class BorderTest(DetectionTest):
    def test_no_source_is_lost_or_doubled_whatever_the_workers(self):
        random = np.random.default_rng(9)
        # Four panels meet at (209.5, 209.5), and a row and a column of sources lie on their borders.
        places = scatter(random, (420, 420), 20)
        places = np.where(abs(places - 210) < 6, 209.5 + random.normal(0, 0.02, places.shape), places)
        frame = light_of((420, 420), places, 100 * 10 ** random.random(len(places))) + random.normal(size=(420, 420))
        alone = self.detect(frame, "--significance 5.5 --threads 1 --residual alone.mha")
        self.expect_all(alone, places)
        for threads, launcher in ((2, ()), (1, ranks(2)), (2, ranks(3)), (1, ranks(5))):
            flags = f"--significance 5.5 --threads {threads} --residual rest.mha --overlay marked.png"
            assert_array_equal(self.detect(None, flags, launcher), alone)
            assert_array_equal(self.read("rest.mha"), self.read("alone.mha"))

    def test_a_galaxy_and_a_step_across_panels_whatever_the_workers(self):
        random = np.random.default_rng(10)
        y, x = np.indices((150, 420))
        places = scatter(random, x.shape, 30)
        places = places[np.hypot(*(places - (209.5, 75)).T) > 35]
        frame = light_of(x.shape, places, [500] * len(places)) + random.normal(size=x.shape) + 4 * (y > 120)
        frame += 100 * np.exp(-(np.hypot(x - 209.5, y - 75) ** 2) / 50)
        alone = self.detect(frame, "--significance 5.5 --threads 1 --residual alone.mha")
        self.expect_all(alone, np.vstack([places, [209.5, 75]]))
        self.assertAlmostEqual(self.read("alone.mha").std(), 1, delta=0.05)
        assert_array_equal(self.detect(None, "--significance 5.5 --residual rest.mha", ranks(2)), alone)
        assert_array_equal(self.read("rest.mha"), self.read("alone.mha"))

    def test_a_fault_in_one_ranks_piece_ends_all(self):
        frame = np.ones((30, 900))
        frame[5, 890] = np.inf
        self.put("frame.mha", frame)
        self.refuse("detect frame.mha --catalogue found.csv", "infinite", ranks(2))
