"""Runs a task on this process or on ranks, with its progress."""

import warnings
from typing import Any, Protocol

from . import _core
from ._problem import Problem
from ._progress import Progress, observer_for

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


def _solve(problem: Problem, arguments: dict[str, Any], costs: list[float]) -> _core.Result:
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

        return problem.core.solve(None if alone else communicator.py2f(), observe)


def run(given: dict[str, Any], task: _core.Task) -> tuple[Problem, _core.Result, list[float]]:
    """Also gives the cost at each report of progress."""
    problem = Problem(task)
    costs: list[float] = []
    try:
        answer = _solve(problem, dict(given), costs)
    except ValueError as error:
        if costs or not problem.doubt_of_colours():
            raise
        raise ValueError(f"{error}; {problem.doubt_of_colours()}") from None
    if task in _BY_PANELS and problem.doubt_of_colours():
        warnings.warn(f"the image was taken as a volume; {problem.doubt_of_colours()}", RuntimeWarning, stacklevel=3)
    return problem, answer, costs
