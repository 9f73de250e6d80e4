import zlib
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from . import _core
from ._arrays import Array, ArrayGrid, Image
from ._problem import Problem
from ._sliced import Sliced

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_CHANGED = "the image has been changed since it was coded; ask for the {} first, or pass a copy"


def _without_caches(instance: object) -> dict[str, Any]:
    """They are in the caller's kind, which may not pickle."""
    return {
        name: value
        for name, value in vars(instance).items()
        if not isinstance(getattr(type(instance), name, None), cached_property)
    }


class Pictures:
    """They are drawn when first asked for. A pickle holds them all, since the solver's state cannot travel."""

    _PICTURES: tuple[str, ...] = ("reconstruction", "residual")

    def __init__(self, answer: _core.Result, problem: Problem, number: int = 0) -> None:
        self._answer: _core.Result | None = answer
        self._number, self._grid = number, problem.grids[number]
        self._pixels, self._borrowed = problem.pixels[number], problem.borrowed
        self._size = list(self._pixels.shape[2::-1])
        self._checksum = self._sum_up()
        self._drawn: dict[str, Array] = {}

    def _sum_up(self) -> int:
        return zlib.crc32(self._pixels.data) if isinstance(self._pixels, np.ndarray) else 0

    def _can_draw(self, picture: str) -> bool:
        return self._answer is not None and (picture == "reconstruction" or self._sum_up() == self._checksum)

    def _draw(self, picture: str, lower: list[int], upper: list[int]) -> Array:
        assert self._answer is not None
        return self._answer.draw(
            getattr(_core.Picture, picture.upper()), self._number, lower, upper, self._grid.precise
        )

    def _whole(self, picture: str) -> Array:
        if picture not in self._drawn:
            if not self._can_draw(picture):
                raise RuntimeError(_CHANGED.format(picture))
            self._drawn[picture] = self._draw(picture, [0, 0, 0], self._size)
        return self._drawn[picture]

    def __getstate__(self) -> dict[str, Any]:
        drawn = {
            picture: self._draw(picture, [0, 0, 0], self._size)
            for picture in self._PICTURES
            if picture not in self._drawn and self._can_draw(picture)
        }
        return _without_caches(self) | {
            "_answer": None,
            "_pixels": None,
            "_borrowed": [],
            "_drawn": drawn | self._drawn,
        }

    @cached_property
    def reconstruction(self) -> Image:
        """The sum of the activations, over the background if there was a high-pass or a detection."""
        return self._grid.image(self._whole("reconstruction"))

    @cached_property
    def residual(self) -> Image:
        """The image less the reconstruction, with NaN where it is missing."""
        return self._grid.residual(self._whole("residual"))

    def draw_into(
        self, out: Any, picture: Literal["reconstruction", "residual", "noise_map"] = "reconstruction"
    ) -> None:
        """Fills an array of the image's shape part by part, so that a memory map or a dataset is never held whole."""
        if picture not in self._PICTURES:
            raise ValueError(f"the picture is {' or '.join(map(repr, self._PICTURES))}, not {picture!r}")
        if tuple(out.shape) != self._grid.full_shape:
            raise ValueError(f"out has the shape {out.shape}, and the image {self._grid.full_shape}")
        target = Sliced(out, self._grid.channel_axis)
        if self._answer is None or picture in self._drawn or not self._can_draw(picture):
            target.write([0, 0, 0], self._whole(picture))
            return
        block = self._answer.block_for(getattr(_core.Picture, picture.upper()), self._number)
        for place in np.ndindex(*(-(-side // step) for side, step in zip(self._size[::-1], block[::-1]))):
            lower = [at * step for at, step in zip(place[::-1], block)]
            upper = [min(first + step, side) for first, step, side in zip(lower, block, self._size)]
            target.write(lower, self._draw(picture, lower, upper))


class CodedImage(Pictures):
    """One image's code. Each form of it is made when first asked for, in the kind of the input."""

    def __init__(self, solution: _core.Solution, problem: Problem, number: int, atoms: int) -> None:
        super().__init__(solution, problem, number)
        self._rows, self._atoms = solution.table(number), atoms

    @cached_property
    def activations(self) -> Array:
        """Records of `atom`, `value` and `centre`, the index under the atom's middle; with a geometry also `point`."""
        return self._grid.table(self._rows)

    @cached_property
    def codes(self) -> Image:
        """The image's grid, with a last axis or a pixel's components for the atoms."""
        codes = np.zeros((*self._size[::-1], self._atoms), np.float64 if self._grid.precise else np.float32)
        x, y, z = self._rows["centre"].T
        codes[z, y, x, self._rows["atom"]] = self._rows["value"]
        return self._grid.codes(codes)


class Gallery:
    """It is drawn when asked for. A pickle holds it compressed, since the solver's state cannot travel."""

    def __init__(self, solution: _core.Solution) -> None:
        self._solution: _core.Solution | None = solution
        self._shape: tuple[int, ...] = ()
        self._packed = b""

    def colours(self) -> Array:
        if self._solution is not None:
            return self._solution.gallery()
        return np.frombuffer(zlib.decompress(self._packed), np.uint8).reshape(self._shape)

    def __getstate__(self) -> dict[str, Any]:
        colours = self.colours()
        return {"_solution": None, "_shape": colours.shape, "_packed": zlib.compress(colours.tobytes(), 1)}


@dataclass(frozen=True, eq=False)
class Result:
    """The code and its certificate: `cost` is within the fraction `duality_gap` of the least that the atoms allow.

    `activations`, `reconstruction`, `residual`, `codes` and `draw_into` are those of the first of `images`. Only
    learning finds `explained_variance`, `density` (activations for each pixel), `unused_atoms` and `occurrences` (each
    atom's activations, over all images). After discovery, `certified` says what the certificate covers.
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
    _atoms: Array = field(repr=False)
    _grid: ArrayGrid = field(repr=False)
    occurrences: list[int] = field(default_factory=list, repr=False)
    certified: str = field(default="", repr=False)
    _gallery: Gallery | None = field(default=None, repr=False)

    def __getstate__(self) -> dict[str, Any]:
        return _without_caches(self)

    @cached_property
    def dictionary(self) -> Image:
        return self._grid.dictionary(self._atoms.copy(), self.high_pass)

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

    def draw_into(self, out: Any, picture: Literal["reconstruction", "residual"] = "reconstruction") -> None:
        self.images[0].draw_into(out, picture)

    def plot_atoms(self) -> "Figure":
        """Curves for signals, tiles for images, the three central slices for volumes. Needs Matplotlib."""
        from ._plots import plot_atoms

        return plot_atoms(self._atoms)

    def plot_gallery(self) -> "Figure":
        """Each atom, with its number and count, beside its strongest and some typical occurrences. Needs Matplotlib."""
        if self._gallery is None:
            raise ValueError("only the result of learn has a gallery")
        from ._plots import plot_gallery

        return plot_gallery(self._gallery.colours())

    def plot_costs(self) -> "Figure":
        """The cost after each iteration. Needs Matplotlib."""
        from ._plots import plot_costs

        return plot_costs(self.costs)
