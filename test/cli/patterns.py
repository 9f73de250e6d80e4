"""Easy patterns, planted apart from each other. Channels are last."""

import numpy as np


def two_patterns(size: tuple[int, ...], channels: int = 1) -> np.ndarray:
    """Random values under a taper, so that neither looks like the other, its own shift or its mirror image."""
    offsets = np.meshgrid(*(np.linspace(-1, 1, side) for side in size), indexing="ij")
    taper = np.exp(-2 * sum(offset**2 for offset in offsets))[..., None]
    atoms = np.random.default_rng(1).normal(size=(2, *size, channels)) * taper
    return np.array([atom / np.linalg.norm(atom) for atom in atoms], "f4")


def scatter(
    shape: tuple[int, ...], atoms: np.ndarray, counts: tuple[int, ...], noise: float = 0.02, seed: int = 0
) -> np.ndarray:
    """Each occurrence lies in a cell of its own, with a value between 1 and 2."""
    random, size = np.random.default_rng(seed), np.array(atoms.shape[1:-1])
    cells = random.permutation(list(np.ndindex(*(shape // (2 * size)))))
    image = random.normal(0, noise, (*shape, atoms.shape[-1]))
    for cell, atom in zip(cells[: sum(counts)], np.repeat(atoms, counts, 0), strict=True):
        corner = 2 * size * cell + random.integers(1, size // 2 + 2)
        image[tuple(map(slice, corner, corner + size))] += random.uniform(1, 2) * atom
    return image.astype("f4")
