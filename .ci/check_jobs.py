"""check_jobs.py PROGRAM SHARED [SEED...]: does the users' jobs of SHARED/tasks, and holds the scores above floors."""

import importlib
import json
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from itertools import repeat
from pathlib import Path
from typing import Any

import numpy as np
from astropy.io import fits
from numpy.typing import NDArray

Array = NDArray[Any]
# A name, the value, and the range that it must lie in.
Score = tuple[str, float, float, float]


class Program:
    def __init__(self, path: str, scratch: Path) -> None:
        self.path, self.scratch = Path(path).resolve(), scratch

    def run(self, arguments: str, **images: Array) -> None:
        for name, pixels in images.items():
            fits.writeto(self.scratch / f"{name}.fits", pixels, overwrite=True)
        subprocess.run([self.path, *arguments.split()], cwd=self.scratch, check=True, stdout=subprocess.DEVNULL)

    def detect(self, flags: str = "", **images: Array) -> Array:
        self.run(f"detect image.fits --catalogue found.csv {flags}", **images)
        return np.genfromtxt(self.scratch / "found.csv", delimiter=",", names=True)


def stars(program: Program, seeds: list[int]) -> Iterator[Score]:
    task = importlib.import_module("stars")
    for kind, drift, floor in (("crowded", 0, 0.81), ("sparse", 0, 0.92), ("crowded", 0.1, 0.8)):
        scores = []
        for seed in seeds:
            field = task.make_field(seed, kind, drift)
            found = program.detect("--variance variance.fits", image=field.image, variance=field.variance)
            scores.append(task.score(field.truth, task.catalogue(found["i"], found["j"], found["flux"])))
        name = f"{kind} stars, drift {drift}"
        yield f"{name}: F1", np.mean([score["f1"] for score in scores]), floor, 1
        yield f"{name}: position", np.mean([score["position_error"] for score in scores]), 0, 0.05
        yield f"{name}: flux", np.mean([score["flux_error"] for score in scores]), 0, 0.02


def spitzer(program: Program) -> Iterator[Score]:
    task = importlib.import_module("spitzer")
    found = program.detect(image=fits.getdata(task.SKY / "spitzer.fits"))
    # One star has a true neighbour at 2.00 pixels, give or take 0.015 with rounding, which is the task's own radius.
    vars(task)["SPLIT_RADIUS"] = 1.95
    score = task.score(found["i"], found["j"], found["flux"])
    for name, least, most in (("found", 54, 54), ("split", 0, 1), ("arcseconds", 0, 0.05), ("scatter", 0, 0.04)):
        yield f"Spitzer: {name}", score[name], least, most


def events(program: Program, seeds: list[int]) -> Iterator[Score]:
    task = importlib.import_module("events")
    volume, places, kinds = task.spots(seeds[0])
    found = program.detect(image=volume[0])
    yield (
        "spots: F1",
        task.score(places, kinds, np.column_stack([found[i] for i in "ijk"]), found["atom"])["f1"],
        0.9,
        1,
    )
    for damage in (None, "bursts", "noisy channel"):
        scores = []
        for seed in seeds:
            recording, places, kinds = task.spikes(seed, damage)
            found = program.detect("--as-channels --atoms 3", image=recording)
            scores.append(task.score(places, kinds, found["i"][:, None], found["atom"]))
        for name in ("f1", "purity"):
            yield f"spikes, {damage or 'clean'}: {name}", np.mean([score[name] for score in scores]), 0.95, 1


def real_frames(program: Program) -> Iterator[Score]:
    """The floors hold what is reached today, with a margin for another CPU's rounding."""
    real, hard, spots = (importlib.import_module(name) for name in ("real_sky", "hard_skies", "real_spots"))
    find = real.finder(program.path)
    floors: dict[str, dict[str, float]] = {
        "defocused": {"recall": 0.385},
        "galaxies": {"obvious_found": 0.9, "star_flux": 0.9},
        "sdss": {"obvious_found": 0.949, "faint_found": 0.583, "star_flux": 0.9},
        "nebula": {"obvious_found": 0.9, "faint_found": 0.4, "star_flux": 0.9},
        "crowded": {"repeated": 1165},
        "kepler": {"obvious_found": 0.889},
    }
    with ThreadPoolExecutor(2) as pool, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        cases = list(pool.map(lambda name: real.CASES[name](find), floors))
        skies = list(pool.map(lambda sky: sky(find), hard.SKIES.values()))
    for (name, least), scores in zip(floors.items(), cases, strict=True):
        for key, floor in least.items():
            yield f"{name}: {key}", scores[key], floor, 1.1 if key == "star_flux" else np.inf
    for name, scores in zip(hard.SKIES, skies, strict=True):
        yield f"{name}: precision", scores["precision"], 0.65 if name == "small_galaxies" else 0.85, 1
        yield f"{name}: recall", scores["recall"], 0.6, 1
    for name in ("in-nuclei", "in-cytoplasm", "plain", "sizes", "saturated", "deep", "coarse-steps", "film"):
        task = spots.make(name)
        score = task.score(spots.detect(program.path, task.given))
        yield f"spots, {name}: F1", score["f1"], 0.8 if name == "in-cytoplasm" else 0.9, 1


def restorations(program: Program) -> Iterator[Score]:
    tasks = importlib.import_module("restoration")
    denoising = {"brain-gauss10": 34.1, "brain-gauss20": 30.5, "head-rice15": 31.1}
    denoising |= {"camera-gauss20": 30.8, "tissue-gauss20": 29.1}
    biharmonic = {"camera-half": 29.0, "tissue-half": 32.9, "camera-holes": 25.5, "tissue-holes": 26.3}
    scores = {}
    for name, floor in (denoising | biharmonic).items():
        task = tasks.make(name)
        program.run(f"restore image.fits --reconstruction out.fits {'--rician' * task.rician}", image=task.given)
        scores[name] = task.score(fits.getdata(program.scratch / "out.fits"))["psnr"]
        yield f"{name}: dB", scores[name], floor, np.inf
    yield "fillings: dB over biharmonic", sum(scores[name] - biharmonic[name] for name in biharmonic) / 4, 0.4, np.inf


def real_noise(program: Program) -> Iterator[Score]:
    """Each MRI task must beat dipy and ANTs, and each CT come within 0.2 dB of total variation at its best."""
    tasks = importlib.import_module("real_noise")
    peers = json.loads((tasks.HERE / "real_noise.json").read_text())

    def gain_on(name: str) -> float:
        task = tasks.make(name)
        return float(task.score(tasks.restore(program.path, task.given, task.flags, task.spacing)[0]))

    with ThreadPoolExecutor(2) as pool:
        gains = dict(zip(tasks.TASKS, pool.map(gain_on, tasks.TASKS), strict=True))
    for name, gain in gains.items():
        floors = [value for peer, value in peers[name].items() if peer.startswith(("dipy", "ANTs"))]
        floors += [peers[name]["tuned TV"] - 0.2] if name.startswith("ct-") else []
        yield f"{name}: dB gained", gain, max(floors, default=0), np.inf
    yield "real noise, the first twelve: dB gained", np.mean(list(gains.values())[:12]), 7.4, np.inf
    yield "real noise, their siblings: dB gained", np.mean(list(gains.values())[12:]), 7.1, np.inf


def discoveries(program: Program, seeds: list[int]) -> Iterator[Score]:
    tasks = importlib.import_module("discovery")

    def run(name: str, seed: int, spare: int | None) -> tuple[float, bool]:
        """The share of the patterns that were found, and whether their number is right to within one or a tenth."""
        task = tasks.TASKS[name](np.random.default_rng(seed))
        score = tasks.trial(program.path, task, seed, ["--discover"], program.scratch / f"{name}-{seed}", spare)
        return score["found"], abs(score["atoms"] - len(task.truth)) <= max(1, len(task.truth) / 10)

    names, all_seeds = zip(*((name, seed) for name in tasks.TASKS for seed in seeds), strict=True)
    with ThreadPoolExecutor(2) as pool:
        counted, uncounted = (np.array(list(pool.map(run, names, all_seeds, repeat(spare)))) for spare in (0, None))
    yield "patterns found, number given", counted[:, 0].mean(), 0.97, 1
    yield "patterns found in the worst task", counted[:, 0].reshape(-1, len(seeds)).mean(1).min(), 0.9, 1
    yield "patterns found, number not given", uncounted[:, 0].mean(), 0.95, 1
    yield "runs with the right number of patterns", uncounted[:, 1].mean(), 0.9, 1


def main(path: str, shared: str, *words: str) -> int:
    if not Path(shared, "tasks").is_dir():
        print(f"Skipping the users' jobs: there is no {shared}/tasks.")
        return 0
    packages = ("python3-skimage", "python3-nibabel", "mricron-data", "fonts-dejavu-core")
    subprocess.run([Path(__file__).parents[1] / "tools/install-packages", *packages], check=True)
    sys.dont_write_bytecode = True
    sys.path.append(str(Path(shared, "tasks")))
    seeds = [int(word) for word in words] or [21, 22, 23]
    failures = 0
    with tempfile.TemporaryDirectory() as scratch:
        program = Program(path, Path(scratch))
        jobs = [stars(program, seeds), spitzer(program), events(program, seeds), discoveries(program, seeds)]
        for scores in (*jobs, real_frames(program), restorations(program), real_noise(program)):
            for name, value, least, most in scores:
                failures += not least <= value <= most
                print(f"{name}: {value:.4g}", "" if least <= value <= most else f"is outside {least} to {most}")
    return min(failures, 1)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
