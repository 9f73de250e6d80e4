import warnings
from collections.abc import Sequence
from functools import cached_property
from typing import Literal

import numpy as np

from . import _core
from ._arrays import Array, Image
from ._problem import Problem
from ._progress import Observer
from ._result import Pictures
from ._run import Communicator, run


class Detection(Pictures):
    """The sources of an image. `report` has the figures of the command line's report.

    If the catalogue has `ra` and `dec`, `sky_frame` names their frame by the keywords RADESYS and EQUINOX of FITS.
    """

    def __init__(self, detection: _core.Detection, problem: Problem) -> None:
        super().__init__(detection, problem)
        self.report = detection.report()
        self._columns, self._atoms = detection.catalogue(len(self._grid.shape)), detection.dictionary()
        self.sky_frame: dict[str, str | float] = {}
        if sky := self._grid.sky(self._columns):
            indices = {name: self._columns[name] for name in ("atom", *"ijk"[: len(self._grid.shape)])}
            self._columns = indices | {"ra": np.array(sky.ra), "dec": np.array(sky.dec)} | self._columns
            self.sky_frame = {"RADESYS": sky.system} | ({} if sky.equinox is None else {"EQUINOX": sky.equinox})
            if sky.warn_of_frame():
                warnings.warn(sky.warn_of_frame(), RuntimeWarning, stacklevel=3)

    @cached_property
    def catalogue(self) -> Array:
        """Records with the columns of a catalogue file. `i` runs along an array's last axis, or NiBabel's first."""
        return self._grid.catalogue(self._columns)

    @cached_property
    def patterns(self) -> Image:
        """As a dictionary, which `detect` takes for another image."""
        return self._grid.dictionary(self._atoms.copy(), 0)


def detect(
    image: Image,
    dictionary: Image = None,
    *,
    atoms: int | None = None,
    atom_size: int | Sequence[int] | None = None,
    oversampling: int = 1,
    significance: float | None = None,
    fwhm: float | None = None,
    saturation: float | None = None,
    channel_axis: int | None = None,
    mask: Image = None,
    variance: Image = None,
    variance_kind: Literal["variance", "error", "weight"] | None = None,
    quality: Image = None,
    bad_bits: int = 0,
    threads: int = 0,
    memory: float | str | None = None,
    communicator: Communicator | None = None,
    progress: bool | Observer | None = None,
) -> Detection:
    """Lists the stars, spots or spikes of an image that still has its background. `encode` has the other options.

    Args:
        dictionary: The patterns, or one plain image of a PSF. By default they are learned from the image.
        atoms: How many patterns to learn; 1 by default.
        atom_size: As for `learn`. By default it follows the sources' width.
        oversampling: The dictionary's samples to a pixel.
        significance: The standard deviations that a source must reach. By default it follows how crowded the image is.
        fwhm: The point sources' full width at half maximum, in pixels. By default it is found from the image.
        saturation: The value at which pixels saturate. By default it comes from a FITS header or from the pixels.
        variance: Without it, the noise is found from the data.
        quality: Whole numbers, whose bits mark bad pixels.
        bad_bits: The bits that count; 0 for all.
    """
    problem, found, _ = run(locals(), _core.Task.DETECT)
    assert isinstance(found, _core.Detection)
    detection = Detection(found, problem)
    if detection.report["warning"]:
        warnings.warn(detection.report["warning"], RuntimeWarning, stacklevel=2)
    return detection
