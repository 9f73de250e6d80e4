"""Images of ITK and SimpleITK, in and out. Each library is imported only once one of its images has been given."""

import sys

import numpy as np

from . import _core
from ._arrays import Array, ArrayGrid, Image, real_values


def is_itk(image: Image) -> bool:
    return hasattr(image, "GetLargestPossibleRegion")


def is_simple_itk(image: Image) -> bool:
    return hasattr(image, "GetPixelIDValue")


def high_pass_of(dictionary: Image) -> float:
    if is_simple_itk(dictionary):
        return float(
            dictionary.GetMetaData(_core.HIGH_PASS_KEY) if dictionary.HasMetaDataKey(_core.HIGH_PASS_KEY) else 0
        )
    if not is_itk(dictionary):
        return float(getattr(dictionary, "high_pass", 0))
    metadata = dictionary.GetMetaDataDictionary()
    if metadata.HasKey(_core.HIGH_PASS_KEY):
        return float(metadata[_core.HIGH_PASS_KEY])
    note = metadata["aux_file"] if metadata.HasKey("aux_file") else ""
    return float(note.removeprefix("high-pass=")) if note.startswith("high-pass=") else 0


def _dicom_tag(image: Image, key: str) -> str:
    if is_simple_itk(image):
        return str(image.GetMetaData(key)).strip() if image.HasMetaDataKey(key) else ""
    metadata = image.GetMetaDataDictionary()
    return str(metadata[key]).strip() if metadata.HasKey(key) else ""


def _padding_range(image: Image) -> tuple[float, float] | None:
    """Of a CT's rescaled values, by the tags that ITK's reader leaves on it."""
    value = _dicom_tag(image, "0028|0120")
    if not value or _dicom_tag(image, "0008|0060") != "CT":
        return None
    try:
        limits = np.array([int(value), int(_dicom_tag(image, "0028|0121") or value)])
        slope, intercept = float(_dicom_tag(image, "0028|1053") or 1), float(_dicom_tag(image, "0028|1052") or 0)
    except ValueError:
        return None
    # The tags may be written with either sign, whatever the pixels have.
    stored = limits.astype(np.int16 if _dicom_tag(image, "0028|0103") == "1" else np.uint16)
    # Half a step more on each side, since the reader has rounded the rescaled values.
    low, high = sorted(slope * (np.sort(stored) + np.array([-0.5, 0.5])) + intercept)
    return low, high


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


def without_alpha(picture: Image) -> Image:
    """Of a picture with 2 or 4 channels, which ITK or SimpleITK has read."""
    channels = picture.GetNumberOfComponentsPerPixel()
    if channels not in (2, 4):
        return picture
    kind = SimpleItkGrid if is_simple_itk(picture) else ItkGrid
    values = real_values(kind.values_of(picture), "the image")
    colours = values[..., 0] if channels == 2 else values[..., :3]
    return kind(picture, colours, None).image(colours.reshape(*(1, *values.shape)[-4:-1], -1))


class PlacedGrid(ArrayGrid):
    """Sizes and indices are x first, and results get the image's geometry."""

    x_leads = False

    @classmethod
    def padding_of(cls, image: Image) -> Array | None:
        if (limits := _padding_range(image)) is None:
            return None
        values = real_values(cls.values_of(image), "the image")
        return np.where((values > limits[0]) & (values < limits[1]), values, np.nan)

    def __init__(self, image: Image, values: Array, channel_axis: int | None, direction: Array) -> None:
        if channel_axis is not None:
            raise ValueError("an image of ITK has its channels in its pixels, and takes no channel_axis")
        self._origin, self._spacing = tuple(image.GetOrigin()), tuple(image.GetSpacing())
        super().__init__(image, values, -1 if values.ndim > len(self._origin) else None)
        self._direction = direction.reshape(len(self._origin), -1)

    def x_first(self, sides: Array) -> Array:
        return sides

    def spacing(self) -> Array:
        return np.array(self._spacing)

    def points(self, indices: Array) -> Array:
        return np.asarray(self._origin + (indices * self._spacing) @ self._direction.T)


class SimpleItkGrid(PlacedGrid):
    @staticmethod
    def values_of(image: Image) -> Array:
        return np.asarray(sys.modules["SimpleITK"].GetArrayViewFromImage(image))

    def __init__(self, image: Image, values: Array, channel_axis: int | None) -> None:
        super().__init__(image, values, channel_axis, np.array(image.GetDirection()))

    def _placed(self, values: Array, vector: bool) -> Image:
        import SimpleITK

        image = SimpleITK.GetImageFromArray(values, vector)
        image.SetOrigin(self._origin)
        image.SetSpacing(self._spacing)
        image.SetDirection(self._direction.ravel().tolist())
        return image

    def image(self, pixels: Array) -> Image:
        return self._placed(super().image(pixels), self.channel_axis is not None)

    def codes(self, values: Array) -> Image:
        return self._placed(super().codes(values), True)


class ItkGrid(PlacedGrid):
    @staticmethod
    def values_of(image: Image) -> Array:
        return np.asarray(sys.modules["itk"].array_view_from_image(image))

    def __init__(self, image: Image, values: Array, channel_axis: int | None) -> None:
        direction = np.array(sys.modules["itk"].array_from_matrix(image.GetDirection()))
        super().__init__(image, values, channel_axis, direction)
        self._start = np.array([int(at) for at in image.GetLargestPossibleRegion().GetIndex()])

    def start(self) -> Array:
        return self._start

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
