"""Astropy's quantities, HDUs and CCDData, in and out."""

import copy
import sys
import warnings
from typing import Any

import numpy as np

from ._arrays import Array, ArrayGrid, Image, records


def is_instance(image: Image, module: str, *names: str) -> bool:
    """Whoever has such an object has imported its module."""
    return module in sys.modules and isinstance(image, tuple(getattr(sys.modules[module], name) for name in names))


def is_quantity(image: Image) -> bool:
    return is_instance(image, "astropy.units", "Quantity")


def _masked(values: Array, mask: Any) -> Array:
    return values if mask is None else np.ma.masked_array(values, mask)  # type: ignore[no-untyped-call]


def _cards(header: Any) -> list[str]:
    """A header may be any mapping."""
    keys = ("NAXIS1", "NAXIS2", "DATASEC", "SATURATE")
    return [f"{key:8}= {header[key]}" for key in keys if header is not None and key in header]


class AstropyGrid(ArrayGrid):
    _unit: Any = None

    def wcs(self) -> Any:
        return None

    def in_own_unit(self, variance: Image, kind: str) -> Image:
        if self._unit is None or not is_quantity(variance):
            return variance
        return variance.to(self._unit ** {"error": 1, "weight": -2}.get(kind, 2))

    def catalogue(self, columns: dict[str, Array]) -> Array:
        wcs = self.wcs()
        on_sky = getattr(wcs, "has_celestial", False) and {wcs.wcs.lng, wcs.wcs.lat} == {0, 1}
        if not on_sky or len(self.shape) < 2 or self.channel_axis in (-1, -2):
            return records(columns)
        sky = wcs.celestial.pixel_to_world(columns["i"], columns["j"])
        sky = sky if hasattr(sky, "ra") else sky.icrs
        indices = {name: columns[name] for name in ("atom", *"ijk"[: len(self.shape)])}
        return records(indices | {"ra": sky.ra.degree, "dec": sky.dec.degree} | columns)


class QuantityGrid(AstropyGrid):
    @staticmethod
    def values_of(image: Image) -> Array:
        plain = image.unmasked if hasattr(image, "unmasked") else image
        return _masked(np.asarray(plain.value), getattr(image, "mask", None))

    def __init__(self, image: Image, values: Array, channel_axis: int | None) -> None:
        super().__init__(image, values, channel_axis)
        self._unit = image.unit

    def image(self, pixels: Array) -> Image:
        return super().image(pixels) << self._unit

    def codes(self, values: Array) -> Image:
        return super().codes(values) << self._unit


class HduGrid(AstropyGrid):
    @staticmethod
    def values_of(image: Image) -> Array:
        if image.data is None:
            raise ValueError(f"the HDU {image.name} has no pixels")
        values = np.asarray(image.data)
        blank = image.header.get("BLANK") if values.dtype.kind in "iu" else None
        return _masked(values, None if blank is None else values == blank + image.header.get("BZERO", 0))

    def __init__(self, image: Image, values: Array, channel_axis: int | None) -> None:
        from astropy.io import fits

        super().__init__(image, values, channel_axis)
        self._kind = fits.PrimaryHDU if isinstance(image, fits.PrimaryHDU) else fits.ImageHDU
        self._header = fits.Header(image.header.cards, copy=True)
        for stale in ("BSCALE", "BZERO", "BLANK", "CHECKSUM", "DATASUM", "DATAMIN", "DATAMAX"):
            self._header.remove(stale, ignore_missing=True)

    def cards(self) -> list[str]:
        return _cards(self._header)

    def wcs(self) -> Any:
        from astropy.wcs import WCS, FITSFixedWarning

        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", FITSFixedWarning)
                return WCS(self._header)
        except (ValueError, KeyError, MemoryError) as error:
            warnings.warn(f"the catalogue has no ra and dec: {error}", RuntimeWarning, stacklevel=2)
            return None

    def image(self, pixels: Array) -> Image:
        return self._kind(super().image(pixels), self._header.copy())


class NdDataGrid(AstropyGrid):
    """CCDData, and the other classes of its family."""

    @staticmethod
    def values_of(image: Image) -> Array:
        return _masked(np.asarray(image.data), image.mask)

    @staticmethod
    def variance_of(image: Image) -> Array | None:
        from astropy.nddata import VarianceUncertainty

        given = image.uncertainty
        if given is None or given.uncertainty_type == "unknown":
            return None
        with np.errstate(divide="ignore"):
            variance = given.represent_as(VarianceUncertainty)
        values = variance.array if None in (variance.unit, image.unit) else variance.quantity.to_value(image.unit**2)
        return np.broadcast_to(values, image.data.shape)

    def __init__(self, image: Image, values: Array, channel_axis: int | None) -> None:
        super().__init__(image, values, channel_axis)
        self._kind, self._unit, self._wcs = type(image), image.unit, image.wcs
        self._meta, self._mask, self._uncertainty = copy.deepcopy((image.meta, image.mask, image.uncertainty))

    def cards(self) -> list[str]:
        return _cards(self._meta)

    def wcs(self) -> Any:
        return self._wcs

    def image(self, pixels: Array) -> Image:
        return self._kind(super().image(pixels), unit=self._unit, wcs=self._wcs, meta=copy.deepcopy(self._meta))

    def residual(self, pixels: Array) -> Image:
        residual = self.image(pixels)
        residual.mask, residual.uncertainty = copy.deepcopy((self._mask, self._uncertainty))
        return residual
