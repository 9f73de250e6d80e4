"""Runs a task on this process or on ranks, with its progress."""

import warnings
from collections.abc import Callable
from typing import Any, Protocol, TypeVar

from . import _core
from ._problem import Problem
from ._progress import Progress, observer_for

Answer = TypeVar("Answer")
Method = Callable[[_core.Problem, int | None, Callable[[int, float, float, float, int], object]], Answer]
_BY_PANELS = (_core.Task.DETECT, _core.Task.RESTORE)


class Communicator(Protocol):
    """As mpi4py's."""

    @property
    def rank(self) -> int: ...

    def py2f(self) -> int: ...

    def allgather(self, value: object, /) -> list[Any]: ...


def _take_together(problem: Problem, arguments: dict[str, Any], communicator: Communicator) -> None:
    """A rank that failed alone would leave the others waiting."""
    try:
        problem.take(arguments)
    except Exception as error:
        communicator.allgather(f"rank {communicator.rank}: {error}")
        raise
    if failure := next(filter(None, communicator.allgather(None)), None):
        raise ValueError(failure)


def _solve(problem: Problem, arguments: dict[str, Any], method: Method[Answer], costs: list[float]) -> Answer:
    communicator, progress = arguments.pop("communicator"), arguments.pop("progress")
    alone = communicator is None
    if alone:
        problem.take(arguments)
    else:
        _take_together(problem, arguments, communicator)
    with observer_for(progress, alone or communicator.rank == 0, problem.task in _BY_PANELS) as observer:

        def observe(iteration: int, fraction: float, cost: float, gap: float, activations: int) -> None:
            costs.append(cost)
            observer(Progress(iteration, fraction, cost, gap, activations))

        return method(problem.core, None if alone else communicator.py2f(), observe)


def run(given: dict[str, Any], task: _core.Task, method: Method[Answer]) -> tuple[Problem, Answer, list[float]]:
    """Also gives the cost at each report of progress."""
    problem = Problem(task)
    costs: list[float] = []
    try:
        answer = _solve(problem, dict(given), method, costs)
    except ValueError as error:
        if costs or not problem.doubt_of_colours():
            raise
        raise ValueError(f"{error}; {problem.doubt_of_colours()}") from None
    if task in _BY_PANELS and problem.doubt_of_colours():
        warnings.warn(f"the image was taken as a volume; {problem.doubt_of_colours()}", RuntimeWarning, stacklevel=3)
    return problem, answer, costs
