"""seeds.py FOLDER: keeps the small files that the tests of the formats make, as FOLDER/EXTENSION.work/corpus/*."""

import os
import sys
import unittest
import zlib
from pathlib import Path

sys.path.append(str(Path(__file__).parents[1] / "cli"))
os.environ["ITK_DICODILE"] = str(Path(__file__).parents[2] / "build/release/bin/itk-dicodile")
import harness

ENDINGS = {".mgz": "mgh", "": "dcm"}
launch = harness.ProgramTest.launch


def keep_and_launch(test, *command, **options):
    for path in test.folder.rglob("*"):
        corpus = Path(sys.argv[1], f"{ENDINGS.get(path.suffix, path.suffix[1:])}.work", "corpus")
        if corpus.is_dir() and path.is_file() and path.stat().st_size < 16384:
            content = zlib.decompress(path.read_bytes(), 31) if path.suffix == ".mgz" else path.read_bytes()
            (corpus / str(zlib.crc32(content))).write_bytes(content)
    return launch(test, *command, **options)


harness.ProgramTest.launch = keep_and_launch
unittest.main(
    None,
    argv=["seeds", "test_dicom", "test_nifti", "test_tiff", "test_arrays", "test_signals", "test_fits.OddFileTest"],
)
