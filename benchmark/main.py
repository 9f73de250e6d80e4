"""Measures the product. Each part prints a table and leaves it, with any plot, in build/benchmark."""

import argparse
from collections.abc import Callable
from pathlib import Path

import against_peers
import alone
import cases
import memory
import paper
import product
import workloads


def kernels() -> str:
    return product.output_of(product.BUILD / "bin" / "DiCoDiLeKernelBenchmarks", "--benchmark_min_time=0.3")


def job(name: str, venv: str = "venv-jobs") -> str:
    return product.output_of(product.WORK / venv / "bin/python", "-B", Path(__file__).with_name(f"{name}.py"))


def main() -> None:
    parts: dict[str, Callable[[], str]] = {
        "discovery": lambda: job("discovery", "venv"),
        "detection": lambda: job("detection"),
        "restoration": lambda: job("restoration"),
        "kernels": kernels,
        "coding": lambda: against_peers.coding(folder, arguments.peer_limit, arguments.retune),
        "learning": lambda: against_peers.learning(folder),
        "workloads": workloads.against_the_baseline,
        "cores": lambda: alone.cores(folder),
        "large": lambda: alone.large(folder),
        "hard": lambda: alone.hard(folder),
        "memory": lambda: memory.budgets(folder),
        "ranks": lambda: alone.ranks(folder),
        "paper": lambda: paper.experiments(folder),
        "scaling": lambda: paper.scaling(folder),
    }
    parser = argparse.ArgumentParser(prog="benchmark/run", description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"of {', '.join(parts)}; all by default")
    parser.add_argument("--cases", type=Path, help="NAME.mha, NAME-atoms.mha and reference.json; else it makes its own")
    parser.add_argument("--peer-limit", type=float, default=150, help="seconds that a peer may spend on coding a case")
    parser.add_argument("--retune", action="store_true", help="search SPORCO's rho even for a case that has one")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(parts):
        parser.error(f"there is no part {', '.join(sorted(unknown))}")

    product.WORK.mkdir(parents=True, exist_ok=True)
    folder = arguments.cases or cases.make()
    for part in arguments.parts or parts:
        text = parts[part]()
        (product.WORK / f"{part}.md").write_text(text)
        print(f"\n## {part}\n\n{text}", flush=True)


if __name__ == "__main__":
    main()
