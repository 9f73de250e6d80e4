"""Run by tools/test-wheel."""

import re
import sys
from pathlib import Path

import itk_dicodile
import numpy as np

y, x = np.indices((80, 80)) % 20 - 9.5
truth = 100 * np.exp(-(x * x + y * y) / 4)
image = truth + np.random.default_rng(0).normal(0, 3, truth.shape)

learned = itk_dicodile.learn(image, 1, 9, centred_atoms=True)
assert learned.explained_variance > 0.8
assert itk_dicodile.encode(image, learned.dictionary).converged
assert len(itk_dicodile.detect(image, significance=6).catalogue) == 16
assert (itk_dicodile.restore(image).reconstruction - truth).std() < 1.5

loaded = set(re.findall(r"/\S*/lib(?:hwy|mpi)[^/\s]*", Path("/proc/self/maps").read_text()))
assert any("hwy" in path for path in loaded) and all(path.startswith(sys.prefix) for path in loaded), loaded
print(f"itk-dicodile {itk_dicodile.__version__} learns, encodes, detects and restores from its wheel.")
