"""Where the libraries that open a path would read it otherwise than the command line, whose readers are not here.

Other values are refused, and another geometry gets a warning.
"""

import os
import re
import warnings
from collections.abc import Callable, Iterator
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

_TIFF_TYPES = {"SimpleITK": {"uint8", "int8", "uint16", "int16", "float32"}}
_TIFF_TYPES["itk"] = _TIFF_TYPES["SimpleITK"] | {"uint32", "int32"}


class Difference(NamedTuple):
    what: str
    changes_values: bool = True


def _tiff(path: str, library: str) -> Iterator[Difference]:
    with import_module("tifffile").TiffFile(path) as file:
        series, page, imagej = file.series[0], file.pages[0], file.imagej_metadata or {}
        stack = [side for axis, side in zip(series.axes, series.shape) if axis not in "YXS" and side > 1]
        if len(file.series) > 1 or len(series.levels) > 1:
            yield Difference("pages of several kinds")
        if "C" in series.axes or len(stack) > 1:
            yield Difference("pages that are channels or a fourth axis")
        if imagej.get("cf", 20) != 20 and page.dtype.kind != "f":
            yield Difference("ImageJ's calibration of the values")
        if "GDAL_NODATA" in page.tags:
            yield Difference("GDAL's value for no data")
        if page.samplesperpixel > 1 and (library == "tifffile" or page.photometric != 2 or page.samplesperpixel > 4):
            yield Difference("several bands")
        if page.samplesperpixel == 4 and (tuple(page.extrasamples) == (0,) or file.is_shaped):
            yield Difference("a fourth band that may be alpha or data")
        if page.colormap is not None and (library == "tifffile") != (file.is_imagej or file.is_ome):
            yield Difference("a palette")
        if library != "tifffile" and np.prod(stack) > len(file.pages):
            yield Difference("planes that have no page of their own")
        if library != "tifffile" and (page.dtype.name not in _TIFF_TYPES[library] or page.bitspersample % 8):
            yield Difference(f"samples of {page.bitspersample} bits")
        if library != "tifffile" and page.is_tiled and (page.samplesperpixel, page.bitspersample) != (3, 8):
            yield Difference("tiles, which ITK reads as 8-bit colour")
        if library == "tifffile" and page.tags.valueof("Orientation", 1) == 4:
            yield Difference("rows that run from the bottom up")
        if file.is_ome or {"unit", "spacing"} & imagej.keys():
            yield Difference("a spacing in its description", changes_values=False)


_PARTS = {"M", "P", "R", "I", "W", "F", "IP", "OP", "MAGNITUDE", "PHASE", "REAL", "IMAGINARY", "WATER", "FAT"}


def _in_group(frame: Any, sequence: str, keyword: str) -> Any:
    return frame.get(sequence)[0].get(keyword) if frame.get(sequence) else None


def _dicom_file(header: Any) -> Iterator[Difference]:
    frames = int(header.get("NumberOfFrames") or 1)
    if {"MOSAIC", "GRID"} & set(header.get("ImageType") or ()):
        yield Difference("a mosaic of slices")
    if "ModalityLUTSequence" in header:
        yield Difference("a table of modality values")
    if header.get("PhotometricInterpretation") == "MONOCHROME1":
        yield Difference("MONOCHROME1, which ITK inverts")
    if header.get("BitsAllocated") == 1:
        yield Difference("single bits, which ITK reads as 0 and 255")
    if len(set(np.ravel(header.get("SliceVector", range(frames))))) < frames:
        yield Difference("several frames for each slice")
    if "ImagerPixelSpacing" in header and header.get("PixelSpacing") not in (None, header.ImagerPixelSpacing):
        yield Difference("two pixel spacings", changes_values=False)
    if frames > 1 and not {"SpacingBetweenSlices", "PerFrameFunctionalGroupsSequence"} & set(header.dir()):
        yield Difference("frames with no spacing of their own", changes_values=False)
    if "DoseGridScaling" in header:
        yield Difference("a scale of the dose")
    own = header.get("PerFrameFunctionalGroupsSequence") or []
    if own or ("PixelSpacing" in header and "Secondary" in getattr(header.get("SOPClassUID"), "name", "")):
        yield Difference("its geometry where ITK may not look for it", changes_values=False)
    is_compressed = getattr(header.file_meta.get("TransferSyntaxUID"), "is_compressed", False)
    if is_compressed and header.get("BitsStored", 0) <= 8 < header.get("BitsAllocated", 0):
        yield Difference("compressed bytes in words")
    rescales = {str(frame.get("PixelValueTransformationSequence", [""])[0]) for frame in own}
    if len(rescales) > 1:
        yield Difference("a rescale for each frame")
    positions = [_in_group(frame, "PlanePositionSequence", "ImagePositionPatient") for frame in own]
    if len(positions) > 1 and all(positions):
        groups = (*header.get("SharedFunctionalGroupsSequence", []), own[0])
        planes = (_in_group(group, "PlaneOrientationSequence", "ImageOrientationPatient") for group in groups)
        yield from _stack(positions, next(filter(None, planes), None), is_sorted=False)


def _stack(positions: list[Any], orientation: Any, is_sorted: bool) -> Iterator[Difference]:
    """`is_sorted` tells whether ITK sorts these slices."""
    normal = np.cross(*np.array(orientation or (1, 0, 0, 0, 1, 0), float).reshape(2, 3))
    places = np.array(positions, float)
    steps = np.diff(places[np.argsort(places @ normal)] if is_sorted else places, axis=0)
    if np.any(steps @ normal < 0.02):
        yield Difference("slices that share a position or are out of order")
    elif np.linalg.norm(np.cross(steps.mean(0), normal)) > 0.01 * np.linalg.norm(steps.mean(0)):
        yield Difference("a tilted stack", changes_values=False)


def _dicom(path: str, library: str) -> Iterator[Difference]:
    pydicom = import_module("pydicom")
    files = [file for file in sorted(Path(path).rglob("*")) if _is_dicom(file)] if os.path.isdir(path) else [Path(path)]
    headers = [pydicom.dcmread(file, stop_before_pixels=True, force=True) for file in files]
    headers = [header for header in headers if "Rows" in header]
    for header in headers:
        yield from _dicom_file(header)
    if len(headers) < 2:
        return
    if len({(one.get("SeriesInstanceUID"), *sorted(_PARTS & set(one.get("ImageType") or ()))) for one in headers}) > 1:
        yield Difference("several series")
    if any(int(one.get("NumberOfFrames") or 1) > 1 for one in headers):
        yield Difference("several files of several frames")
    if len({(one.get("RescaleSlope"), one.get("RescaleIntercept")) for one in headers}) > 1:
        yield Difference("a rescale for each slice")
    if headers[0].get("Modality") == "CT" and "PixelPaddingValue" in headers[0]:
        yield Difference("padding, which counts as pixels in a stacked series", changes_values=False)
    if all("ImagePositionPatient" in one for one in headers):
        positions = [one.ImagePositionPatient for one in headers]
        yield from _stack(positions, headers[0].get("ImageOrientationPatient"), is_sorted=True)


def _mrc(path: str, library: str) -> Iterator[Difference]:
    words = np.fromfile(path, "<i4", 56)
    words = words.byteswap() if len(words) == 56 and words[[3, 16]].view("u4").max() > 0xFFFF else words
    if len(words) < 56:
        return
    mode, starts, (least, most), group = words[3], words[4:7], words[19:21].view("<f4"), words[22]
    if mode == 0 and not (least < 0 or most > 127):
        yield Difference("bytes whose sign its header leaves open")
    if 401 <= group <= 630:
        yield Difference("a stack of volumes")
    if starts.any() or sorted(words[16:19]) == [1, 2, 3] != list(words[16:19]):
        yield Difference("a start or an order of axes of its own", changes_values=False)


def _nifti(path: str, library: str) -> Iterator[Difference]:
    if library != "nibabel":
        yield Difference("a format in which ITK may turn NaN into 0 or ignore a scale", changes_values=False)
        return
    header = import_module("nibabel").load(path).header
    if not hasattr(header, "get_qform"):
        return
    (qform, qform_code), (sform, sform_code) = header.get_qform(coded=True), header.get_sform(coded=True)
    if qform_code and sform_code and not np.allclose(qform, sform, atol=0.01):
        yield Difference("a qform and an sform that disagree", changes_values=False)
    if header.get_xyzt_units()[0] in ("meter", "micron"):
        yield Difference("another unit than millimetres", changes_values=False)


def _is_dicom(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        start = file.read(132)
    return start[128:] == b"DICM" or start[:2] in (b"\x02\0", b"\x08\0")


def _inspector_of(path: str) -> tuple[Callable[[str, str], Iterator[Difference]], str] | None:
    """What lists the differences in such a file, and the library that it needs."""
    for names, inspector, needs in (
        (r"\.(tiff?|stk)$", _tiff, "tifffile"),
        (r"\.(mrc|rec)$", _mrc, "numpy"),
        (r"\.(nii|hdr|img)(\.gz)?$", _nifti, "numpy"),
    ):
        if re.search(names, path, re.IGNORECASE):
            return inspector, needs
    return (_dicom, "pydicom") if os.path.isdir(path) or _is_dicom(Path(path)) else None


def require_same_reading(path: str, library: str) -> None:
    """Raises or warns if `library` would read the file otherwise than the command line, or if that cannot be told."""
    if (found := _inspector_of(path)) is None:
        return
    inspect, needs = found
    if not find_spec(needs):
        message = (
            f"{library} opens {path}, and may read it otherwise than the command line; with {needs} that is checked"
        )
        warnings.warn(message, RuntimeWarning, stacklevel=2)
        return
    differences = list(dict.fromkeys(inspect(path, library)))
    if refused := [one.what for one in differences if one.changes_values]:
        raise ValueError(
            f"{library} would read other values than the command line from {path}, which has {' and '.join(refused)}; "
            "use the command line, or open it yourself and pass the image"
        )
    if differences:
        traits = " and ".join(one.what for one in differences)
        message = f"{library} may place or mask {path} otherwise than the command line, for it has {traits}"
        warnings.warn(message, RuntimeWarning, stacklevel=2)
