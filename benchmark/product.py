"""Runs itk-dicodile as a whole process."""

import json
import os
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[1]
BUILD = ROOT / "build" / "release"
WORK = ROOT / "build" / "benchmark"


@dataclass(frozen=True)
class Run:
    seconds: float
    """From the start of the process, or of mpirun, to its end."""
    megabytes: float
    """The peak resident memory of the largest process."""
    report: dict[str, Any]


def output_of(*command: object) -> str:
    # Importing dicodile starts MPI, whose variables would make a child act as a rank. os.environ lacks them.
    words = [str(word) for word in command]
    return subprocess.run(words, check=True, stdout=subprocess.PIPE, text=True, env=os.environ).stdout


def measure(*arguments: object, ranks: int = 0) -> Run:
    with tempfile.TemporaryDirectory() as scratch:
        report, memory = Path(scratch, "report.json"), Path(scratch, "memory")
        launcher = [ROOT / "tools" / "mpirun", "-n", ranks] if ranks else []
        # A child's peak would start from this large process's own, so a small one measures it.
        command = [*launcher, "/usr/bin/time", "-a", "-o", memory, "-f", "%M", BUILD / "bin" / "itk-dicodile"]
        start = time.perf_counter()
        output_of(*command, *arguments, "--report", report)
        seconds = time.perf_counter() - start
        peak = max(int(kibibytes) for kibibytes in memory.read_text().split())
        return Run(seconds, peak * 1024 / 1e6, json.loads(report.read_text()))


def run(*arguments: object, threads: int = 1, ranks: int = 0, table: Path | None = None) -> Run:
    """Writes the activation table too, and fails unless the result is certified to its tolerance."""
    with tempfile.TemporaryDirectory() as scratch:
        outputs: list[object] = ["--activations", table or Path(scratch, "table.csv")]
        if arguments[0] == "learn":
            outputs += ["--dictionary", WORK / "learned.mha"]
        result = measure(*arguments, "--threads", threads, *outputs, ranks=ranks)
    if not result.report["converged"]:
        raise RuntimeError(f"not converged: {arguments}")
    return result


def medians(jobs: Iterable[Callable[[], Run]], repeats: int) -> list[Run]:
    """Each job's median run. The jobs take turns, so that a slow spell of the machine hits all alike."""
    listed = list(jobs)
    rounds = [[job() for job in listed] for _ in range(repeats)]
    return [
        next(one for one in runs if one.seconds == statistics.median_low(other.seconds for other in runs))
        for runs in zip(*rounds)
    ]
