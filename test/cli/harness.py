"""Runs the program in a scratch directory, and judges its files with NumPy alone.

Arrays are in file order: an image is (z, y, x, channel) and a dictionary (atom, z, y, x, channel).
"""

import contextlib
import csv
import json
import os
import re
import subprocess
import tempfile
import time
import unittest
from collections.abc import Iterator
from pathlib import Path

import numpy as np

PROGRAM = os.environ["ITK_DICODILE"]
MPIRUN = Path(__file__).parents[2] / "tools" / "mpirun"
TYPES = {"MET_FLOAT": "<f4", "MET_DOUBLE": "<f8", "MET_UCHAR": "u1", "MET_SHORT": "<i2"}
HEADER_END = b"ElementDataFile = LOCAL\n"
# What Open MPI 5 adds to standard error when a rank fails.
LAUNCHER_REMARKS = re.compile(r"^-{74}\nprterun .*?^-{74}\n|^\[\S+\] (Epoll|PMIX ERROR)[^\n]*\n", re.M | re.S)

Row = dict[str, float]


def ranks(count: int) -> tuple[object, ...]:
    # Open MPI 5 has no --quiet, and complains on a machine that has no network.
    return ("env", "OMPI_MCA_orte_execute_quiet=1", "OMPI_MCA_btl_tcp_if_include=lo", MPIRUN, "-n", count)


def random_atoms(*shape: int) -> np.ndarray:
    atoms = np.random.default_rng(1).normal(size=shape)
    return np.array([atom / np.linalg.norm(atom) for atom in atoms], "f4")


def plant(shape: tuple[int, ...], atoms: np.ndarray, rows: list[Row]) -> np.ndarray:
    image = np.zeros((*shape, atoms.shape[-1]))
    names = "ijk"[: len(shape)][::-1]
    for row in rows:
        corner = [int(row[name]) - side // 2 for name, side in zip(names, atoms.shape[1:])]
        support = tuple(slice(start, start + side) for start, side in zip(corner, atoms.shape[1:]))
        image[support] += row["value"] * atoms[int(row["atom"])]
    return image


def cost_of(image: np.ndarray, atoms: np.ndarray, rows: list[Row], penalty: float) -> float:
    residual = image - plant(image.shape[:-1], atoms, rows)
    return float((residual**2).sum() / 2 + penalty * sum(abs(row["value"]) for row in rows))


class ProgramTest(unittest.TestCase):
    """Starts with image.mha, which is two atoms of atoms.mha with the values 10 and -4."""

    def setUp(self) -> None:
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name)
        self.atoms = random_atoms(4, 5, 6, 3)
        planted = [{"atom": 2, "value": 10, "i": 7, "j": 6}, {"atom": 0, "value": -4, "i": 30, "j": 21}]
        self.image = plant((30, 40), self.atoms, planted).astype("f4")
        self.write("image.mha", self.image)
        self.write("atoms.mha", self.atoms)

    def write(self, name: str, pixels: np.ndarray, **fields: str) -> None:
        header = {
            "ObjectType": "Image",
            "NDims": pixels.ndim - 1,
            "BinaryData": "True",
            **fields,
            "DimSize": " ".join(map(str, pixels.shape[-2::-1])),
            "ElementNumberOfChannels": pixels.shape[-1],
            "ElementType": next(name for name, code in TYPES.items() if pixels.dtype == code),
        }
        text = "".join(f"{key} = {value}\n" for key, value in header.items())
        (self.folder / name).write_bytes(text.encode() + HEADER_END + pixels.tobytes())

    def write_noise(self, name: str, *shape: int) -> np.ndarray:
        noise = np.random.default_rng(2).normal(size=shape).astype("f4")
        self.write(name, noise)
        return noise

    def header(self, name: str) -> dict[str, str]:
        text = (self.folder / name).read_bytes().partition(HEADER_END)[0].decode()
        return dict(line.split(" = ") for line in text.splitlines())

    def read(self, name: str) -> np.ndarray:
        header = self.header(name)
        data = (self.folder / name).read_bytes().partition(HEADER_END)[2]
        shape = [int(side) for side in reversed(header["DimSize"].split())]
        return np.frombuffer(data, TYPES[header["ElementType"]]).reshape(*shape, -1)

    def table(self, name: str = "table.csv") -> list[Row]:
        with (self.folder / name).open(newline="") as file:
            return [{key: float(value) for key, value in row.items()} for row in csv.DictReader(file)]

    def pixels_of(self, path: object, flags: str = "", axes: int = 2, channels: int = 1) -> np.ndarray:
        """What the program reads from a file: with an empty code, the residual is the image."""
        self.write("dot.mha", np.ones((*[1] * (axes + 1), channels), "f4"))
        words = f"--dictionary dot.mha --regularization 1 --residual seen.mha {flags}".split()
        result = self.launch(PROGRAM, "encode", path, *words)
        self.assertEqual(result.returncode, 0, result.stderr)
        self.messages = result.stderr
        return self.read("seen.mha").squeeze()

    def expect(self, name: object, values: np.ndarray, matrix: object = None, flags: str = "") -> None:
        """The file must read as these values, channels last, with this 3 x 4 matrix from an index to its point."""
        flags = f"--atoms 1 --atom-size 1 --lambda 1e30 --dictionary dot.mha --residual seen.mha {flags}"
        self.messages = self.succeed(f"learn {name} {flags}").stderr
        np.testing.assert_allclose(self.read("seen.mha").squeeze(), np.squeeze(values), rtol=1e-6, atol=1e-9)
        if matrix is not None:
            keys = ("Offset", "ElementSpacing", "TransformMatrix")
            origin, spacing, direction = (np.array(self.header("seen.mha")[key].split(), float) for key in keys)
            found = np.column_stack([(direction.reshape(len(origin), -1).T * spacing)[:3, :3], origin[:3]])
            np.testing.assert_allclose(found, matrix, rtol=1e-5, atol=1e-4)

    def report(self) -> dict:
        return json.loads((self.folder / "report.json").read_text())

    def launch(self, *command: object, **options: object) -> subprocess.CompletedProcess[str]:
        words = [str(word) for word in command]
        result = subprocess.run(words, cwd=self.folder, capture_output=True, text=True, timeout=120, **options)
        result.stderr = LAUNCHER_REMARKS.sub("", result.stderr)
        return result

    def succeed(self, arguments: str, launcher: tuple[object, ...] = ()) -> subprocess.CompletedProcess[str]:
        result = self.launch(*launcher, PROGRAM, *arguments.split())
        self.assertEqual(result.returncode, 0, result.stderr)
        return result

    @contextlib.contextmanager
    def running(self, arguments: str, until: str, launcher: tuple[object, ...] = ()) -> Iterator[subprocess.Popen[str]]:
        """The program, once it has made the file `until`."""
        words = [str(word) for word in (*launcher, PROGRAM, *arguments.split())]
        with subprocess.Popen(words, cwd=self.folder, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as run:
            try:
                while not (self.folder / until).exists():
                    self.assertIsNone(run.poll(), "it ended early")
                    time.sleep(0.002)
                yield run
            finally:
                run.terminate()

    def refuse(self, arguments: str, cause: str, launcher: tuple[object, ...] = (), **options: object) -> None:
        """The run must fail with one line that names the cause, and leave every file as it was."""

        def contents() -> dict[Path, object]:
            return {path: path.is_file() and path.read_bytes() for path in self.folder.rglob("*")}

        with self.subTest(arguments):
            before = contents()
            result = self.launch(*launcher, PROGRAM, *arguments.split(), **options)
            self.assertEqual(result.returncode, 1, result.stderr)
            self.assertRegex(result.stderr, rf"\Aitk-dicodile: error: .*{cause}.*\n\Z")
            self.assertEqual(result.stdout, "")
            self.assertTrue(contents() == before, "the run changed the directory")
