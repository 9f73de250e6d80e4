"""The product by itself: on two cores, on large images and on hard inputs."""

import statistics
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import cases
import metaimage
import product
from cases import Case
from product import Run
from tables import table

HEAD = Path("/usr/share/mricron/templates/ch2.nii.gz")
LARGE = "6000 x 3600"


def _two_at_once(arguments: tuple[object, ...]) -> Run:
    with ThreadPoolExecutor(2) as pool:
        runs = list(pool.map(lambda _: product.run(*arguments), range(2)))
    return Run(statistics.mean(run.seconds for run in runs), 0, {})


def cores(folder: Path) -> str:
    """The last column is the machine's own limit: the gain of two separate runs side by side."""
    jobs = {name: Case(folder, name).encode for name in cases.reference(folder)["coding"]}
    jobs["hubble at 0.01"] = (*Case(folder, "hubble").encode, "--regularization", 0.01)
    jobs[LARGE] = cases.large(folder).encode
    rows = []
    for name, arguments in jobs.items():
        print(f"cores {name}", flush=True)
        job = partial(product.run, *arguments)
        ways = [job, partial(job, threads=2), partial(job, ranks=1), partial(job, ranks=2)]
        ways.append(partial(_two_at_once, arguments))
        one, threads, rank, ranks, pair = product.medians(ways, 1 if name == LARGE else 3)
        solve = [run.report["seconds"] for run in (one, threads, rank, ranks)]
        gains = [one.seconds / threads.seconds, solve[0] / solve[1], rank.seconds / ranks.seconds, solve[2] / solve[3]]
        rows.append([name, one.seconds, *gains, 2 * one.seconds / pair.seconds])
    header = ["case", "1 thread, s", "2 threads", "its solve alone", "2 ranks", "its solve alone", "2 separate runs"]
    return table(header, rows)


def large(folder: Path) -> str:
    small, big = Case(folder, "hubble"), cases.large(folder)
    pixels = [metaimage.read(case.image)[..., 0].size for case in (small, big)]
    runs = [*product.medians([partial(product.run, *small.encode)], 9), product.run(*big.encode)]
    coding = [
        [case.name, run.seconds, 1e9 * run.seconds / count, run.megabytes]
        for case, run, count in zip((small, big), runs, pixels)
    ]
    product.run("learn", HEAD, "--high-pass", 3, "--atoms", 16, "--atom-size", 8, "--iterations", 3, threads=2)
    head = product.run("encode", HEAD, "--high-pass", 3, "--dictionary", product.WORK / "learned.mha")
    coding.append(["head MRI", head.seconds, 1e9 * head.seconds / (181 * 217 * 181), head.megabytes])

    learning = []
    mosaic = cases.mosaic()
    for iterations in (8, 40):
        print(f"learning for at most {iterations} iterations", flush=True)
        run = product.run("learn", mosaic.image, "--atoms", 25, "--atom-size", 32, "--iterations", iterations)
        learning.append([run.report["iterations"], f"{run.report['cost']:.0f}", run.seconds, run.megabytes])
    coded = table(["coding, 1 thread", "seconds", "ns a pixel", "MB"], coding)
    return coded + "\n" + table(["learning, 1 thread: iterations", "cost", "seconds", "MB"], learning)


def ranks(folder: Path) -> str:
    """Peak memory. An idle rank is one of four on an image that has room for one."""
    big = cases.large(folder)
    atoms = metaimage.read(big.atoms)
    idle = product.run(*cases.save("tiny", atoms[0], atoms[:1]).encode, ranks=4).megabytes
    rebuilt = ("--reconstruction", product.WORK / "rebuilt.mha")
    rows = []
    for name, arguments in (("table", big.encode), ("table and reconstruction", (*big.encode, *rebuilt))):
        one, four = (product.run(*arguments, ranks=count).megabytes for count in (1, 4))
        rows.append([name, idle, one, four, (four - idle) / (one - idle)])
    return table(["outputs", "idle rank, MB", "1 rank, MB", "largest of 4, MB", "ratio, less the idle rank"], rows)


def hard(folder: Path) -> str:
    sky, signal = (metaimage.read(Case(folder, name).image) for name in ("hubble", "signal"))
    jobs = {
        f"{name} at 0.01": (*Case(folder, name).encode, "--regularization", 0.01)
        for name in cases.reference(folder)["coding"]
    }
    for name, image, count, sides in (
        ("hubble, 100 of 32 x 32", sky, 100, (32, 32)),
        ("hubble, 25 of 64 x 64", sky, 25, (64, 64)),
        ("hubble, 25 of 128 x 128", sky, 25, (128, 128)),
        ("hubble, 100 of 128 x 128", sky, 100, (128, 128)),
        ("hubble, 25 of 101 x 5", sky, 25, (5, 101)),
        ("signal, 25 of 4000", signal, 25, (4000,)),
    ):
        jobs[name] = cases.save(f"hard-{len(jobs)}", image, cases.patches(image, count, sides)).encode
    rows = []
    for name, arguments in jobs.items():
        print(f"hard {name}", flush=True)
        run = product.run(*arguments)
        rows.append([name, run.report["activations"], run.report["iterations"], run.seconds, run.megabytes])
    return table(["input", "activations", "refreshes", "seconds", "MB"], rows)
