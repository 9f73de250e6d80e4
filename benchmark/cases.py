"""The problems to time: those of a folder, or ones made from the demo image and the paper's synthetic signal."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import metaimage
import numpy as np
import product
from metaimage import Array
from PIL import Image
from scipy import ndimage

MADE = product.WORK / "cases"
PHOTOGRAPHS = Path("/usr/share/backgrounds/mate/nature")


@dataclass(frozen=True)
class Case:
    folder: Path
    name: str

    @property
    def image(self) -> Path:
        return self.folder / f"{self.name}.mha"

    @property
    def atoms(self) -> Path:
        return self.folder / f"{self.name}-atoms.mha"

    @property
    def encode(self) -> tuple[object, ...]:
        return ("encode", self.image, "--dictionary", self.atoms)

    @property
    def learn(self) -> tuple[object, ...]:
        return ("learn", self.image, "--initial-dictionary", self.atoms)

    def cost_of(self, table: Path, penalty: float) -> float:
        """By direct sums, without trusting the report."""
        residual, atoms = metaimage.read(self.image).astype(float), metaimage.read(self.atoms)
        sides = atoms.shape[1:-1]
        rows = np.loadtxt(table, delimiter=",", skiprows=1, ndmin=2)
        for atom, value, *centre in rows[:, : 2 + len(sides)]:
            corner = [int(at) - side // 2 for at, side in zip(centre[::-1], sides)]
            residual[tuple(slice(at, at + side) for at, side in zip(corner, sides))] -= value * atoms[int(atom)]
        return float((residual**2).sum() / 2 + penalty * np.abs(rows[:, 1]).sum())


def reference(folder: Path) -> dict[str, dict[str, Any]]:
    facts: dict[str, dict[str, Any]] = json.loads((folder / "reference.json").read_text())
    return facts


def save(name: str, image: Array, atoms: Array) -> Case:
    MADE.mkdir(parents=True, exist_ok=True)
    case = Case(MADE, name)
    metaimage.write(case.image, image)
    metaimage.write(case.atoms, atoms)
    return case


def normalised(atoms: Array) -> Array:
    return np.array([atom / np.linalg.norm(atom) for atom in atoms], np.float32)


def patches(image: Array, count: int, sides: tuple[int, ...]) -> Array:
    random = np.random.default_rng(0)
    corners = random.integers(0, np.subtract(image.shape[:-1], sides) + 1, (count, len(sides)))
    return normalised(
        np.array([image[tuple(slice(at, at + side) for at, side in zip(corner, sides))] for corner in corners])
    )


def high_passed(image: Array, sigma: float) -> Array:
    return np.asarray(image - ndimage.gaussian_filter(image, (sigma, sigma, 0)))


def mirrored(case: Case, height: int, width: int) -> Case:
    image = metaimage.read(case.image)
    margins = ((0, height - image.shape[0]), (0, width - image.shape[1]), (0, 0))
    return save(f"{case.name}-{width}x{height}", np.pad(image, margins, "symmetric"), metaimage.read(case.atoms))


def large(folder: Path) -> Case:
    """The size of the paper's Hubble image."""
    return mirrored(Case(folder, "hubble"), 3600, 6000)


def mosaic() -> Case:
    """As large, of twelve high-passed photographs. A mirrored image would flatter learning from a sample."""
    pictures = [Image.open(path).convert("RGB").resize((1500, 1200)) for path in sorted(PHOTOGRAPHS.glob("*.jpg"))]
    details = [high_passed(np.asarray(picture, np.float32) / np.float32(255), 8) for picture in pictures]
    image = np.vstack([np.hstack(details[first : first + 4]) for first in (0, 4, 8)])
    return save("mosaic", image, patches(image, 25, (32, 32)))


def vast(folder: Path) -> Case:
    """1.7 GB."""
    return mirrored(Case(folder, "hubble"), 12000, 12000)


def synthetic_signal(name: str, atoms_long: int) -> Case:
    """25 Gaussian atoms of 250 samples and 7 channels, Bernoulli-Gaussian codes, unit noise."""
    random = np.random.default_rng(0)
    atoms = normalised(random.standard_normal((25, 250, 7), np.float32))
    signal = random.standard_normal((atoms_long * 250, 7), np.float32)
    for atom, start in np.argwhere(random.random((25, len(signal) - 249)) < 0.007):
        signal[start : start + 250] += random.normal(0, 10) * atoms[atom]
    return save(name, signal, atoms)


def make() -> Path:
    """Makes a folder of cases. Each optimum is the dual bound of a fine solve, so it errs on the low side."""
    sky = np.asarray(Image.open(product.ROOT / "examples/data/hubble_deep_field.jpg"), np.float32) / np.float32(255)
    detail = high_passed(sky, 4)
    part = sky[:512, :512]
    save("hubble-learn", part, patches(part, 25, (16, 16)))
    coding = {}
    for case in (
        synthetic_signal("signal", 150),
        save("hubble", sky, patches(sky, 25, (32, 32))),
        save("hubble-highpass", detail, patches(detail, 25, (8, 8))),
    ):
        report = product.run(*case.encode, "--tolerance", 1e-4, threads=0).report
        coding[case.name] = {"lambda": report["lambda"], "optimum": report["cost"] * (1 - report["duality_gap"])}
    learning = {"hubble-learn": {"iterations": 10}}
    (MADE / "reference.json").write_text(json.dumps({"coding": coding, "learning": learning}))
    return MADE
