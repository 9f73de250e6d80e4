"""Runs the reference cases and has an independent judge, certify.py, compute the cost of each table.

usage: check_reference_cases.py PROGRAM FOLDER
FOLDER holds certify.py and cases/reference.json. It is not part of the repository; without it the check is skipped.
"""

import json
import subprocess
import sys
import tempfile
from array import array
from pathlib import Path

MPIRUN = Path(__file__).resolve().parents[1] / "tools" / "mpirun"
CODING_MARGIN = 1.001
LEARNING_MARGIN = 1.002


def output_of(*command: object) -> str:
    return subprocess.run([str(word) for word in command], check=True, stdout=subprocess.PIPE, text=True).stdout


def check_cases(program: Path, folder: Path, scratch: Path) -> bool:
    cases = folder / "cases"
    reference = json.loads((cases / "reference.json").read_text())
    table, report, learned = scratch / "table.csv", scratch / "report.json", scratch / "learned.mha"
    outputs = ("--activations", table, "--report", report)
    verdicts = []

    def certify(*arguments: object) -> dict[str, float]:
        return dict(json.loads(output_of(sys.executable, folder / "certify.py", *arguments)))

    def judge(title: str, image: Path, atoms: Path, penalty: float, target: float, margin: float) -> None:
        cost = certify(image, atoms, table, penalty)["cost"]
        claimed = json.loads(report.read_text())
        honest = abs(claimed["cost"] / cost - 1) < 1e-4 and abs(claimed["lambda"] / penalty - 1) < 1e-4
        verdicts.append(cost <= margin * target and honest and claimed["converged"])
        print(
            f"{'ok    ' if verdicts[-1] else 'FAILED'} {title:30} cost / reference {cost / target:.6f}, "
            f"reported {claimed['cost'] / target:.6f}, converged {claimed['converged']}, {claimed['seconds']:.2f} s",
            flush=True,
        )

    teams = (("1 thread", (), 1), ("2 threads", (), 2), ("4 ranks", (MPIRUN, "-n", 4), 1))
    for name, case in reference["coding"].items():
        image, atoms = cases / f"{name}.mha", cases / f"{name}-atoms.mha"
        for team, launcher, threads in teams:
            output_of(*launcher, program, "encode", image, "--dictionary", atoms, "--threads", threads, *outputs)
            judge(f"{name}, {team}", image, atoms, case["lambda"], case["optimum"], CODING_MARGIN)

    # With weights and overhang no optimum is on record, so the judge's own violation decides.
    image, atoms, variance = cases / "signal.mha", cases / "signal-atoms.mha", scratch / "variance.mha"
    header, last_line, pixels = image.read_bytes().partition(b"ElementDataFile = LOCAL\n")
    values = array("f", (0.5 + index // 1000 % 4 for index in range(len(pixels) // 4)))
    variance.write_bytes(header + last_line + values.tobytes())
    model, penalty = ("--variance", variance, "--overhang"), reference["coding"]["signal"]["lambda"]
    for team, launcher, threads in teams:
        flags = (*model, "--lambda", penalty, "--tolerance", 1e-3, "--threads", threads)
        output_of(*launcher, program, "encode", image, "--dictionary", atoms, *flags, *outputs)
        found, claimed = certify(image, atoms, table, penalty, *model), json.loads(report.read_text())
        verdicts.append(found["violation"] < 1.1e-3 and abs(claimed["cost"] / found["cost"] - 1) < 1e-4)
        print(f"{'ok    ' if verdicts[-1] else 'FAILED'} weighted signal, {team}: {found}", flush=True)

    for name, case in reference["learning"].items():
        image = cases / f"{name}.mha"
        start = ("--initial-dictionary", cases / f"{name}-atoms.mha", "--iterations", case["iterations"])
        output_of(program, "learn", image, "--dictionary", learned, *start, *outputs)
        judge(name, image, learned, case["lambda"], case["dicodile"]["cost"], LEARNING_MARGIN)
    return bool(verdicts) and all(verdicts)


def main(program: str, folder: str) -> int:
    if not Path(folder).is_dir():
        print(f"Skipping the reference cases: there is no {folder}.")
        return 0
    with tempfile.TemporaryDirectory() as scratch:
        return 0 if check_cases(Path(program), Path(folder), Path(scratch)) else 1


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]) if len(sys.argv) == 3 else __doc__)
