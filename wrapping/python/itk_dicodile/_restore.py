import warnings
import zlib
from collections.abc import Sequence
from functools import cached_property
from typing import Any, Literal

import numpy as np

from . import _core
from ._arrays import Image
from ._problem import Problem
from ._progress import Observer
from ._result import Pictures
from ._run import Communicator, run
from ._sliced import Sliced


class Restoration(Pictures):
    """`reconstruction` is the restored image. `report` has the figures of the command line's report."""

    _PICTURES = (*Pictures._PICTURES, "noise_map")

    def __init__(self, result: _core.Result, problem: Problem) -> None:
        super().__init__(result, problem)
        self.report = result.report()
        self._beside = problem.beside
        self._beside_checksums = self._sum_up_beside()

    def _sum_up_beside(self) -> list[int]:
        return [zlib.crc32(pixels.data) for pixels in self._beside if isinstance(pixels, np.ndarray)]

    def _can_draw(self, picture: str) -> bool:
        # The noise is also drawn from the caller's variance.
        return super()._can_draw(picture) and (
            picture != "noise_map" or self._sum_up_beside() == self._beside_checksums
        )

    def __getstate__(self) -> dict[str, Any]:
        return super().__getstate__() | {"_beside": []}

    @cached_property
    def noise_map(self) -> Image:
        """The standard deviation of the noise at each pixel and channel, in the image's unit."""
        return self._grid.image(self._whole("noise_map"))

    @property
    def noise_model(self) -> str:
        """The noise that was found, in plain words."""
        return str(self.report["noise_model"])


def restore(
    image: Image,
    dictionary: Image = None,
    *,
    strength: float | None = None,
    rician: bool = False,
    channel_axis: int | None = None,
    mask: Image = None,
    variance: Image = None,
    variance_kind: Literal["variance", "error", "weight"] | None = None,
    threads: int = 0,
    memory: float | str | None = None,
    communicator: Communicator | None = None,
    progress: bool | Observer | None = None,
    within: Image = None,
    spacing: Sequence[float] | None = None,
) -> Restoration:
    """Takes the noise off an image, and fills its missing pixels. `encode` has the other options.

    Args:
        dictionary: By default atoms are learned from the image.
        strength: A factor on the noise to remove; 0 only fills. By default 1, or 0 for a clean image.
        rician: Whether the pixels are magnitudes with Rician noise, as in MRI.
        variance: Without it, the noise is found from the data.
        within: Restore only where this is neither zero nor NaN, and leave the rest as it is.
        spacing: The distance between pixels along each axis but the channels', in the order of the array's axes, or x
            first for an image of ITK. By default it is the image's own, and unknown for an array.
    """
    problem, result, _ = run(locals(), _core.Task.RESTORE)
    restoration = Restoration(result, problem)
    if restoration.report["warning"]:
        warnings.warn(restoration.report["warning"], RuntimeWarning, stacklevel=2)
    if result.reads_input_for(_core.Picture.RECONSTRUCTION) and not isinstance(problem.pixels[0], Sliced):
        # It is drawn from the caller's own pixels, which may change.
        _ = restoration.reconstruction
    return restoration
