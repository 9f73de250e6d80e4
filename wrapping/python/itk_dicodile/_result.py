import zlib
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Generic, TypeVar

from . import _core
from ._arrays import Array, ArrayGrid, Image

if TYPE_CHECKING:
    from matplotlib.figure import Figure


Answer = TypeVar("Answer", bound=_core.Solution | _core.Outcome)


class Pictures(Generic[Answer]):
    def __init__(self, solution: Answer, number: int, grid: ArrayGrid, pixels: Array) -> None:
        self._solution: Answer = solution
        self._number, self._grid = number, grid
        self._pixels, self._checksum = pixels, zlib.crc32(pixels.data)

    def _draw(self, picture: _core.Picture) -> Array:
        return self._solution.draw(picture, self._number, self._grid.precise)

    @cached_property
    def reconstruction(self) -> Image:
        """The sum of the activations, over the background if there was a high-pass or a detection."""
        return self._grid.image(self._draw(_core.Picture.RECONSTRUCTION))

    @cached_property
    def residual(self) -> Image:
        """The image less the reconstruction, with NaN where it is missing."""
        if zlib.crc32(self._pixels.data) != self._checksum:
            raise RuntimeError(
                "the image has been changed since it was coded; ask for the residual first, or pass a copy"
            )
        return self._grid.image(self._draw(_core.Picture.RESIDUAL))


class CodedImage(Pictures[_core.Solution]):
    """One image's code. Each form of it is made when first asked for, as an array or an itk.Image like the input."""

    @cached_property
    def activations(self) -> Array:
        """Records of `atom`, `value` and `centre`, the index under the atom's middle; for ITK also its `point`."""
        return self._grid.table(self._solution.table(self._number))

    @cached_property
    def codes(self) -> Image:
        """The image's grid, with a last axis or a pixel's components for the atoms."""
        return self._grid.codes(self._draw(_core.Picture.CODES))


@dataclass(frozen=True, eq=False)
class Result:
    """The code and its certificate: `cost` is within the fraction `duality_gap` of the least that the atoms allow.

    `activations`, `reconstruction`, `residual` and `codes` are those of the first of `images`. Only learning
    finds `explained_variance`, `density` (activations for each pixel) and `unused_atoms`.
    """

    lambda_: float
    lambda_max: float
    cost: float
    duality_gap: float
    violation: float
    converged: bool
    ending: str
    iterations: int
    workers: int
    seconds: float
    high_pass: float
    noise: float = field(repr=False)
    channel_noise: list[float] = field(repr=False)
    refit_violation: float = field(repr=False)
    explained_variance: float = field(repr=False)
    density: float = field(repr=False)
    unused_atoms: int = field(repr=False)
    costs: list[float] = field(repr=False)
    images: list[CodedImage] = field(repr=False)
    _solution: _core.Solution = field(repr=False)
    _grid: ArrayGrid = field(repr=False)

    @cached_property
    def dictionary(self) -> Image:
        return self._grid.dictionary(self._solution.dictionary(), self.high_pass)

    @property
    def activations(self) -> Array:
        return self.images[0].activations

    @property
    def reconstruction(self) -> Image:
        return self.images[0].reconstruction

    @property
    def residual(self) -> Image:
        return self.images[0].residual

    @property
    def codes(self) -> Image:
        return self.images[0].codes

    def plot_atoms(self) -> "Figure":
        """Curves for signals, tiles for images, the three central slices for volumes. Needs Matplotlib."""
        from ._plots import plot_atoms

        return plot_atoms(self._solution.dictionary())

    def plot_costs(self) -> "Figure":
        """The cost after each iteration. Needs Matplotlib."""
        from ._plots import plot_costs

        return plot_costs(self.costs)
