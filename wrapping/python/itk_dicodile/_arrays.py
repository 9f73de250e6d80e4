"""Between the caller's arrays and the core's: (z, y, x, channel), and (atom, z, y, x, channel) for a dictionary."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core

Array = NDArray[Any]
# An array, or an itk.Image, which has no type that could be named without importing ITK.
Image = Any


class Dictionary(np.ndarray[Any, np.dtype[np.float32]]):
    """Atoms along the first axis, and the high-pass that they were learned with."""

    high_pass: float

    def __new__(cls, atoms: ArrayLike, high_pass: float = 0) -> "Dictionary":
        dictionary = np.asarray(atoms, np.float32).view(cls)
        dictionary.high_pass = high_pass
        return dictionary

    def __array_finalize__(self, source: object) -> None:
        self.high_pass = getattr(source, "high_pass", 0)

    def __array_wrap__(self, array: Array, context: object = None, return_scalar: bool = False) -> Array:  # type: ignore[override]
        return array[()] if array.ndim == 0 else super().__array_wrap__(array)

    def __reduce_ex__(self, protocol: object) -> tuple[Callable[..., "Dictionary"], tuple[Array, float]]:
        return Dictionary, (np.asarray(self), self.high_pass)


def real_values(values: Array, name: str) -> Array:
    """Floats, or doubles if they need them, with NaN where a masked array is masked."""
    if values.dtype.kind not in "biuf":
        raise TypeError(f"{name} must hold real numbers, not {values.dtype}")
    precise = values.dtype.kind == "f" and values.dtype.itemsize > 4
    real = values.astype(np.float64 if precise else np.float32, copy=False)
    mask = getattr(real, "mask", False)
    return np.where(mask, np.nan, np.asarray(real)) if np.any(mask) else np.asarray(real)


class ArrayGrid:
    """How one array is laid out, so that results can be given in the same form."""

    def __init__(self, image: Image, channel_axis: int | None) -> None:
        values = np.asanyarray(image)
        if channel_axis is not None and not -values.ndim <= channel_axis < values.ndim:
            raise ValueError(f"channel_axis is {channel_axis}, but the image has {values.ndim} axes")
        self.channel_axis = None if channel_axis is None else channel_axis % values.ndim - values.ndim
        self.shape = self.channels_last(values).shape[:-1]
        self.full_shape = values.shape
        self.precise = values.dtype.kind == "f" and values.dtype.itemsize > 4
        if not 1 <= len(self.shape) <= 3:
            raise ValueError(f"an image has 1 to 3 axes besides its channel_axis, not {len(self.shape)}")

    def channels_last(self, values: Array) -> Array:
        return values[..., None] if self.channel_axis is None else np.moveaxis(values, self.channel_axis, -1)

    def channels_back(self, values: Array, leading: int = 0) -> Array:
        values = values.squeeze(tuple(range(leading, leading + 3 - len(self.shape))))
        return values[..., 0] if self.channel_axis is None else np.moveaxis(values, -1, self.channel_axis)

    def pixels(self, values: Array, name: str = "the image") -> Array:
        """Of the image, or of an array that has its shape with or without the channels."""
        if values.shape not in (self.shape, self.full_shape):
            raise ValueError(f"{name} has the shape {values.shape}, and the image {self.full_shape}")
        real = real_values(values, name)
        pixels = real[..., None] if values.shape == self.shape else self.channels_last(real)
        return np.require(pixels[(None,) * (3 - len(self.shape))], requirements=["C", "A"])

    def atoms(self, values: Array) -> Array:
        axes = len(self.shape) + (self.channel_axis is not None)
        if values.ndim != axes + 1:
            raise ValueError(
                f"a dictionary has one axis more than the image, but it has {values.ndim} and the image {axes}"
            )
        atoms = self.channels_last(real_values(values, "the dictionary"))
        return atoms[(slice(None), *(None,) * (3 - len(self.shape)))]

    def x_first(self, sides: Array) -> Array:
        """Turns the caller's order of axes into the core's, or back."""
        return sides[..., ::-1]

    def start(self) -> Array:
        return np.zeros(len(self.shape), int)

    def table(self, rows: Array) -> Array:
        axes = len(self.shape)
        table = np.empty(len(rows), [("atom", int), ("value", float), ("centre", int, (axes,))])
        table["atom"], table["value"] = rows["atom"], rows["value"]
        table["centre"] = self.x_first(rows["centre"][:, :axes]) + self.start()
        return table

    def catalogue(self, columns: dict[str, Array]) -> Array:
        return np.asarray(
            np.rec.fromarrays(list(columns.values()), [(name, one.dtype) for name, one in columns.items()])
        )

    def rows(self, table: Array) -> Array:
        if table["centre"].shape[1:] != (len(self.shape),):
            raise ValueError("the initial activations do not have the image's axes")
        rows = np.zeros(len(table), _core.ROW)
        # Clipping keeps what is far outside the image from wrapping around into it.
        rows["atom"], rows["value"] = np.clip(table["atom"], -1, 2**30), table["value"]
        rows["centre"][:, : len(self.shape)] = np.clip(self.x_first(table["centre"] - self.start()), -1, 2**30)
        return rows

    def image(self, pixels: Array) -> Image:
        return self.channels_back(pixels)

    def codes(self, values: Array) -> Image:
        return values.reshape(*self.shape, -1)

    def dictionary(self, atoms: Array, high_pass: float) -> Image:
        return Dictionary(self.channels_back(atoms, leading=1), high_pass)
