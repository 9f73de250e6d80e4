"""Which planted patterns `learn` finds, with and without `--discover`, against alphacsc, SPORCO and dicodile."""

import contextlib
import io
import resource
import sys
import time
from collections.abc import Callable
from functools import partial
from typing import Any
from unittest import mock

import metaimage
import numpy as np
import product
import psutil
import sporco.fft
from alphacsc import learn_d_z_multi
from dicodile import dicodile
from dicodile.update_z.distributed_sparse_encoder import DistributedSparseEncoder
from dicodile.utils.dictionary import get_lambda_max
from numpy.lib.stride_tricks import sliding_window_view
from planted import TASKS, Array, Planted, normalised
from sporco.dictlrn.cbpdndl import ConvBPDNDictLearn
from tables import figure, table

# Atoms and CPU seconds.
Learned = tuple[Array, float]
Method = Callable[[Planted, int], Learned]
SEEDS = (41, 42)
# Lambda, as shares of the least that leaves no activation.
SHARES = (0.1, 0.3)
ITERATIONS = {"alphacsc": 40, "SPORCO": 200, "dicodile": 20}


def ours(task: Planted, seed: int, *flags: object) -> Learned:
    image, atoms = product.WORK / "planted.mha", product.WORK / "learned.mha"
    metaimage.write(image, task.image)
    usual = ["--atom-size", task.patterns.shape[1], "--seed", seed, "--threads", 1, "--dictionary", atoms]
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    product.measure("learn", image, *usual, *flags)
    return metaimage.read(atoms), sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before


def uncounted(task: Planted, seed: int) -> Learned:
    return ours(task, seed, "--discover")


def counted(task: Planted, seed: int) -> Learned:
    return ours(task, seed, "--discover", "--atoms", len(task.patterns))


def plain(share: float, task: Planted, seed: int) -> Learned:
    return ours(task, seed, "--atoms", len(task.patterns), "--regularization", share, "--positive")


def peers_problem(task: Planted, seed: int) -> tuple[Array, Array]:
    """The image, and first atoms drawn from the loudest fifth of its patches, both with their channels first."""
    patches = sliding_window_view(task.image, task.patterns.shape[1:]).reshape(-1, *task.patterns.shape[1:])
    energies = np.square(patches).reshape(len(patches), -1).sum(1)
    loud = np.flatnonzero(energies > np.quantile(energies, 0.8))
    atoms = normalised(patches[np.random.default_rng(seed).choice(loud, len(task.patterns), replace=False)])
    return np.moveaxis(task.image, -1, 0).copy(), np.moveaxis(atoms, -1, 1).copy()


def with_alphacsc(share: float, task: Planted, seed: int, iterations: int = ITERATIONS["alphacsc"]) -> Learned:
    image, first = peers_problem(task, seed)
    options = {"lmbd_max": "scaled", "rank1": False, "solver_z": "lgcd", "random_state": seed, "verbose": 0}
    # Its cost can rise on the waves, which by default ends the run with an error.
    options["raise_on_increase"] = False
    start = time.process_time()
    with contextlib.redirect_stdout(io.StringIO()):
        _, _, atoms, *_ = learn_d_z_multi(
            image[None], len(first), first.shape[-1], iterations, reg=share, D_init=first, **options
        )
    return np.moveaxis(atoms, 1, -1), time.process_time() - start


def with_sporco(share: float, task: Planted, seed: int) -> Learned:
    image, first = peers_problem(task, seed)
    penalty = share * float(get_lambda_max(image, first).max())
    dictionary, pixels = np.moveaxis(first, (0, 1), (-1, -2)).astype("f4"), task.image.astype("f4")
    if len(image) == 1:
        dictionary, pixels = dictionary[..., 0, :], pixels[..., 0]
    # With its default update of the atoms, and rho = 50 lambda + 0.5, it finds far fewer patterns.
    coding = {"rho": 2.0, "AutoRho": {"Enabled": False}, "NonNegCoef": True}
    update = {"rho": 10.0, "AutoRho": {"Enabled": False}}
    settings = {"MaxMainIter": ITERATIONS["SPORCO"], "CBPDN": coding, "CCMOD": update}
    options = ConvBPDNDictLearn.Options(settings, dmethod="cns")
    sporco.fft.pyfftw_threads = 1
    learner = ConvBPDNDictLearn(dictionary, pixels, penalty, options, dmethod="cns", dimK=0, dimN=image.ndim - 1)
    start = time.process_time()
    atoms = learner.solve()
    return np.moveaxis(atoms, -1, 0).reshape(task.patterns.shape), time.process_time() - start


def with_dicodile(share: float, task: Planted, seed: int) -> Learned:
    """Counts its own process and its one worker, from when that has started until it is released."""
    moments = []

    def family() -> list[psutil.Process]:
        return [psutil.Process(), *psutil.Process().children(recursive=True)]

    def note_time() -> None:
        moments.append(sum(sum(process.cpu_times()[:2]) for process in family()))

    class Timed(DistributedSparseEncoder):  # type: ignore[misc]
        def init_workers(self, *arguments: Any) -> None:
            super().init_workers(*arguments)
            # Each waits for the other in a busy loop, which would count twice if they did not share a core.
            for process in family():
                process.cpu_affinity(psutil.Process().cpu_affinity()[-1:])
            note_time()

        def release_workers(self) -> None:
            note_time()
            super().release_workers()

    with mock.patch("dicodile._dicodile.DistributedSparseEncoder", Timed), contextlib.redirect_stdout(io.StringIO()):
        options = {"n_iter": ITERATIONS["dicodile"], "n_workers": 1, "random_state": seed}
        atoms = dicodile(*peers_problem(task, seed), reg=share, **options)[0]
    return np.moveaxis(atoms, 1, -1), moments[1] - moments[0]


def measure(method: Method, tasks: dict[int, Planted]) -> tuple[float, float, list[int]]:
    """The mean share found, the mean seconds, and each run's number of atoms."""
    runs = [(task, *method(task, seed)) for seed, task in tasks.items()]
    found = round(float(np.mean([task.share_found(atoms) for task, atoms, _ in runs])), 6)
    return found, float(np.mean([seconds for *_, seconds in runs])), [len(atoms) for _, atoms, _ in runs]


def against_peers() -> str:
    # An untimed run has Numba compile alphacsc.
    with_alphacsc(SHARES[0], TASKS["waves"](np.random.default_rng(0)), 0, iterations=1)
    tuned: dict[str, Callable[[float, Planted, int], Learned]] = {
        "plain `learn`": plain,
        "alphacsc": with_alphacsc,
        "SPORCO": with_sporco,
        "dicodile": with_dicodile,
    }
    methods: dict[str, list[Method]] = {"`--discover`": [uncounted], "`--discover --atoms K`": [counted]}
    methods |= {name: [partial(method, share) for share in SHARES] for name, method in tuned.items()}
    rows = {name: [name] for name in methods}
    for title, make in TASKS.items():
        tasks = {seed: make(np.random.default_rng(seed)) for seed in SEEDS}
        for name, settings in methods.items():
            if name == "alphacsc" and tasks[SEEDS[0]].image.ndim > 2:
                rows[name].append("1-D only")
                continue
            results = [measure(setting, tasks) for setting in settings]
            print(f"  {title}, {name}: {results}", file=sys.stderr, flush=True)
            found, seconds, _ = max(results, key=lambda result: (result[0], -result[1]))
            rows[name].append(f"{found:.0%} in {figure(round(seconds, 2))} s")
    return table(["method", *TASKS], rows.values())


if __name__ == "__main__":
    print(against_peers(), end="")
