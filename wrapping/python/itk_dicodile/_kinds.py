"""Which library an image comes from."""

import os

from ._arrays import Array, ArrayGrid, Image
from ._astropy import HduGrid, NdDataGrid, QuantityGrid, is_instance, is_quantity
from ._itk import ItkGrid, SimpleItkGrid, is_itk, is_simple_itk
from ._nibabel import NibabelGrid, is_nibabel


def is_path(image: Image) -> bool:
    return isinstance(image, str | os.PathLike)


def kind_of(image: Image) -> type[ArrayGrid]:
    kinds: tuple[tuple[bool, type[ArrayGrid]], ...] = (
        (is_itk(image), ItkGrid),
        (is_simple_itk(image), SimpleItkGrid),
        (is_nibabel(image), NibabelGrid),
        (is_quantity(image), QuantityGrid),
        (is_instance(image, "astropy.io.fits", "PrimaryHDU", "ImageHDU", "CompImageHDU"), HduGrid),
        (is_instance(image, "astropy.nddata", "NDData"), NdDataGrid),
    )
    return next((kind for holds, kind in kinds if holds), ArrayGrid)


def values_of(image: Image) -> Array:
    return kind_of(image).values_of(image)


def is_image(one: Image) -> bool:
    """As opposed to a row of numbers."""
    return is_path(one) or kind_of(one) not in (ArrayGrid, QuantityGrid) or bool(getattr(one, "shape", ()))
