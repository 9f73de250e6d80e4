"""Jobs on images that are larger than a budget, in memory and under that budget."""

from pathlib import Path

import cases
import metaimage
import numpy as np
import product
from tables import table

BUDGET = 400


def _stars() -> Path:
    """Gaussian stars over noise of 1, on 6000 x 6000 pixels of three channels."""
    random = np.random.default_rng(0)
    tile = random.normal(100, 1, (1000, 1000, 3)).astype(np.float32)
    y, x = np.mgrid[-7:8, -7:8]
    for row, column in random.integers(7, 993, (1000, 2)):
        spot = np.exp(-((y - random.random()) ** 2 + (x - random.random()) ** 2) / 3.5) * 10 * 30 ** random.random()
        tile[row - 7 : row + 8, column - 7 : column + 8] += spot[..., None] * [1, 0.8, 0.6]
    metaimage.write(path := product.WORK / "stars.mha", np.tile(tile, (6, 6, 1)))
    return path


def budgets(folder: Path) -> str:
    case = cases.vast(folder)
    outputs = ("--activations", product.WORK / "table.csv")
    jobs = {
        "encode": (*case.encode, *outputs),
        "learn, 1 iteration": (*case.learn, *outputs, "--iterations", 1, "--dictionary", product.WORK / "learned.mha"),
        "detect": ("detect", _stars(), "--catalogue", product.WORK / "found.csv"),
    }
    rows = []
    for name, arguments in jobs.items():
        print(f"memory {name}", flush=True)
        whole, bounded = (product.measure(*arguments, "--threads", 2, "--memory", size) for size in (0, f"{BUDGET}M"))
        if bounded.megabytes > BUDGET or not np.isclose(bounded.report["cost"], whole.report["cost"], 1e-3):
            raise RuntimeError(f"{name} took {bounded.megabytes} MB for {bounded.report}, against {whole.report}")
        rows.append([name, whole.seconds, whole.megabytes, bounded.seconds, bounded.megabytes])
    return table(["job", "in memory, s", "peak MB", f"with --memory {BUDGET}M, s", "peak MB"], rows)
