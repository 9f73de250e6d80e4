"""Coding problems of the kinds that users bring, against the plain baseline."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

import cases
import fista
import metaimage
import numpy as np
import product
from cases import Case
from metaimage import Array
from PIL import Image
from scipy import ndimage
from tables import table

PICTURES = Path("/usr/lib/python3/dist-packages/skimage/data")
BASELINE_LIMIT = 20
Workload = tuple[Case, tuple[object, ...]]


def _detail(name: str, sigma: float) -> Array:
    image = np.asarray(Image.open(PICTURES / name).convert("L"), np.float32)
    return np.asarray(image - ndimage.gaussian_filter(image, sigma))[..., None]


def _strong_patches(image: Array, count: int, side: int) -> Array:
    """Of four times as many, those with the most energy."""
    corners = np.random.default_rng(0).integers(0, np.subtract(image.shape[:-1], side), (4 * count, 2))
    drawn = [image[y : y + side, x : x + side] for y, x in corners]
    return cases.normalised(np.array(sorted(drawn, key=lambda patch: -float(np.square(patch).sum()))[:count]))


def _pictures() -> Iterator[Workload]:
    random = np.random.default_rng(1)
    clean = _detail("camera.png", 3)[64:320, 128:384]
    noisy = clean + 10 * random.standard_normal(clean.shape, np.float32)
    yield cases.save("denoise", noisy, _strong_patches(clean, 64, 8)), ("--lambda", 15)
    holed = np.where(random.random(clean.shape) < 0.5, np.nan, clean)
    yield cases.save("half-missing", holed, _strong_patches(clean, 32, 8)), ("--lambda", 3)
    gravel, retina = _detail("gravel.png", 4)[:256, :256], _detail("retina.jpg", 8)
    yield cases.save("texture", gravel, _strong_patches(gravel, 32, 10)), ("--regularization", 0.01)
    yield cases.save("retina", retina, _strong_patches(retina, 16, 12)), ("--regularization", 0.02)


def _sensors() -> Workload:
    """204 channels and atoms of rank one, as in MEG."""
    random = np.random.default_rng(3)
    shapes = ndimage.gaussian_filter1d(random.standard_normal((20, 150)), 3) * np.hanning(150)
    maps = ndimage.gaussian_filter1d(random.standard_normal((20, 204)), 8)
    atoms = cases.normalised(shapes[:, :, None] * maps[:, None, :])
    signal = 0.05 * random.standard_normal((30000, 204), np.float32)
    for atom, start in np.argwhere(random.random((20, len(signal) - 149)) < 0.002):
        signal[start : start + 150] += random.exponential(5) * atoms[atom]
    return cases.save("sensors", signal, atoms), ("--regularization", 0.02, "--positive")


def _stars() -> Workload:
    """Fluxes over four decades, and the profile at four shifts within a pixel."""
    random = np.random.default_rng(4)
    y, x = np.mgrid[-7:8, -7:8]

    def star(down: float, right: float) -> Array:
        return np.asarray((1 + ((y - down) ** 2 + (x - right) ** 2) / 9) ** -2.5, np.float32)[..., None]

    image = random.standard_normal((384, 384, 1), np.float32)
    for row, column in random.integers(369, size=(3000, 2)):
        peak = min(2 * random.random() ** -1.3, 2e4)
        image[row : row + 15, column : column + 15] += peak * star(*random.uniform(-0.5, 0.5, 2))
    atoms = cases.normalised(np.array([star(down, right) for down in (-0.25, 0.25) for right in (-0.25, 0.25)]))
    return cases.save("stars", image, atoms), ("--lambda", 3.5, "--positive")


def _hot_pixel() -> Workload:
    y, x = np.mgrid[-5:6, -5:6]
    image = 5 * np.random.default_rng(1).standard_normal((48, 48, 1), np.float32)
    image[24, 24] = 60000
    atoms = cases.normalised(np.exp(-(x * x + y * y) / 4.5)[None, ..., None])
    return cases.save("hot-pixel", image, atoms), ("--lambda", 25)


def against_the_baseline() -> str:
    """Ours is the whole process at the default tolerance. The baseline stops within 0.1% of our cost."""
    dense = cases.synthetic_signal("dense-signal", 48), ("--regularization", 0.01)
    rows = []
    for case, flags in (*_pictures(), _sensors(), dense, _stars(), _hot_pixel()):
        print(f"workload {case.name}", flush=True)
        job = partial(product.run, *case.encode, *flags)
        one, two = product.medians([job, partial(job, threads=2)], 3)
        problem = metaimage.read(case.image), metaimage.read(case.atoms), one.report["lambda"], "--positive" in flags
        plain = fista.seconds_to(1.001 * one.report["cost"], *problem, BASELINE_LIMIT)
        baseline = plain if plain < np.inf else f"over {BASELINE_LIMIT}"
        rows.append([case.name, one.report["activations"], one.seconds, two.seconds, baseline])
    return table(["workload", "activations", "1 thread, s", "2 threads, s", "FISTA, s"], rows)
