import warnings
from typing import Literal

from . import _core
from ._arrays import Image
from ._problem import Problem
from ._progress import Observer
from ._result import Pictures
from ._run import Communicator, run
from ._sliced import Sliced


class Restoration(Pictures):
    """`reconstruction` is the restored image. `report` has the figures of the command line's report."""

    def __init__(self, result: _core.Result, problem: Problem) -> None:
        super().__init__(result, problem)
        self.report = result.report()


def restore(
    image: Image,
    dictionary: Image = None,
    *,
    strength: float | None = None,
    rician: bool = False,
    channel_axis: int | None = None,
    mask: Image = None,
    variance: Image = None,
    variance_kind: Literal["variance", "error", "weight"] = "variance",
    threads: int = 0,
    memory: float | str | None = None,
    communicator: Communicator | None = None,
    progress: bool | Observer | None = None,
) -> Restoration:
    """Takes the noise off an image, and fills its missing pixels. `encode` has the other options.

    Args:
        dictionary: By default atoms are learned from the image.
        strength: A factor on the noise to remove; 0 only fills. By default 1, or 0 for a clean image.
        rician: Whether the pixels are magnitudes with Rician noise, as in MRI.
        variance: Without it, the noise is found from the data.
    """
    problem, result, _ = run(locals(), _core.Task.RESTORE)
    restoration = Restoration(result, problem)
    if restoration.report["warning"]:
        warnings.warn(restoration.report["warning"], RuntimeWarning, stacklevel=2)
    if restoration.report["strength"] == 0 and not isinstance(problem.pixels[0], Sliced):
        # It is drawn from the caller's own pixels, which may change.
        _ = restoration.reconstruction
    return restoration
