"""ITK images in and out. ITK is imported only once one of its images has been given."""

import sys

import numpy as np

from . import _core
from ._arrays import Array, ArrayGrid, Image


def is_itk(image: Image) -> bool:
    return hasattr(image, "GetLargestPossibleRegion")


def values_of(image: Image) -> Array:
    """A view, valid while the image lives."""
    return np.asarray(sys.modules["itk"].array_view_from_image(image)) if is_itk(image) else np.asanyarray(image)


def high_pass_of(dictionary: Image) -> float:
    if not is_itk(dictionary):
        return float(getattr(dictionary, "high_pass", 0))
    metadata = dictionary.GetMetaDataDictionary()
    if metadata.HasKey(_core.HIGH_PASS_KEY):
        return float(metadata[_core.HIGH_PASS_KEY])
    note = metadata["aux_file"] if metadata.HasKey("aux_file") else ""
    return float(note.removeprefix("high-pass=")) if note.startswith("high-pass=") else 0


def to_itk(values: Array, vector: bool, high_pass: float = 0) -> Image:
    import itk

    component = itk.D if values.dtype == np.float64 else itk.F
    kind = (itk.VectorImage if vector else itk.Image)[component, values.ndim - vector]
    # ITK's own copying constructor lacks some of these types.
    image = kind.New()
    image.SetRegions([int(side) for side in values.shape[: values.ndim - vector][::-1]])
    if vector:
        image.SetNumberOfComponentsPerPixel(values.shape[-1])
    image.Allocate()
    itk.array_view_from_image(image).reshape(values.shape)[...] = values
    if high_pass:
        image.GetMetaDataDictionary()[_core.HIGH_PASS_KEY] = repr(float(high_pass))
    return image


class ItkGrid(ArrayGrid):
    """Sizes and indices are x first, and results get the image's geometry."""

    def __init__(self, image: Image, channel_axis: int | None) -> None:
        if channel_axis is not None:
            raise ValueError("an itk.Image has its channels in its pixels, and takes no channel_axis")
        values = values_of(image)
        super().__init__(values, -1 if values.ndim > image.GetImageDimension() else None)
        self._image = image  # a view of its pixels does not keep it alive
        self._start = np.array([int(at) for at in image.GetLargestPossibleRegion().GetIndex()])
        self._origin, self._spacing = tuple(image.GetOrigin()), tuple(image.GetSpacing())
        self._direction = np.array(sys.modules["itk"].array_from_matrix(image.GetDirection()))

    def x_first(self, sides: Array) -> Array:
        return sides

    def start(self) -> Array:
        return self._start

    def table(self, rows: Array) -> Array:
        plain = super().table(rows)
        table = np.empty(len(plain), [*plain.dtype.descr, ("point", float, (len(self.shape),))])
        table[["atom", "value", "centre"]] = plain
        table["point"] = self._origin + (plain["centre"] * self._spacing) @ self._direction.T
        return table

    def catalogue(self, columns: dict[str, Array]) -> Array:
        names = "ijk"[: len(self.shape)]
        indices = np.column_stack([columns[name] for name in names]) + self._start
        points = self._origin + (indices * self._spacing) @ self._direction.T
        placed = {"atom": columns["atom"], **dict(zip(names, indices.T)), **dict(zip("xyz", points.T))}
        return super().catalogue(placed | columns | placed)

    def _placed(self, image: Image) -> Image:
        import itk

        region = itk.ImageRegion[len(self.shape)](self._start.tolist(), image.GetLargestPossibleRegion().GetSize())
        image.SetRegions(region)
        image.SetOrigin(self._origin)
        image.SetSpacing(self._spacing)
        image.SetDirection(itk.matrix_from_array(self._direction))
        return image

    def image(self, pixels: Array) -> Image:
        return self._placed(to_itk(super().image(pixels), self.channel_axis is not None))

    def codes(self, values: Array) -> Image:
        return self._placed(to_itk(super().codes(values), True))

    def dictionary(self, atoms: Array, high_pass: float) -> Image:
        dictionary = to_itk(super().dictionary(atoms, high_pass), self.channel_axis is not None, high_pass)
        dictionary.SetSpacing((*self._spacing, 1.0))
        return dictionary
