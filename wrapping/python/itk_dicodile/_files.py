"""The command line's dictionary files. FITS needs Astropy, and the other formats ITK."""

import os
import re
import warnings
from pathlib import Path

import numpy as np

from . import _core
from ._arrays import Array, Dictionary, Image
from ._itk import high_pass_of, is_itk, to_itk
from ._kinds import values_of
from ._paths import FITS


def _is_fits(path: Path) -> bool:
    return re.search(FITS, path.name, re.IGNORECASE) is not None


def _unstacked(pages: Array, description: str) -> Array:
    """ITK stacks all pages of a TIFF, whose description for ImageJ or OME may part them into channels and frames."""

    def count(names: str) -> int:
        found = re.search(rf'(?:{names})="?(\d+)', description)
        return int(found[1]) if found else 1

    channels, frames = count("\nchannels|SizeC"), count("\nframes|SizeT")
    if pages.ndim != 3 or channels * frames == 1:
        return pages
    atoms = np.moveaxis(pages.reshape(frames, -1, channels, *pages.shape[1:]), 2, -1)
    return atoms.squeeze(tuple(axis for axis, side in ((0, frames), (-1, channels)) if side == 1))


def read_dictionary(path: str | os.PathLike[str]) -> Dictionary:
    """The atoms along the first axis, and any channels along the last."""
    if _is_fits(Path(path)):
        from astropy.io import fits

        atoms, header = fits.getdata(Path(path).absolute(), header=True, memmap=False)
        return Dictionary(
            np.moveaxis(atoms, 0, -1) if header.get("ITKCOMPS") else atoms, header.get("HIGHPASS", 0), False
        )

    import itk

    header = itk.ImageIOFactory.CreateImageIO(os.fspath(path), itk.CommonEnums.IOFileMode_ReadMode)
    if header is None:
        raise OSError(f"cannot read {path}: it is missing, or not an image in a format that ITK reads")
    header.SetFileName(os.fspath(path))
    header.ReadImageInformation()
    kind = (itk.VectorImage if header.GetNumberOfComponents() > 1 else itk.Image)[itk.F, header.GetNumberOfDimensions()]
    reader = itk.ImageFileReader[kind].New(FileName=os.fspath(path))
    reader.Update()
    atoms, metadata = values_of(reader.GetOutput()).copy(), reader.GetOutput().GetMetaDataDictionary()
    if metadata.HasKey("ImageDescription"):
        atoms = _unstacked(atoms, metadata["ImageDescription"])
    return Dictionary(atoms, high_pass_of(reader.GetOutput()), False)


def _write(path: Path, atoms: Array, vector: bool, high_pass: float) -> None:
    if _is_fits(path):
        from astropy.io import fits

        cards = {"ITKCOMPS": vector, "HIGHPASS": high_pass}
        fits.writeto(
            path,
            np.moveaxis(atoms, -1, 0) if vector else atoms,
            fits.Header({key: value for key, value in cards.items() if value}),
        )
    else:
        import itk

        itk.imwrite(to_itk(atoms, vector, high_pass), os.fspath(path))


def write_dictionary(path: str | os.PathLike[str], dictionary: Image, channel_axis: int | None = None) -> None:
    """`channel_axis` is that of the images. The file is replaced only by one that reads back the same."""
    atoms = values_of(dictionary).astype(np.float32)
    if is_itk(dictionary):
        channel_axis = -1 if atoms.ndim > dictionary.GetImageDimension() else None
    if channel_axis is not None:
        atoms = np.moveaxis(atoms, channel_axis + (channel_axis >= 0), -1)
    if getattr(dictionary, "_x_leads", False):
        sides = atoms.ndim - 1 - (channel_axis is not None)
        atoms = atoms.transpose(0, *range(sides, 0, -1), *range(sides + 1, atoms.ndim))
    vector = channel_axis is not None and atoms.shape[-1] > 1
    atoms = np.ascontiguousarray(atoms if vector or channel_axis is None else atoms[..., 0])

    high_pass = high_pass_of(dictionary)

    def write(staged: str) -> None:
        _write(Path(staged), atoms, vector, high_pass)
        found = read_dictionary(staged)
        if not np.array_equal(found, atoms):
            raise ValueError(f"the format of {path} cannot hold this dictionary; use .mha, .nrrd or .fits")
        if not np.isclose(found.high_pass, high_pass):
            warnings.warn(f"{path} cannot remember the high-pass; .mha, .nrrd and .fits can", stacklevel=3)

    _core.replace_file(os.fspath(path), write)
