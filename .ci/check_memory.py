"""Measures the program's peak resident memory under --memory, on inputs that it makes.

usage: check_memory.py PROGRAM [WORD]

With a word, only the jobs whose command has it are run.
"""

import bz2
import gzip
import re
import subprocess
import sys
import tempfile
import time
import wave
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import numpy.typing as npt
import pydicom
import tifffile
from astropy.io import fits
from PIL import Image

Array = npt.NDArray[Any]

# A child's ru_maxrss starts from its parent's size, so a bare interpreter, and not this one, starts the program.
LAUNCHER = """
import os, sys
_, status, usage = os.wait4(os.posix_spawn(sys.argv[1], sys.argv[1:], os.environ), 0)
print(os.waitstatus_to_exitcode(status), usage.ru_maxrss)
"""
SIDE = 3000
BUDGET_MB = 70
NOTHING = "--dictionary dot.npy --lambda 1e9"

# These must succeed within their budgets in MB. Held whole, sky.npy takes 72 MB as it is stored and 36 MB as floats.
STREAMED = [
    ("encode sky.npy --dictionary psf.npy --lambda 8 --activations found.csv --residual out.mha", BUDGET_MB),
    ("learn sky.npy --initial-dictionary psf.npy --lambda 8 --iterations 1 --dictionary out.mha", BUDGET_MB),
    ("reconstruct sky.npy few.csv --dictionary psf.npy --residual out.fits", BUDGET_MB),
    ("detect sky.npy --dictionary psf.npy --catalogue found.csv", BUDGET_MB),
    ("restore sky.npy --dictionary psf.npy --strength 0 --reconstruction out.mha", 90),
    ("restore part.npy --reconstruction out.mha --noise-map noise.mha", 90),
    ("learn sky.npy --discover --atom-size 9 --dictionary out.mha --activations found.csv", BUDGET_MB),
    ("learn signal.csv --atoms 1 --atom-size 4 --iterations 1 --lambda 1e9 --dictionary out.mha", 200),
    (
        "learn channels.fits --as-channels --weigh-channels --atoms 1 --atom-size 4 --iterations 1 --dictionary d.mha",
        100,
    ),
    ("encode ones.npy --dictionary dot.npy --threads 2 --activations out.ecsv", 170),
    ("encode ones.npy --dictionary dot.npy --threads 2 --activations out.fits.gz", 200),
]
# This must be refused before its dictionary, of 80 MB, is read.
TOO_LARGE = "encode small.npy --dictionary vast.npy --lambda 1e9 --residual out.mha"
# These may be refused within the budget, and must then succeed within the size that the refusal names.
HELD = [
    "encode row.csv --dictionary dot1.npy --lambda 1e9 --residual out.csv",
    "encode sound.wav --dictionary dot1.npy --lambda 1e9 --reconstruction out.wav",
    *(
        f"encode {name} {NOTHING} --residual out.mha"
        for name in ("wide.fits.gz", "wide.fits.bz2", "tile.fits.fz", "long.npy", "strip.tif", "plain.dcm", "runs.dcm")
    ),
    "encode alpha.png --dictionary dot3.fits --lambda 1e9 --reconstruction out.png",
    "encode progressive.jpg --dictionary dot3.fits --lambda 1e9 --residual out.mha",
    "encode planes.fits.gz --as-channels --dictionary dot3.fits --lambda 1e9 --residual out.mha",
    *(f"encode long.npy {NOTHING} --residual out.{ending}" for ending in ("fits.gz", "fits.fz", "nii", "tif")),
    *(
        f"reconstruct small.npy many.{ending} --dictionary dot.npy --reconstruction out.mha"
        for ending in ("csv", "tsv", "fits.gz")
    ),
    f"encode small.npy {NOTHING} --initial-activations many.fits --residual out.mha",
    "detect sky.png --dictionary psf.npy --catalogue found.csv --overlay out.png",
]


def write_dicom(path: Path, pixels: Array, *, in_runs: bool) -> None:
    """Each row of the pixels must be constant."""
    dataset = pydicom.Dataset()
    dataset.Rows, dataset.Columns = pixels.shape
    dataset.BitsAllocated = 8
    dataset.SOPClassUID = dataset.SOPInstanceUID = "1.2"
    data = pixels.tobytes()
    if in_runs:
        runs = b"".join(bytes([257 - 100, row[0]]) * (len(row) // 100) for row in pixels)
        data = pydicom.encaps.encapsulate([np.pad([1, 64], (0, 14)).astype("<u4").tobytes() + runs])
    dataset.add_new("PixelData", "OB", data)
    dataset.file_meta = pydicom.dataset.FileMetaDataset()
    dataset.file_meta.TransferSyntaxUID = pydicom.uid.RLELossless if in_runs else pydicom.uid.ExplicitVRLittleEndian
    dataset.is_implicit_VR, dataset.is_little_endian = False, True
    dataset.save_as(path, write_like_original=False)


def write_packed_fits(path: Path, *hdus: object) -> None:
    plain = path.with_suffix(".plain")
    fits.HDUList(list(hdus)).writeto(plain, overwrite=True)
    data = plain.read_bytes()
    path.write_bytes(gzip.compress(data, 1) if path.suffix == ".gz" else bz2.compress(data, 1))


def write_wav(path: Path) -> None:
    with wave.open(str(path), "wb") as sound:
        sound.setparams((1, 2, 8000, 0, "NONE", ""))
        sound.writeframes((np.arange(SIDE * SIDE) % 99).astype("<i2").tobytes())


def makers() -> dict[str, Callable[[Path], object]]:
    random = np.random.default_rng(1)
    profile = np.exp(-(np.arange(-2, 3) ** 2) / 2)
    psf = np.outer(profile, profile)

    def sky() -> Array:
        pixels = random.normal(size=(SIDE, SIDE))
        for y, x in random.integers(10, SIDE - 10, (100, 2)):
            pixels[y : y + 5, x : x + 5] += 30 * psf
        return pixels

    stripes = np.repeat((np.arange(SIDE) % 99).astype("u1")[:, None], SIDE, axis=1)
    rows = 1_000_000
    lines = "".join(f"0,1.5,{at % 100},{at // 100},0,0\n" for at in range(10_000)) * (rows // 10_000)
    table = "atom,value,i,j,x,y\n" + lines

    def binary_table() -> object:
        return fits.BinTableHDU(np.zeros(rows, [(name, "f8") for name in ("atom", "value", "i", "j", "x", "y")]))

    return {
        "part.npy": lambda path: np.save(path, sky()[:600, :600]),
        "sky.npy": lambda path: np.save(path, sky()),
        "psf.npy": lambda path: np.save(path, psf[None] / np.linalg.norm(psf)),
        "dot.npy": lambda path: np.save(path, np.ones((1, 1, 1), "f4")),
        "dot1.npy": lambda path: np.save(path, np.ones((1, 1), "f4")),
        "dot3.fits": lambda path: fits.writeto(path, np.ones((3, 1, 1, 1), "f4"), fits.Header({"ITKCOMPS": True})),
        "vast.npy": lambda path: np.save(path, np.ones((2000, 100, 100), "f4")),
        "small.npy": lambda path: np.save(path, np.ones((100, 100), "f4")),
        "ones.npy": lambda path: np.save(path, np.ones((1000, 1000), "f4")),
        "sky.png": lambda path: Image.fromarray((sky()[:2100, :2100] + 99).astype("u1")).save(path, compress_level=1),
        "long.npy": lambda path: np.save(path, stripes.astype("i8")),
        "few.csv": lambda path: path.write_text("atom,value,i,j\n0,1,50,50\n"),
        "many.csv": lambda path: path.write_text(table),
        "many.tsv": lambda path: path.write_text(table.replace(",", "\t")),
        "many.fits": lambda path: fits.HDUList([fits.PrimaryHDU(), binary_table()]).writeto(path),
        "many.fits.gz": lambda path: write_packed_fits(path, fits.PrimaryHDU(), binary_table()),
        "signal.csv": lambda path: path.write_text("a,b\n" + "0.125,-1.375\n2.500,0.0625\n" * 1_000_000),
        "row.csv": lambda path: path.write_text("1.5," * 3_000_000 + "2\n"),
        "sound.wav": write_wav,
        "channels.fits": lambda path: fits.writeto(path, random.normal(size=(3000, 300)).astype("f4")),
        "wide.fits.gz": lambda path: write_packed_fits(path, fits.PrimaryHDU(stripes.astype("f8"))),
        "wide.fits.bz2": lambda path: write_packed_fits(
            path, fits.PrimaryHDU(stripes[:100]), fits.ImageHDU(np.zeros((SIDE, SIDE)))
        ),
        "planes.fits.gz": lambda path: write_packed_fits(path, fits.PrimaryHDU(np.array([stripes[:1500]] * 3, "i4"))),
        "tile.fits.fz": lambda path: fits.CompImageHDU(stripes.astype("i4"), tile_size=(SIDE, SIDE)).writeto(path),
        "strip.tif": lambda path: tifffile.imwrite(path, stripes.astype("i8"), compression="zlib", rowsperstrip=SIDE),
        "plain.dcm": lambda path: write_dicom(path, stripes, in_runs=False),
        "runs.dcm": lambda path: write_dicom(path, stripes, in_runs=True),
        "alpha.png": lambda path: Image.fromarray(stripes[:1500]).convert("RGBA").save(path, compress_level=1),
        "progressive.jpg": lambda path: Image.fromarray(stripes[:1500]).convert("RGB").save(path, progressive=True),
    }


def run(program: Path, folder: Path, job: str, budget: float) -> tuple[int, float, str]:
    """The exit status, the peak in MB, and what was said."""
    words = [sys.executable, "-S", "-c", LAUNCHER, str(program), *job.split(), "--memory", f"{budget}M"]
    result = subprocess.run(words, cwd=folder, capture_output=True, text=True, check=True, timeout=600)
    status, kibibytes = result.stdout.splitlines()[-1].split()
    return int(status), int(kibibytes) * 1024 / 1e6, result.stderr.strip()


def keeps_budget(program: Path, folder: Path, job: str, budget: float, refusals: int) -> bool:
    start = time.monotonic()
    status, peak, said = run(program, folder, job, budget)
    asked = re.search(r"needs at least ([0-9.]+) ([MG])B", said) if status == 1 and refusals > 0 else None
    is_kept = peak <= budget and (status == 0 or asked is not None)
    verdict = "FAILED" if not is_kept else "refused" if asked else "ok"
    print(f"{verdict:7} {peak:4.0f} of {budget:4.0f} MB, {time.monotonic() - start:4.1f} s: {job}", flush=True)
    if not is_kept:
        print(f"        status {status} {said}")
    elif asked and job != TOO_LARGE:
        return keeps_budget(program, folder, job, float(asked[1]) * {"M": 1, "G": 1000}[asked[2]], refusals - 1)
    return is_kept


def main() -> None:
    program = Path(sys.argv[1]).resolve()
    word = sys.argv[2] if len(sys.argv) > 2 else ""
    # A table or a dictionary is read before the rest is planned, so its refusal can name only its own size.
    jobs = [(job, budget, 0) for job, budget in STREAMED] + [(job, BUDGET_MB, 3) for job in (*HELD, TOO_LARGE)]
    jobs = [job for job in jobs if word in job[0]]
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        for name, make in makers().items():
            if any(name in job.split() for job, _, _ in jobs):
                make(folder / name)
        failures = sum(not keeps_budget(program, folder, *job) for job in jobs)
    if failures or not jobs:
        sys.exit(f"{failures} of {len(jobs)} jobs did not keep to their memory budget.")
    print(f"All {len(jobs)} jobs kept to their memory budget.")


if __name__ == "__main__":
    main()
