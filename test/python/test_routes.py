"""The package, the command line and ITK's wrapping reach the same cost, and take each other's dictionaries."""

import json
import os
import subprocess
from pathlib import Path

import itk
import numpy as np
import pytest
from itk_dicodile import Result, encode, learn, read_dictionary, write_dictionary
from numpy.testing import assert_array_equal
from scenes import cost_of, random_atoms, scene

LEARNING = {"atoms": 3, "atom_size": 4, "iterations": 3, "seed": 7, "high_pass": 3, "threads": 1}
needs_wrapping = pytest.mark.skipif("WRAPPED_ITK" not in os.environ, reason="ITK's wrapping has not been built")


class Case:
    def __init__(self, shape: tuple, channels: tuple) -> None:
        self.image = scene(shape, random_atoms(2, *[4] * len(shape), *channels))
        self.axis = -1 if channels else None
        itk.imwrite(itk.image_from_array(self.image, is_vector=bool(channels)), "image.mha")
        self.learned = learn(self.image, channel_axis=self.axis, **LEARNING)
        write_dictionary("package.mha", self.learned.dictionary, self.axis)

    def encode(self, path: str) -> Result:
        return encode(self.image, read_dictionary(path), channel_axis=self.axis, lambda_=self.learned.lambda_)


@pytest.fixture(params=[((30, 40), ()), ((30, 40), (3,)), ((12, 14, 16), ()), ((12, 14, 16), (2,))], ids=str)
def case(request: pytest.FixtureRequest, tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> Case:
    monkeypatch.chdir(tmp_path)
    return Case(*request.param)


def program_cost(arguments: str) -> float:
    subprocess.run([os.environ["ITK_DICODILE"], *arguments.split(), "--report", "report.json"], check=True)
    return json.loads(Path("report.json").read_text())["cost"]


def wrapping(*arguments: object) -> dict:
    """It does not mix with PyPI's ITK, so it has a process of its own."""
    command = ["/usr/bin/python3", "-B", Path(__file__).with_name("with_wrapping.py"), *map(str, arguments)]
    run = subprocess.run(
        command, env=os.environ | {"PYTHONPATH": os.environ["WRAPPED_ITK"]}, capture_output=True, text=True
    )
    assert run.returncode == 0 and "DiCoDiLe" not in run.stderr and "WARNING" not in run.stderr, run.stderr
    return json.loads(run.stdout)


@pytest.mark.parametrize("ending", ["mha", "fits"])
def test_the_command_line(case: Case, ending: str) -> None:
    same = pytest.approx(case.learned.cost, 1e-3)
    flags = " ".join(f"--{name.replace('_', '-')} {value}" for name, value in LEARNING.items())
    assert program_cost(f"learn image.mha {flags} --dictionary program.{ending}") == same
    assert case.encode(f"program.{ending}").cost == same
    write_dictionary(f"package.{ending}", case.learned.dictionary, case.axis)
    assert program_cost(f"encode image.mha --dictionary package.{ending} --lambda {case.learned.lambda_}") == same


@needs_wrapping
def test_the_wrapping(case: Case) -> None:
    same = pytest.approx(case.learned.cost, 1e-3)
    found = wrapping(json.dumps(LEARNING), case.learned.lambda_)
    assert found["costs"] == pytest.approx(case.learned.costs, 1e-3)
    assert found["observed"] == found["costs"]
    assert found["coding_cost"] == same
    assert case.encode("wrapping.mha").cost == same
    assert program_cost(f"encode image.fits --dictionary wrapping.mha --lambda {case.learned.lambda_}") == same
    rows = [(atom, value, centre[::-1]) for atom, value, centre in found["plain_rows"]]
    assert found["plain_cost"] == pytest.approx(cost_of(case.image, case.learned.dictionary, rows, 0.3), 1e-5)


def test_a_format_that_would_lose_the_atoms_leaves_the_old_file(tmp_path: Path) -> None:
    (tmp_path / "atoms.png").write_text("old")
    with pytest.raises((ValueError, RuntimeError)):
        write_dictionary(tmp_path / "atoms.png", random_atoms(2, 4, 4))
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]
    write_dictionary(tmp_path / "atoms.nrrd", atoms := random_atoms(2, 3, 4, 5), channel_axis=0)
    assert_array_equal(read_dictionary(tmp_path / "atoms.nrrd"), np.moveaxis(atoms, 1, -1))


def test_a_replaced_dictionary_keeps_its_mode_and_its_link(tmp_path: Path) -> None:
    (tmp_path / "kept.fits").touch(0o600)
    (tmp_path / "link.fits").symlink_to("kept.fits")
    write_dictionary(tmp_path / "link.fits", atoms := random_atoms(2, 4, 4))
    assert_array_equal(read_dictionary(tmp_path / "kept.fits"), atoms)
    assert (tmp_path / "kept.fits").stat().st_mode & 0o777 == 0o600
    with pytest.raises(FileNotFoundError):
        write_dictionary(tmp_path / "absent/atoms.fits", atoms)
