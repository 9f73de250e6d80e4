"""Runs a task on this process or on ranks, with its progress."""

from collections.abc import Callable
from typing import Any, Protocol, TypeVar

from . import _core
from ._problem import Problem, prepare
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


def _prepare_together(arguments: dict[str, Any], task: _core.Task, communicator: Communicator) -> Problem:
    """A rank that failed alone would leave the others waiting."""
    try:
        problem = prepare(arguments, task)
    except Exception as error:
        communicator.allgather(f"rank {communicator.rank}: {error}")
        raise
    if failure := next(filter(None, communicator.allgather(None)), None):
        raise ValueError(failure)
    return problem


def run(given: dict[str, Any], task: _core.Task, method: Method[Answer]) -> tuple[Problem, Answer, list[float]]:
    """Also gives the cost at each report of progress."""
    arguments = dict(given)
    communicator, progress = arguments.pop("communicator"), arguments.pop("progress")
    alone = communicator is None
    problem = prepare(arguments, task) if alone else _prepare_together(arguments, task, communicator)
    costs: list[float] = []
    with observer_for(progress, alone or communicator.rank == 0, task in _BY_PANELS) as observer:

        def observe(iteration: int, fraction: float, cost: float, gap: float, activations: int) -> None:
            costs.append(cost)
            observer(Progress(iteration, fraction, cost, gap, activations))

        return problem, method(problem.core, None if alone else communicator.py2f(), observe), costs
