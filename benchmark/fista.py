"""The plain baseline: FISTA with restarts, on SciPy's single-precision FFT and one thread."""

import itertools
import time

import numpy as np
from metaimage import Array
from scipy import fft


def seconds_to(goal: float, image: Array, atoms: Array, penalty: float, positive: bool, limit: float) -> float:
    """Processor time until the cost is at most `goal`, or infinity past `limit`. Channels come last.

    The step's length and the cost are computed off the clock, in the baseline's favour.
    """
    start = time.process_time()
    image, atoms = np.moveaxis(image, -1, 0), np.moveaxis(atoms, -1, 1)
    axes = tuple(range(1 - image.ndim, 0))
    shape = [fft.next_fast_len(size, True) for size in image.shape[1:]]
    padding = [(0, 0), *((0, padded - size) for padded, size in zip(shape, image.shape[1:]))]
    known, pixels = np.pad(np.isfinite(image), padding), np.pad(np.nan_to_num(image), padding)
    inside = np.zeros(shape, np.float32)
    inside[tuple(slice(size - side + 1) for size, side in zip(image.shape[1:], atoms.shape[2:]))] = 1
    spectra = fft.rfftn(atoms, shape, axes)
    conjugates = spectra.conj()

    def convolve(formula: str, filters: Array, values: Array) -> Array:
        return np.asarray(fft.irfftn(np.einsum(formula, filters, fft.rfftn(values, shape, axes)), shape, axes))

    def residual(code: Array) -> Array:
        return np.asarray(known * (pixels - convolve("kp...,k...->p...", spectra, code)))

    spent = time.process_time() - start
    blocks = np.moveaxis(spectra.reshape(*atoms.shape[:2], -1), -1, 0)
    step = np.float32(1 / np.linalg.norm(blocks, 2, (1, 2)).max() ** 2)
    cut = np.float32(step * penalty)
    code: Array = np.zeros((len(atoms), *shape), np.float32)
    ahead, momentum = code, 1.0
    for iteration in itertools.count():
        start = time.process_time()
        moved = ahead + step * convolve("kp...,p...->k...", conjugates, residual(ahead))
        moved = inside * (np.maximum(moved - cut, 0) if positive else moved - np.clip(moved, -cut, cut))
        change = moved - code
        momentum = 1.0 if np.vdot(ahead - moved, change) > 0 else momentum
        following = (1 + (1 + 4 * momentum**2) ** 0.5) / 2
        code, ahead, momentum = moved, moved + np.float32((momentum - 1) / following) * change, following
        spent += time.process_time() - start
        is_due = iteration % max(1, iteration // 20) == 0
        if is_due and np.square(residual(code)).sum(dtype=float) / 2 + penalty * np.abs(code).sum(dtype=float) <= goal:
            return spent
        if spent > limit:
            break
    return float("inf")
