"""Opens a path with the library of its field."""

import errno
import os
import re
import warnings
from importlib import import_module
from importlib.util import find_spec

import numpy as np

from ._arrays import Image, Recording
from ._astropy import first_image, is_instance
from ._differences import require_same_reading
from ._itk import without_alpha
from ._kinds import is_path

FITS = r"\.(fits?|fts)(\.gz|\.bz2)?$|\.fz$"
# The first row whose pattern matches the name holds, and the first of its libraries that is installed opens the file.
READERS = (
    (r"\.npy$", ("numpy",)),
    (FITS, ("astropy",)),
    (r"\.wav$", ("scipy",)),
    (r"\.(nii|hdr|img|mgh|mgz|mnc)(\.gz)?$", ("nibabel", "itk", "SimpleITK")),
    (r"\.tiff?$", ("itk", "SimpleITK", "tifffile")),
    (r"", ("itk", "SimpleITK")),
)


def _read_sound(path: str) -> Image:
    with warnings.catch_warnings():
        # SciPy only warns of a file that is cut short.
        warnings.filterwarnings("error", "Reached EOF")
        samples = import_module("scipy.io.wavfile").read(path)[1]
    with open(path, "rb") as file:
        note = re.search(rb"ICMT....DiCoDiLe_Exponent=(\d+)", file.read(512), re.DOTALL)
    if note and samples.dtype.kind == "f":
        samples = np.ldexp(samples, int(note[1]))
    return samples.view(Recording) if samples.ndim > 1 else samples


def _read(path: str, library: str) -> Image:
    if library == "numpy":
        return np.load(path, mmap_mode="r")
    if library == "astropy":
        with import_module("astropy.io.fits").open(os.path.abspath(path), memmap=False) as hdus:
            return first_image(hdus)
    if library == "scipy":
        return _read_sound(path)
    require_same_reading(path, library)
    name = {"nibabel": "load", "SimpleITK": "ReadImage"}.get(library, "imread")
    image = getattr(import_module(library), name)(path)
    is_picture = library != "tifffile" and re.search(r"\.(png|bmp|tiff?)$", path, re.IGNORECASE)
    return without_alpha(image) if is_picture else image


def opened(image: Image) -> Image:
    """The image that a path or a list of HDUs stands for. Anything else is itself."""
    if is_instance(image, "astropy.io.fits", "HDUList"):
        return first_image(image)
    if not is_path(image):
        return image
    path = os.fspath(image)
    if not os.path.exists(path):
        raise FileNotFoundError(errno.ENOENT, os.strerror(errno.ENOENT), path)
    if re.search(r"\.[ct]sv$", path, re.IGNORECASE):
        raise ValueError(f"only the command line reads {path}; load it with NumPy or pandas, and pass the array")
    libraries = next(libraries for names, libraries in READERS if re.search(names, path, re.IGNORECASE))
    for library in libraries:
        if find_spec(library):
            return _read(path, library)
    raise ImportError(f"reading {path} needs {' or '.join(libraries)}; install one, or pass an array")
