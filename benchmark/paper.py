"""The paper's experiments, and the prediction for a cluster. Many workers run on the tests' simulated network."""

import json
from functools import cache, partial
from pathlib import Path
from typing import Any

import cases
import metaimage
import product
from cases import Case
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from tables import figure, table

PROGRAM = product.BUILD / "bin" / "DiCoDiLeExperiments"
SELECTION_LIMIT = 20
DIVERGENCE_LIMIT = 20
# Without locks the cost can overflow, which JSON gives as null.
OFF_THE_SCALE = 1e30
BLUE, ORANGE, GREEN = "#0072b2", "#e69f00", "#009e73"


def _experiment(task: dict[str, Any], launcher: tuple[object, ...] = ()) -> dict[str, Any]:
    result: dict[str, Any] = json.loads(product.output_of(*launcher, PROGRAM, json.dumps(task, default=str)))
    return result


@cache
def _network(transport: str) -> dict[str, Any]:
    choice = ("--mca", "pml", "ob1", "--mca", "btl", f"{transport},self", "--mca", "btl_tcp_if_include", "lo")
    return _experiment({}, (product.ROOT / "tools" / "mpirun", *choice, "-n", 2))


def _simulate(case: Case, workers: int, transport: str = "vader", **task: object) -> dict[str, Any]:
    print(f"simulating {case.name} on {workers} workers {task or ''}", flush=True)
    return _experiment({"image": case.image, "atoms": case.atoms, "workers": workers, **_network(transport), **task})


def _selection(panel: Axes) -> str:
    lengths = (150, 750)
    signals = [cases.synthetic_signal(f"signal-{length}", length) for length in lengths]
    times = {
        name: [
            _experiment({"image": case.image, "atoms": case.atoms, "rule": rule, "limit": SELECTION_LIMIT})["seconds"]
            for case in signals
        ]
        for name, rule in (("greedy", "greedy"), ("random", "random"), ("locally greedy", "local"))
    }
    times["on working sets"] = [product.run(*case.encode).report["seconds"] for case in signals]
    for place, ((name, seconds), colour) in enumerate(zip(times.items(), (GREEN, ORANGE, BLUE, "black"))):
        hatches = ["//" if one >= SELECTION_LIMIT else "" for one in seconds]
        panel.bar([place, place + 5], seconds, color=colour, label=name, hatch=hatches, log=True)
    panel.set_xticks([1.5, 6.5], [f"T = {length} L" for length in lengths])
    panel.set(title="Selection (hatched: stopped)", ylabel="seconds", ylim=(0.01, 2000))
    rows = [
        [name, *(f"over {one:g}" if one >= SELECTION_LIMIT else figure(one) for one in seconds)]
        for name, seconds in times.items()
    ]
    return table(["selection", *(f"T = {length} L, s" for length in lengths)], rows)


def _locks(panel: Axes, case: Case, optimum: float) -> str:
    rows = []
    for latency, style in ((_network("vader")["latency"], "-"), (1e-3, "--")):
        for locks, colour in ((True, BLUE), (False, ORANGE)):
            run = _simulate(case, 49, locks=locks, latency=latency, limit=DIVERGENCE_LIMIT)
            name = f"{'soft-locks' if locks else 'no locks'}, {1e6 * latency:.0f} µs"
            label = name if run["converged"] else f"{name} (stopped)"
            excess = [OFF_THE_SCALE if cost is None else cost / optimum - 1 for cost in run["costs"]]
            panel.semilogy(excess, f"o{style}", color=colour, label=label)
            rows.append([name, len(run["costs"]), run["undone"], run["moves"], run["seconds"], run["converged"]])
    panel.set(title=f"{case.name} on 49 workers", xlabel="refreshes", ylabel="cost / optimum - 1", ylim=(1e-4, 3e3))
    return table(["locks, latency", "refreshes", "rounds undone", "moves", "seconds", "converged"], rows)


def _grids(speed: Axes, share: Axes, source: Case) -> str:
    image, side = metaimage.read(source.image), 8
    case = cases.save("five-atoms", image, cases.patches(image, 5, (side, side)))
    rows = []
    for name, counts, colour in (
        ("line", (1, 4, 9, 16, 36, 49), BLUE),
        ("grid", (1, 4, 9, 16, 36, 49, 100, 225), ORANGE),
    ):
        runs = [_simulate(case, count, line=name == "line") for count in counts]
        accepted = [run["moves"] / (run["moves"] + run["refusals"]) for run in runs]
        bounds = [
            (1 - run["grid"][0] * side / image.shape[1]) * (1 - run["grid"][1] * side / image.shape[0]) for run in runs
        ]
        speed.loglog(counts, [run["seconds"] for run in runs], "o-", color=colour, label=name)
        share.semilogx(counts, accepted, "o-", color=colour, label=name)
        share.semilogx(counts, bounds, ":", color=colour, label="its bound")
        rows += [[name, *row] for row in zip(counts, (run["seconds"] for run in runs), accepted, bounds)]
    speed.set(title="A grid against a line", xlabel="workers", ylabel="simulated seconds")
    share.set(title="Offers that the locks accept", xlabel="workers", ylabel="share")
    return table(["layout", "workers", "seconds", "accepted", "bound"], rows)


def experiments(folder: Path) -> str:
    """Without Mandrill among the cases, the sky stands in for it."""
    facts = cases.reference(folder)["coding"]
    case = Case(folder, "mandrill" if "mandrill" in facts else "hubble")
    picture = Figure(figsize=(9, 6.5), layout="constrained")
    panels = picture.subplots(2, 2).ravel()
    tables = [
        _selection(panels[0]),
        _locks(panels[1], case, facts[case.name]["optimum"]),
        _grids(panels[2], panels[3], case),
    ]
    for panel in panels:
        panel.legend(frameon=False, ncols=2 if panel is panels[0] else 1)
    picture.savefig(product.WORK / "paper.png", dpi=100)
    return "\n".join(tables)


def _predict(title: str, case: Case, counts: tuple[int, ...], **task: Any) -> list[list[object]]:
    """The last three columns split a rank's time, on average."""
    first = _simulate(case, 1, any_method=True, **task)
    alone = first["seconds"]
    rows: list[list[object]] = [[title, 1, alone, "", "", "", ""]]
    for workers in counts:
        run = _simulate(case, workers, any_method=True, probe=first["probe"], **task)
        parts = [run["set_up"], run["work"] / workers, run["seconds"] - run["set_up"] - run["work"] / workers]
        efficiency = f"{alone / workers / run['seconds']:.0%}"
        rows.append(["", workers, run["seconds"], efficiency, *(1000 * part for part in parts)])
    return rows


def scaling(folder: Path) -> str:
    """A prediction, and the real runs on two ranks that check it."""
    sky = cases.large(folder)
    rows = _predict("coding 6000 x 3600", sky, (2, 16, 64, 400))
    rows += _predict("coding 12000 x 12000", cases.vast(folder), (400,))
    rows += _predict("learning 6000 x 3600, 2 iterations", sky, (2, 16, 64, 400), iterations=2)
    real = []
    for name, arguments in (
        ("coding", sky.encode),
        ("learning", (*sky.learn, "--iterations", 2, "--cost-tolerance", 0)),
    ):
        runs = product.medians([partial(product.run, *arguments, ranks=count) for count in (1, 2)], 3)
        one, two = (run.report["seconds"] for run in runs)
        real.append([name, one, two, f"{one / two / 2:.0%}"])
    network = _network("vader")
    header = ["predicted", "ranks", "seconds", "efficiency", "set-up, ms", "computing, ms", "waiting, ms"]
    return "\n".join(
        [
            table(header, rows),
            table(["measured, 6000 x 3600", "1 rank, s", "2 ranks, s", "efficiency"], real),
            table(["latency, µs", "ns a byte"], [[1e6 * network["latency"], 1e9 * network["per_byte"]]]),
        ]
    )
