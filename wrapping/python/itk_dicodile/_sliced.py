"""Arrays that stay where they are, and are read or written a box at a time: memory maps, HDF5, Zarr."""

import mmap
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

# Of a memory map that is touched before its pages are given back.
MAPPED_BYTES = 1 << 22


def is_sliced(image: Any) -> bool:
    if isinstance(image, np.ndarray | np.generic):
        return isinstance(image, np.memmap)
    has_dtype = isinstance(getattr(image, "dtype", None), np.dtype)
    # A table's column or a labelled array is in memory already, and may slice by label.
    in_memory = hasattr(image, "iloc") or isinstance(getattr(image, "values", None), np.ndarray)
    return has_dtype and hasattr(image, "shape") and hasattr(image, "__getitem__") and not in_memory


def _shared_map(array: Any) -> mmap.mmap | None:
    """A private map is left alone: its changes would go with its pages."""
    if getattr(array, "mode", None) not in ("r", "r+", "w+") or not hasattr(mmap, "MADV_DONTNEED"):
        return None
    while isinstance(array, np.ndarray):
        array = array.base
    return array if isinstance(array, mmap.mmap) else None


class Sliced:
    """In the core's order: `shape` is (z, y, x, channel), and corners are x first."""

    def __init__(self, array: Any, channel_axis: int | None) -> None:
        self._array = array
        self._channel_axis = None if channel_axis is None else channel_axis % len(array.shape)
        sides = [int(side) for side in array.shape]
        channels = 1 if self._channel_axis is None else sides.pop(self._channel_axis)
        if max(*sides, channels) >= 2**31:
            raise ValueError("an array is longer than 2^31 along one axis")
        self._axes = len(sides)
        self.shape = (*[1] * (3 - self._axes), *sides, channels)
        self.precise = array.dtype.kind == "f" and array.dtype.itemsize > 4

    def _parts(self, corner: Sequence[int], box: NDArray[Any]) -> Iterator[tuple[tuple[slice, ...], NDArray[Any]]]:
        """Slices of the array, each with the view of `box` that it matches."""
        view = box[(0,) * (3 - self._axes)]
        starts = list(corner[self._axes - 1 :: -1])
        if self._channel_axis is None:
            view = view[..., 0]
        else:
            view = np.moveaxis(view, -1, self._channel_axis)
            starts.insert(self._channel_axis, 0)
        steps = list(view.shape)
        mapped = _shared_map(self._array)
        if mapped is not None:
            steps = [
                min(side, max(1, MAPPED_BYTES // max(1, abs(stride))))
                for side, stride in zip(steps, self._array.strides)
            ]
        for place in np.ndindex(*(-(-side // step) for side, step in zip(view.shape, steps))):
            part = view[tuple(slice(at * step, (at + 1) * step) for at, step in zip(place, steps))]
            firsts = (start + at * step for start, at, step in zip(starts, place, steps))
            yield tuple(slice(first, first + side) for first, side in zip(firsts, part.shape)), part
            if mapped is not None:
                mapped.madvise(mmap.MADV_DONTNEED)

    def __call__(self, corner: Sequence[int], box: NDArray[Any]) -> None:
        for where, part in self._parts(corner, box):
            values = np.asanyarray(self._array[where])
            part[...] = values
            if np.any(mask := getattr(values, "mask", False)):
                part[mask] = np.nan

    def write(self, corner: Sequence[int], box: NDArray[Any]) -> None:
        for where, part in self._parts(corner, box):
            self._array[where] = part
