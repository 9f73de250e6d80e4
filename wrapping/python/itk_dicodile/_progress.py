import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple


class Progress(NamedTuple):
    """The state after an iteration. `fraction` estimates how much is done."""

    iteration: int
    fraction: float
    cost: float
    duality_gap: float
    activations: int


Observer = Callable[[Progress], object]


@contextmanager
def observer_for(progress: bool | Observer | None, first_rank: bool, by_panels: bool = False) -> Iterator[Observer]:
    """By default a bar on a terminal or in a notebook, once the run has lasted a moment."""
    if callable(progress):
        yield progress
        return
    watched = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
    wanted = first_rank and (watched if progress is None else progress)
    due = time.monotonic() + (0 if progress else 0.5)
    shown = False

    def show(state: Progress) -> None:
        nonlocal due, shown
        if wanted and time.monotonic() >= due:
            due, shown = time.monotonic() + 0.1, True
            if by_panels:
                text = f"{state.fraction:.0%} done"
            else:
                text = f"iteration {state.iteration}: cost {state.cost:.7g}, {state.activations} activations"
            print(f"\r[{'#' * int(16 * state.fraction):16}] {text:60}", end="", file=sys.stderr, flush=True)

    try:
        yield show
    finally:
        if shown:
            print(file=sys.stderr)
