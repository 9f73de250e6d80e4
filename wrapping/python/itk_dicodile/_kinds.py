"""Which library an image comes from, and which opens a path."""

import errno
import os
import re
from importlib import import_module
from importlib.util import find_spec
from typing import Any

import numpy as np

from ._arrays import Array, ArrayGrid, Image
from ._astropy import HduGrid, NdDataGrid, QuantityGrid, is_instance, is_quantity
from ._itk import ItkGrid, SimpleItkGrid, is_itk, is_simple_itk
from ._nibabel import NibabelGrid, is_nibabel

FITS = r"\.(fits?|fts)(\.gz)?$|\.fz$"
# The first that is installed opens a file whose name matches.
READERS = (
    (r"\.npy$", "numpy"),
    (FITS, "astropy"),
    (r"\.(nii|hdr|img|mgh|mgz|mnc)(\.gz)?$", "nibabel"),
    (rf"^(?!.*({FITS}))", "itk"),
    (rf"^(?!.*({FITS}))", "SimpleITK"),
    (r"\.tiff?$", "tifffile"),
)


def is_path(image: Image) -> bool:
    return isinstance(image, str | os.PathLike)


def _read(path: str, library: str) -> Any:
    if library == "numpy":
        return np.load(path, mmap_mode="r")
    if library == "astropy":
        with import_module("astropy.io.fits").open(os.path.abspath(path), memmap=False) as hdus:
            return _first_image(hdus)
    name = {"nibabel": "load", "SimpleITK": "ReadImage"}.get(library, "imread")
    return getattr(import_module(library), name)(path)


def _first_image(hdus: Any) -> Image:
    for hdu in hdus:
        if hdu.is_image and hdu.data is not None:
            return hdu
    raise ValueError("no HDU of the FITS file has pixels")


def opened(image: Image) -> Image:
    """The image that a path or a list of HDUs stands for. Anything else is itself."""
    if is_instance(image, "astropy.io.fits", "HDUList"):
        return _first_image(image)
    if not is_path(image):
        return image
    path = os.fspath(image)
    if not os.path.exists(path):
        raise FileNotFoundError(errno.ENOENT, os.strerror(errno.ENOENT), path)
    libraries = [library for names, library in READERS if re.search(names, path, re.IGNORECASE)]
    for library in libraries:
        if find_spec(library):
            return _read(path, library)
    raise ImportError(f"reading {path} needs {' or '.join(libraries)}; install one, or pass an array")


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
