import os
import warnings
from collections.abc import Sequence
from dataclasses import fields
from typing import Any, Literal

from . import _core
from ._arrays import Array, Image
from ._core import Task
from ._progress import Observer
from ._result import CodedImage, Gallery, Result
from ._run import Communicator, run


def encode(
    image: Image,
    dictionary: Image,
    *,
    initial_activations: Array | None = None,
    channel_axis: int | None = None,
    mask: Image = None,
    variance: Image = None,
    variance_kind: Literal["variance", "error", "weight"] | None = None,
    weigh_channels: bool = False,
    overhang: bool = False,
    high_pass: float | Literal["auto"] | None = None,
    regularization: float | None = None,
    lambda_: float | None = None,
    significance: float | None = None,
    lambda_weights: Sequence[float] | None = None,
    tolerance: float = 0.01,
    positive: bool = False,
    refit: bool = False,
    time_limit: float | None = None,
    threads: int = 0,
    memory: float | str | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    checkpoint_interval: float = 60,
    communicator: Communicator | None = None,
    progress: bool | Observer | None = None,
) -> Result:
    """Writes an image as a sparse sum of shifted atoms, minimising ½‖image - sum‖² + λ‖values‖₁.

    Args:
        image: Of 1 to 3 axes: an array, a path, an image of ITK, SimpleITK, NiBabel or Astropy, or anything that is
            sliced like a memory map. NaN and masked values are missing.
        dictionary: The atoms along the first axis, each laid out like the image; or an itk.Image, or a path.
        initial_activations: A warm start, as a result gives them.
        channel_axis: The axis of an array that holds channels, if any.
        mask: Zero where pixels are missing.
        variance: Weights each pixel by its inverse. Where it is not positive and finite, the pixel is missing.
        variance_kind: What `variance` holds: the variance, its root or its inverse. By default it is a variance,
            unless it is an HDU whose name, such as ERR or WHT, says otherwise.
        weigh_channels: Weights each channel by the inverse variance of its estimated noise.
        overhang: Lets atoms cross the edge.
        high_pass: Takes off a Gaussian blur of this many pixels first; "auto" is half an atom. By default what
            the dictionary remembers.
        regularization: λ as a fraction of the least λ that gives an empty code; 0.1 by default.
        lambda_: λ itself.
        significance: λ in standard deviations of the estimated noise.
        lambda_weights: A factor on λ for each atom.
        tolerance: The largest violation of optimality, over λ, at which coding ends.
        positive: Allows no negative activation.
        refit: At the end, fits the activations' values again without the penalty.
        time_limit: Seconds, after which the result so far is returned.
        threads: In each process; 0 takes the free cores.
        memory: The most that the process may take, with all else that it holds: "400M", or bytes.
        checkpoint: A file to resume from, and to save to at intervals, on Ctrl-C and at the end.
        checkpoint_interval: Seconds.
        communicator: The mpi4py ranks that solve together. Each passes the same arguments and gets the whole result.
        progress: Whether to show a bar, or a function to call after each iteration.
    """
    return _run(locals(), Task.ENCODE)


def learn(
    image: Image,
    atoms: int | None = None,
    atom_size: int | Sequence[int] | None = None,
    *,
    seed: int = 0,
    iterations: int = 40,
    cost_tolerance: float = 1e-4,
    start: Literal["patches", "noise"] = "patches",
    initial_dictionary: Image = None,
    window: bool = False,
    sample: float = 1,
    centred_atoms: bool = False,
    zero_mean_atoms: bool = False,
    non_negative_atoms: bool = False,
    rank_one_atoms: bool = False,
    channel_axis: int | None = None,
    mask: Image = None,
    variance: Image = None,
    variance_kind: Literal["variance", "error", "weight"] | None = None,
    weigh_channels: bool = False,
    overhang: bool = False,
    high_pass: float | Literal["auto"] | None = None,
    regularization: float | None = None,
    lambda_: float | None = None,
    significance: float | None = None,
    lambda_weights: Sequence[float] | None = None,
    tolerance: float = 0.01,
    positive: bool = False,
    refit: bool = False,
    time_limit: float | None = None,
    threads: int = 0,
    memory: float | str | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    checkpoint_interval: float = 60,
    communicator: Communicator | None = None,
    progress: bool | Observer | None = None,
    discover: bool = False,
) -> Result:
    """Learns the atoms that recur in an image, or in a list of images, and codes them. `encode` has the other options.

    Args:
        image: As for `encode`, or a list of such; `mask` and `variance` may then be lists too.
        atoms: How many; by default 25, or as many as the initial dictionary has. More than that makes it grow.
            With `discover` it is the most to find, and by default there is no bound.
        atom_size: One side, or one for each axis: in an array's own order, or x first for ITK. By default 16, or 8.
        seed: Of the first atoms and the sample.
        iterations: The most to run.
        cost_tolerance: Ends when an iteration lowers the cost by less than this fraction.
        start: Where the first atoms come from.
        initial_dictionary: Starts from these atoms instead.
        window: Tapers the atoms, which draws each pattern to the middle.
        sample: Below 1, iterates on windows that cover this fraction of the pixels, and then once on all.
        centred_atoms: Keeps each pattern in the middle of its atom.
        zero_mean_atoms: Makes each channel of each atom sum to 0.
        non_negative_atoms: Allows no negative value in an atom.
        rank_one_atoms: Makes each atom one spectrum times one shape.
        discover: Finds the patterns that recur and their number, with one activation for each occurrence.
    """
    return _run(locals(), Task.LEARN)


def _run(given: dict[str, Any], task: Task) -> Result:
    problem, solution, coding_costs = run(given, task)
    assert isinstance(solution, _core.Solution)
    report = solution.report() | ({} if task == Task.LEARN else {"costs": coding_costs})
    if report["warning"]:
        warnings.warn(report["warning"], RuntimeWarning, stacklevel=3)
    report["occurrences"] = [int(count) for count in report["occurrences"]]
    figures = {field.name: report[name] for field in fields(Result) if (name := field.name.rstrip("_")) in report}
    atoms = solution.dictionary()
    images = [CodedImage(solution, problem, number, len(atoms)) for number in range(len(problem.grids))]
    gallery = Gallery(solution) if task == Task.LEARN else None
    return Result(**figures, images=images, _atoms=atoms, _grid=problem.grids[0], _gallery=gallery)
