"""Checks the caller's arguments and puts them in the core's form."""

import os
from collections.abc import Sequence
from typing import Any

import numpy as np

from . import _core
from ._arrays import Array, ArrayGrid, Image
from ._itk import ItkGrid, high_pass_of, is_itk, values_of


def _beside(grid: ArrayGrid, image: Image, name: str) -> Array | None:
    return None if image is None else grid.pixels(values_of(image), name)


class Problem:
    def __init__(self, task: _core.Task) -> None:
        self.task, self.core = task, _core.Problem(task)
        self.quality: Array | None = None
        self.grids: list[ArrayGrid] = []
        # The core borrows these: for each image its pixels, its mask and its variance.
        self.arrays: list[tuple[Array, Array | None, Array | None]] = []

    def take_images(self, image: Image, mask: Image, variance: Image, channel_axis: int | None) -> None:
        several = (
            self.task == _core.Task.LEARN
            and isinstance(image, list | tuple)
            and all(is_itk(one) or (hasattr(one, "shape") and one.shape) for one in image)
        )
        images = image if several else [image]
        masks, variances = (
            given if several and isinstance(given, list | tuple) else [given] * len(images)
            for given in (mask, variance)
        )
        if not images or len(masks) != len(images) or len(variances) != len(images):
            raise ValueError("give at least one image, and one mask or variance, or one for each")
        for one, known, spread in zip(images, masks, variances):
            grid = (ItkGrid if is_itk(one) else ArrayGrid)(one, channel_axis)
            self.grids.append(grid)
            self.arrays.append(
                (grid.pixels(values_of(one)), _beside(grid, known, "the mask"), _beside(grid, spread, "the variance"))
            )
            self.core.add_image(*self.arrays[-1])
        if len({len(grid.shape) for grid in self.grids}) > 1:
            raise ValueError("the images do not have the same number of axes")

    def take_quality(self, quality: Image) -> None:
        if quality is not None:
            # Floats would lose the low bits of a large number.
            self.quality = self.grids[0].pixels(values_of(quality).astype(float), "the quality image")
            self.core.give_quality(self.quality)

    def take_atoms(self, dictionary: Image, atom_size: int | Sequence[int] | None, table: Array | None) -> None:
        grid = self.grids[0]
        sides = np.array(atom_size)
        detects = self.task == _core.Task.DETECT
        if atom_size is None and detects:
            size = np.zeros(3, int)
        elif sides.ndim == 0:
            size = np.array(_core.atom_size_for(self.arrays[0][0].shape[2::-1], sides.item()))
        elif sides.shape == (len(grid.shape),):
            size = np.append(grid.x_first(sides), [1, 1])[:3]
        else:
            raise ValueError(f"atom_size must be one side, or one for each of the image's {len(grid.shape)} axes")
        if dictionary is not None:
            values = values_of(dictionary)
            if is_itk(dictionary) and grid.channel_axis is not None:
                with_channels = values if values.ndim > dictionary.GetImageDimension() else values[..., None]
                values = np.moveaxis(with_channels, -1, grid.channel_axis)
            atoms = grid.atoms(values[None] if detects and values.ndim == len(grid.full_shape) else values)
            if atom_size is not None and tuple(size) != atoms.shape[3:0:-1]:
                raise ValueError("atom_size disagrees with the initial dictionary")
            self.core.give_dictionary(atoms, high_pass_of(dictionary))
        self.core.set("atom_size", size.tolist())
        if table is not None:
            self.core.give_activations(grid.rows(table))

    def take_options(self, options: dict[str, Any]) -> None:
        if sum(options.get(name) is not None for name in ("regularization", "lambda_", "significance")) > 1:
            raise ValueError("give only one of regularization, lambda_ and significance")
        for name, value in options.items():
            if name == "high_pass" and isinstance(value, str) and value == "auto":
                self.core.set("auto_high_pass", True)
            elif value is not None:
                self.core.set(name.rstrip("_"), os.fspath(value) if name == "checkpoint" else value)


def prepare(arguments: dict[str, Any], task: _core.Task) -> Problem:
    problem = Problem(task)
    take = arguments.pop
    problem.take_images(take("image"), take("mask"), take("variance"), take("channel_axis"))
    problem.take_quality(take("quality", None))
    dictionary = take("initial_dictionary" if task == _core.Task.LEARN else "dictionary")
    if dictionary is None and task == _core.Task.ENCODE:
        raise TypeError("encode needs a dictionary")
    problem.take_atoms(dictionary, take("atom_size", None), take("initial_activations", None))
    problem.take_options(arguments)
    return problem
