"""Star fields with known truth, and the score of a list of sources. Places are x first."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

Array = NDArray[Any]
FAINTEST = 400
MARGIN = 12


def moffat(x: Array, y: Array, width: float = 3) -> Array:
    """Of power 3 and sum 1, averaged over 2 x 2 Gauss points of each pixel. `width` is at half the height."""
    core = width**2 / 4 / (2 ** (1 / 3) - 1)
    points = (-(12**-0.5), 12**-0.5)
    heights = [(1 + ((x + right) ** 2 + (y + down) ** 2) / core) ** -3 for right in points for down in points]
    return np.asarray(np.mean(heights, 0) * 2 / (np.pi * core))


@dataclass
class Sky:
    """In electrons. Fluxes cover three decades from a 5 sigma star up, as a power law."""

    image: Array
    places: Array
    fluxes: Array

    @classmethod
    def make(cls, seed: int, side: int, pixels_a_star: int, drift: float = 0) -> "Sky":
        random = np.random.default_rng(seed)
        places = side * random.random((side**2 // pixels_a_star, 2)) - 0.5
        fluxes = FAINTEST * random.uniform(1000**-0.5, 1, len(places)) ** -2
        y, x = np.ogrid[:side, :side]
        light = 200 + 40 * np.sin(x / 60 + seed) * np.cos(y / 45) + 40 * (x / side - 0.5)
        for (across, down), flux in zip(places, fluxes):
            rows, columns = (slice(max(int(at) - 20, 0), int(at) + 22) for at in (down, across))
            width = 3 * (1 + drift * (across / side - 0.5))
            light[rows, columns] += flux * moffat(x[:, columns] - across, y[rows] - down, width)
        return cls((random.poisson(light) + random.normal(0, 5, light.shape)).astype("f4"), places, fluxes)

    @property
    def variance(self) -> Array:
        return np.asarray(np.maximum(self.image, 0) + 25)

    def score(self, places: Array, fluxes: Array) -> list[float]:
        """F1, then the median errors in place and flux of stars ten times the faintest or more.

        A pair is within a pixel and a factor of 2. What lies near the edge does not count.
        """
        apart = cdist(self.places, places)
        with np.errstate(invalid="ignore", divide="ignore"):
            fits = (apart <= 1) & (abs(np.log2(fluxes / self.fluxes[:, None])) <= 1)
        stars, rows = linear_sum_assignment(np.where(fits, apart, 1e6))
        stars, rows = stars[fits[stars, rows]], rows[fits[stars, rows]]
        counted, listed = (
            np.asarray((abs(some + 0.5 - len(self.image) / 2) <= len(self.image) / 2 - MARGIN).all(1))
            for some in (self.places, places)
        )
        hits, false = counted[stars].sum(), listed.sum() - listed[rows].sum()
        bright = counted[stars] & (self.fluxes[stars] > 10 * FAINTEST)
        return [
            2 * hits / (hits + false + counted.sum()),
            float(np.median(apart[stars, rows][bright])),
            float(100 * np.median(abs(fluxes[rows] / self.fluxes[stars] - 1)[bright])),
        ]
