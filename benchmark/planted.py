"""Small images and signals with known patterns in them. Channels come last."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.font_manager import findfont
from numpy.random import Generator
from numpy.typing import NDArray
from PIL import Image, ImageDraw, ImageFont
from scipy import ndimage, optimize, signal

Array = NDArray[Any]
ALIKE = 0.95


def normalised(atoms: Array) -> Array:
    return np.stack([atom / (np.linalg.norm(atom) or 1) for atom in atoms])


@dataclass(frozen=True)
class Planted:
    image: Array
    patterns: Array

    def share_found(self, atoms: Array) -> float:
        """The share of patterns that have an atom of their own, at the best shift and in either sign."""
        channels = self.image.shape[-1]
        # The last index keeps the channels from shifting.
        alike = [
            [abs(signal.correlate(pattern, atom)[..., channels - 1]).max() > ALIKE for atom in normalised(atoms)]
            for pattern in normalised(self.patterns)
        ]
        pairs = optimize.linear_sum_assignment(alike, maximize=True)
        return float(np.array(alike)[pairs].sum() / len(self.patterns))


def _strew(random: Generator, sides: tuple[int, ...], patterns: Array, counts: list[int]) -> Array:
    """Copies with norms from 0.8 to 1.2, which may overlap."""
    image = np.zeros((*sides, patterns.shape[-1]))
    for pattern in np.repeat(normalised(patterns), counts, axis=0):
        starts = [random.integers(side - size + 1) for side, size in zip(sides, pattern.shape)]
        image[tuple(slice(at, at + size) for at, size in zip(starts, pattern.shape))] += (
            random.uniform(0.8, 1.2) * pattern
        )
    return image


def letters(random: Generator) -> Planted:
    """Six letters, closely set in lines."""
    side, size, alphabet = 160, 16, "aegkst"
    font = ImageFont.truetype(findfont("DejaVu Sans"), 14)
    glyphs = {}
    for letter in alphabet + " ":
        tile = Image.new("L", (size, size))
        ImageDraw.Draw(tile).text((4, 12), letter, 255, font, anchor="ls")
        glyphs[letter] = np.asarray(tile)[..., None] / 255
    page = random.normal(0, 0.1, (side, side, 1))
    for top in range(0, side - size + 1, size):
        left = 0
        while left + size <= side:
            letter = random.choice(list(glyphs))
            page[top : top + size, left : left + size] += glyphs[letter]
            left += round(font.getlength(letter)) + 1
    return Planted(page, np.stack([glyphs[letter] for letter in alphabet]))


def cells(random: Generator) -> Planted:
    """A disc, a ring, a spindle and a rarer dividing cell."""
    y, x = np.mgrid[-6:7, -6:7]
    radius = np.hypot(x, y)
    outlines = [radius < 3.2, abs(radius - 4) < 1, np.hypot(x / 5.2, y / 1.6) < 1, np.hypot(x, abs(y) - 3) < 2.1]
    patterns = ndimage.gaussian_filter(np.array(outlines, float), (0, 0.5, 0.5))[..., None]
    image = _strew(random, (160, 160), patterns, [20, 20, 20, 8])
    return Planted(random.normal(image, 0.03), patterns)


def spikes(random: Generator) -> Planted:
    """Four neurons with unequal rates, at different depths along a probe of three electrodes."""
    neurons = []
    for depth, width in zip((0, 0.7, 1.3, 2), (2, 3.5, 1.5, 3)):
        time = (np.arange(32) - 14) / width
        neurons.append(np.outer((time - 0.6) * np.exp(-(time**2) / 2), 1 / (1 + 2 * (np.arange(3) - depth) ** 2)))
    patterns = np.stack(neurons)
    return Planted(random.normal(_strew(random, (10000,), patterns, [80, 50, 30, 15]), 0.04), patterns)


def waves(random: Generator) -> Planted:
    """A spindle, a chirp and a sawtooth, among four one-off bursts that are six times as strong."""
    time = np.linspace(0, 1, 48)
    window = signal.windows.tukey(len(time), 0.5)
    shapes = [np.sin(14 * np.pi * time), np.sin(7 * np.pi * time**2), signal.sawtooth(4 * np.pi * time)]
    patterns = (window * shapes)[..., None]
    bursts = (window * random.normal(size=(4, len(time))))[..., None]
    image = _strew(random, (10000,), patterns, [30] * 3) + 6 * _strew(random, (10000,), bursts, [1] * 4)
    return Planted(random.normal(image, 0.03), patterns)


TASKS: dict[str, Callable[[Generator], Planted]] = {
    "letters": letters,
    "cells": cells,
    "spikes": spikes,
    "waves": waves,
}
