"""NiBabel's images, in and out."""

import numpy as np

from ._arrays import Array, ArrayGrid, Image


def is_nibabel(image: Image) -> bool:
    return hasattr(image, "dataobj") and hasattr(image, "affine")


class NibabelGrid(ArrayGrid):
    """Sizes and indices are in the order of the image's array, and points are by its affine."""

    x_leads = True

    @staticmethod
    def values_of(image: Image) -> Array:
        return np.asanyarray(image.dataobj)

    def __init__(self, image: Image, values: Array, channel_axis: int | None) -> None:
        super().__init__(image, values, channel_axis)
        self._kind, self._header = type(image), image.header.copy()
        self._affine = np.array(image.header.get_best_affine() if image.affine is None else image.affine)

    def _steps(self) -> Array:
        axes = [axis for axis in range(len(self.full_shape)) if axis - len(self.full_shape) != self.channel_axis]
        return np.column_stack([self._affine[:3, :3], np.zeros(3)])[:, axes]

    def spacing(self) -> Array:
        return np.asarray(np.linalg.norm(self._steps(), axis=0))

    def points(self, indices: Array) -> Array:
        return np.asarray(indices @ self._steps().T + self._affine[:3, 3])

    def catalogue(self, columns: dict[str, Array]) -> Array:
        names = "ijk"[: len(self.shape)]
        opposite = {name + end: other + end for name, other in zip(names, names[::-1]) for end in ("", "_error")}
        return super().catalogue({name: columns[opposite.get(name, name)] for name in columns})

    def _placed(self, values: Array) -> Image:
        import nibabel

        # The header's own type would round the values when they are saved.
        if not issubclass(self._kind, nibabel.analyze.AnalyzeImage):
            return nibabel.Nifti1Image(values, self._affine)
        return self._kind(values, self._affine, self._header, dtype=values.dtype)

    def image(self, pixels: Array) -> Image:
        return self._placed(super().image(pixels))

    def codes(self, values: Array) -> Image:
        return self._placed(super().codes(values).reshape(*(*self.shape, 1, 1)[:3], -1))
