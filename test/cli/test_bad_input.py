import resource
import signal

import numpy as np
from harness import ProgramTest, random_atoms
from PIL import Image

ENCODE = "encode image.mha --dictionary atoms.mha --activations table.csv"
LEARN = "learn image.mha --dictionary learned.mha"


class BadInputTest(ProgramTest):
    def test_flags(self) -> None:
        self.refuse("", "encode, learn, reconstruct")
        self.refuse("encode image.mha", "--dictionary")
        self.refuse(f"{ENCODE} --nonsense", "--nonsense")
        self.refuse(f"{ENCODE} image.mha", "IMAGE|image.mha")
        self.refuse(f"{ENCODE} --lambda 1 --regularization 0.1", "excludes")
        for flag in (
            "lambda",
            "regularization",
            "significance",
            "lambda-weights",
            "tolerance",
            "high-pass",
            "time-limit",
            "threads",
        ):
            for value in ("nan", "-1", "many"):
                self.refuse(f"{ENCODE} --{flag} {value}", flag.replace("-", "."))
        self.refuse(f"{ENCODE} --high-pass 1e9", "longest side")

    def test_learning_flags(self) -> None:
        for size in ("0", "-3", "4x", "4y4", "2x2x2x2", "99999999999", "4x4x4"):
            self.refuse(f"{LEARN} --atom-size {size}", "--atom-size")
        for flag in ("atoms", "iterations", "cost-tolerance", "start"):
            self.refuse(f"{LEARN} --{flag} -1", flag.replace("-", "."))
        self.refuse(f"{LEARN} --atom-size 31", "larger")
        self.refuse(f"{LEARN} --initial-dictionary atoms.mha --atoms 3", "disagrees")
        self.refuse(f"{LEARN} --zero-mean-atoms --non-negative-atoms", "both")
        self.refuse(f"{LEARN} --lambda-weights 1,2", "2 lambda weights for 25")
        self.refuse(f"{LEARN} image.mha --codes one.mha", "once for each image")
        self.refuse(f"{LEARN} --mosaic a.mha", "png")
        self.write_noise("grey.mha", 30, 30, 1)
        self.refuse(f"{LEARN} grey.mha", "channels")
        self.refuse(f"{LEARN} atoms.mha", "axes")

    def test_dictionaries(self) -> None:
        for atoms, cause in (
            (random_atoms(2, 31, 4, 3), "larger"),
            (random_atoms(2, 4, 4, 2), "channels"),
            (random_atoms(2, 4, 3), "axes"),
            (random_atoms(2, 4, 4, 4, 3), "axes"),
            (np.zeros((0, 4, 4, 3), "f4"), "empty"),
            (np.zeros((2, 4, 4, 3), "f4"), "zero"),
            (np.full((2, 4, 4, 3), np.nan, "f4"), "dictionary"),
        ):
            self.write("atoms.mha", atoms)
            self.refuse(ENCODE, cause)

    def test_pixels(self) -> None:
        for kind in ("f4", "f8"):
            self.image[3, 4, 1] = np.inf
            self.write("image.mha", self.image.astype(kind))
            self.refuse(ENCODE, "infinite")
            self.refuse(f"{ENCODE} --high-pass 2", "infinite")
        self.write_noise("image.mha", 4, 4, 4, 4, 3)
        self.refuse(ENCODE, "1 to 3 axes.*--as-channels")

    def test_unreadable_files(self) -> None:
        encode = "encode {} --dictionary atoms.mha --activations table.csv"
        self.refuse(encode.format("absent.mha"), "absent.mha: No such file")
        self.refuse(encode.format("."), "directory")
        for extension in ("mha", "nii", "png", "tif", "fits", "dcm", "txt"):
            (self.folder / f"junk.{extension}").write_text("not an image")
            self.refuse(encode.format(f"junk.{extension}"), f"cannot read junk.{extension}")

    def test_truncated_files(self) -> None:
        for name in ("cut.mha", "cut.nrrd", "cut.nii", "cut.nii.gz", "cut.vtk", "cut.fits", "cut.fits.gz", "cut.fz"):
            self.write_noise("noise.mha", 30, 40, 3)
            self.succeed(f"encode noise.mha --dictionary atoms.mha --residual {name}")
            (self.folder / name).write_bytes((self.folder / name).read_bytes()[:-2000])
            self.refuse(f"encode {name} --dictionary atoms.mha --activations table.csv", f"cannot read {name}")
        for name in ("cut.png", "cut.tif", "cut.jpg", "cut.bmp"):
            Image.fromarray(np.random.default_rng(4).integers(0, 256, (90, 90, 3), "u1")).save(self.folder / name)
            (self.folder / name).write_bytes((self.folder / name).read_bytes()[:-2000])
            self.refuse(f"encode {name} --dictionary atoms.mha --activations table.csv", f"cannot read {name}")

    def test_jobs_that_cannot_fit_are_refused_with_the_estimate(self) -> None:
        def limit_memory() -> None:
            resource.setrlimit(resource.RLIMIT_AS, (10**9, 10**9))

        header = (self.folder / "image.mha").read_bytes()
        for size, cause in ((20000, "at least 9.60 GB.*may use 0.9. GB"), (10**8, "at least 240000000 GB")):
            (self.folder / "huge.mha").write_bytes(header.replace(b"40 30", b"%d %d" % (size, size)))
            job = "encode huge.mha --dictionary atoms.mha"
            self.refuse(f"{job} --residual whole.nrrd", f"{cause}.*written by region", preexec_fn=limit_memory)
            self.refuse(job, "ends before its last pixel", preexec_fn=limit_memory)
        self.refuse(f"{LEARN} --atoms 60000", "at least 3.32 GB.*fewer or smaller atoms", preexec_fn=limit_memory)
        self.refuse(f"{LEARN} --atoms 2000000000", "limit of 65536", preexec_fn=limit_memory)

    def test_outputs_are_checked_before_the_solve(self) -> None:
        # The solver would refuse this dictionary, had it been reached.
        self.write("atoms.mha", np.zeros_like(self.atoms))
        self.refuse(f"{ENCODE} --report absent/report.json", "cannot write --report.*No such file")
        self.refuse(f"{ENCODE} --report .", "directory")
        self.refuse(f"{ENCODE} --codes codes.xyz", "no format")

    def test_nothing_in_use_is_overwritten(self) -> None:
        (self.folder / "link.mha").symlink_to("atoms.mha")
        self.refuse(f"{ENCODE} --residual ./image.mha", "overwrite the input image.mha")
        self.refuse(f"{ENCODE} --codes link.mha", "overwrite the input atoms.mha")
        self.refuse(f"{ENCODE} --report table.csv", "overwrite the output of --activations")
        self.refuse(f"{ENCODE} --codes a.mhd --residual a.nhdr", "a.raw would overwrite the output of --codes")
        self.succeed(f"{ENCODE} --residual a.nhdr")
        self.refuse("encode a.nhdr --dictionary atoms.mha --codes a.mhd", "a.raw would overwrite the input a.nhdr")

    def test_a_failed_write_leaves_the_old_files(self) -> None:
        def limit_file_size() -> None:
            signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
            resource.setrlimit(resource.RLIMIT_FSIZE, (8000, 8000))

        self.write_noise("image.mha", 60, 60, 3)
        (self.folder / "table.csv").write_text("old")
        self.refuse(ENCODE, "cannot write table.csv", preexec_fn=limit_file_size)
        for name in ("a.mha", "a.mhd", "a.nrrd", "a.nii", "a.nii.gz", "a.vtk", "a.fits", "a.fits.gz", "a.fz"):
            flags = f"{ENCODE} --regularization 0.9 --residual {name}"
            self.refuse(flags, f"cannot write .*{name}", preexec_fn=limit_file_size)
