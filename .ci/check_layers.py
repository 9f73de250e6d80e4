"""Checks that each layer includes only what docs/architecture.md allows it."""

import re
import sys
from pathlib import Path

ROOT = Path(__file__).parents[1]

# From the top. Each layer may use those before it, but no job another, and no front end another.
LAYERS = {
    "geometry": r"src/geometry/|include/dicodile/(Box|Placement)\.h",
    "kernels": r"src/kernels/|include/dicodile/Model\.h",
    "exchange": r"src/exchange/|include/dicodile/Team\.h",
    "storage": r"src/storage/",
    "checkpoint": r"src/checkpoint/",
    "image": r"src/image/|include/dicodile/Raster\.h",
    "coding": r"src/coding/|include/dicodile/(Allowance|Coding)\.h",
    "learning": r"src/learning/|include/dicodile/Learning\.h",
    "discovery": r"src/discovery/",
    "problem": r"src/problem/|include/dicodile/(FrontEnd|Limits|Options|Problem)\.h",
    "jobs": r"src/jobs/(?!Jobs\.cxx)[^/]+$|include/dicodile/(Jobs|Result)\.h",
    "code": r"src/jobs/code/|include/dicodile/Solution\.h",
    "detect": r"src/jobs/detect/|include/dicodile/Detection\.h",
    "restore": r"src/jobs/restore/|include/dicodile/Restoration\.h",
    "choice of job": r"src/jobs/Jobs\.cxx",
    "filters": r"include/itk(Convolutional|DiCoDiLe(?!ImageIOs))",
    "io": r"src/io/|include/itk(FITS|DiCoDiLeImageIOs)",
    "cli": r"src/cli/",
    "python": r"wrapping/",
    "paraview": r"paraview-plugin/",
}
SIBLINGS = ({"code", "detect", "restore"}, {"cli", "python", "paraview"})
# From the filters on, nothing may reach past the public headers into the solver.
SOLVER = r"src/(kernels|checkpoint|image|coding|learning|discovery|jobs)/"
LIBRARIES = {
    r"hwy/": {"kernels"},
    r"mpi\.h": {"exchange"},
    r"Eigen/": {"image", "coding", "learning", "discovery", "detect", "restore"},
    r"itk": {"filters", "io", "cli", "paraview"},
    r"fitsio|wcslib/|gdcm|tiffio|nifti|sndfile": {"io"},
    r"CLI/": {"cli"},
    r"pybind11/": {"python"},
    r"vtk": {"paraview"},
}


def layer_of(path: Path) -> str:
    name = path.relative_to(ROOT).as_posix()
    return next((layer for layer, files in LAYERS.items() if re.match(files, name)), "no layer")


def allows(path: Path, header: str) -> bool:
    user, order = layer_of(path), list(LAYERS)
    for folder in (path.parent, ROOT / "src", ROOT / "include"):
        if (folder / header).is_file():
            used = layer_of((folder / header).resolve())
            if order.index(user) >= order.index("filters") and re.match(SOLVER, f"src/{header}"):
                return False
            are_siblings = any({user, used} <= group for group in SIBLINGS)
            return used == user or (used in order[: order.index(user)] and not are_siblings)
    return all(user in users for library, users in LIBRARIES.items() if re.match(library, header))


def main() -> None:
    faults = []
    folders = [ROOT / name for name in ("src", "include", "wrapping", "paraview-plugin")]
    sources = [path for folder in folders for path in folder.rglob("*") if path.suffix in (".h", ".hxx", ".cxx")]
    for path in sorted(sources):
        if layer_of(path) not in LAYERS:
            faults.append(f"{path} belongs to no layer")
            continue
        headers = re.findall(r'^#\s*include [<"](.+)[>"]', path.read_text(), re.MULTILINE)
        faults += [f"{path} may not include {header}" for header in headers if not allows(path, header)]
    if faults:
        sys.exit("\n".join(faults))
    print(f"{len(sources)} files keep to their layers.")


if __name__ == "__main__":
    main()
