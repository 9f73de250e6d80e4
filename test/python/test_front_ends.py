"""One job, with each option in turn, through the command line, the filters, the package and ParaView."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import itk_dicodile
import numpy as np
import pytest
from numpy.testing import assert_allclose

sys.path.insert(0, str(Path(__file__).parents[1] / "cli"))
from harness import PROGRAM, ProgramTest, random_atoms

BASES = {
    "encode": {"dictionary": "atoms.mha", "threads": 1},
    "learn": {"atoms": 2, "atom_size": 4, "iterations": 2, "threads": 1},
}
OF_BOTH = {
    "mask": "mask.mha",
    "variance": "variance.mha",
    "variance_kind": "error",
    "weigh_channels": True,
    "overhang": True,
    "high_pass": 2,
    "regularization": 0.3,
    "lambda": 1.5,
    "significance": 2,
    "lambda_weights": [1, 2],
    "refit": True,
    "tolerance": 0.3,
    "positive": True,
    "time_limit": 1e-9,
    "checkpoint": "run",
    "checkpoint_interval": 5,
    "threads": 2,
    "memory": "20G",
}
VALUES = {
    "encode": OF_BOTH | {"dictionary": "others.mha", "initial_activations": "start.csv"},
    "learn": OF_BOTH
    | {
        "initial_dictionary": "atoms.mha",
        "atoms": 3,
        "atom_size": 5,
        "start": "noise",
        "seed": 3,
        "iterations": 3,
        "cost_tolerance": 0.9,
        "window": True,
        "centred_atoms": True,
        "zero_mean_atoms": True,
        "non_negative_atoms": True,
        "rank_one_atoms": True,
        "sample": 0.3,
        "discover": True,
    },
}
NOT_EVERYWHERE = {
    "they say how to read a file, and the others are given images": "hdu mask_hdu variance_hdu series as_channels",
    "they name files for results that the others return": "activations codes reconstruction residual report",
    "they name files for pictures": "mosaic gallery",
    "Python and ParaView never join a launcher's ranks of their own accord": "alone",
    "it is no option": "help",
}
JOBS = {
    f"{task}-{name}": (
        task,
        BASES[task]
        | ({"variance": "variance.mha"} if "variance" in name else {})
        | change
        | ({"checkpoint": f"{task}-{name}"} if "checkpoint" in name else {}),
    )
    for task in BASES
    for name, change in [("plain", {}), *((name, {name: value}) for name, value in VALUES[task].items())]
}
FIGURES = ("cost", "iterations", "workers", "ending")
PLUGIN = os.environ.get("DICODILE_PLUGIN")


def as_text(value):
    return ",".join(map(str, value)) if isinstance(value, list) else str(value)


def with_own_checkpoint(options, owner):
    return options | ({"checkpoint": f"{options['checkpoint']}.{owner}"} if "checkpoint" in options else {})


def through_program(files, task, options):
    words = [
        f"--{name.replace('_', '-')}" + ("" if value is True else f"={as_text(value)}")
        for name, value in with_own_checkpoint(options, "program").items()
    ]
    for checkpoint in files.folder.glob("*.program"):
        checkpoint.unlink()
    output = "--dictionary out.mha" * (task == "learn")
    files.succeed(f"{task} image.mha {' '.join(words)} {output} --residual rest.mha --report report.json")
    return files.report(), files.read("rest.mha")


def through_filters(files, task, options):
    words = [f"{name}={as_text(value)}" for name, value in with_own_checkpoint(options, "filters").items()]
    run = files.launch(Path(PROGRAM).parents[1] / "test/filters/RunJob", task, *words)
    assert run.returncode == 0, run.stderr
    return json.loads(run.stdout), files.read("filter.mha")


def through_package(files, task, options):
    def value_of(name, value):
        if name == "initial_activations":
            rows = [(row["atom"], row["value"], (row["j"], row["i"])) for row in files.table(value)]
            return np.array(rows, [("atom", int), ("value", float), ("centre", int, 2)])
        if str(value).endswith(".mha"):
            return files.read(value).squeeze()
        return files.folder / value if name == "checkpoint" else value

    keywords = {
        name + "_" * (name == "lambda"): value_of(name, value)
        for name, value in with_own_checkpoint(options, "package").items()
    }
    result = getattr(itk_dicodile, task)(files.read("image.mha"), channel_axis=-1, **keywords)
    return {name: getattr(result, name) for name in FIGURES}, result.residual


def through_paraview(files, task, options):
    if not PLUGIN:
        pytest.skip("the ParaView plugin has not been built; tools/test-paraview builds it")
    if not (files.folder / "paraview.json").exists():
        (files.folder / "jobs.json").write_text(json.dumps(JOBS))
        script = Path(__file__).parents[1] / "paraview/run_jobs.py"
        environment = os.environ | {"PATH": f"/usr/bin:{os.environ['PATH']}"}
        subprocess.run(["pvpython", script], cwd=files.folder, env=environment, timeout=120, check=True)
    title = next(title for title, job in JOBS.items() if job == (task, options))
    residual = np.load(files.folder / f"{title}.npy").reshape(files.read("image.mha").shape)
    return json.loads((files.folder / "paraview.json").read_text())[title], residual


@pytest.fixture(scope="module")
def files():
    files = ProgramTest()
    files.setUp()
    random = np.random.default_rng(3)
    files.write_noise("image.mha", 40, 70, 2)
    files.write("atoms.mha", random_atoms(2, 4, 4, 2))
    files.write("others.mha", random_atoms(3, 3, 5, 2))
    files.write("mask.mha", (random.random((40, 70, 1)) > 0.2).astype("u1"))
    files.write("variance.mha", random.uniform(0.5, 2, (40, 70, 2)).astype("f4"))
    files.succeed("encode image.mha --dictionary atoms.mha --activations start.csv")
    yield files
    files.doCleanups()


@pytest.mark.parametrize("task", BASES)
def test_every_flag_is_tried_or_has_a_reason(files, task):
    flags = re.findall(r"^ +(?:-h, ?)? *--([a-z-]+)", files.succeed(f"{task} --help").stdout, re.MULTILINE)
    excused = {*" ".join(NOT_EVERYWHERE.values()).split(), *["dictionary"] * (task == "learn")}
    assert {flag.replace("-", "_") for flag in flags} - excused == set(VALUES[task])


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("front_end", [through_filters, through_package, through_paraview])
@pytest.mark.parametrize("title", JOBS)
def test_the_front_ends_agree(files, title, front_end):
    task, options = JOBS[title]
    expected, expected_residual = through_program(files, task, options)
    found, residual = front_end(files, task, options)
    assert [found[name] for name in FIGURES] == [pytest.approx(expected[name], 1e-6) for name in FIGURES]
    assert_allclose(residual, expected_residual, atol=1e-5)
    if "mask" in options:
        assert (np.isnan(residual) == (files.read("mask.mha") == 0)).all()

    # An option that changed nothing could be ignored unnoticed.
    plain, plain_residual = through_program(files, task, BASES[task])
    if "checkpoint" in options:
        assert (files.folder / f"{title}.{front_end.__name__.removeprefix('through_')}").exists()
    elif options != BASES[task] and "memory" not in options:
        assert any(plain[name] != expected[name] for name in FIGURES) or not np.allclose(plain_residual, residual)
