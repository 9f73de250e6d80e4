import json
import os
import stat
import subprocess
from pathlib import Path

from harness import PROGRAM, ProgramTest
from test_checkpoint import LEARN, LONG

ENCODE = "encode image.mha --dictionary atoms.mha"


class OutputTest(ProgramTest):
    def shell(self, text):
        result = self.launch("bash", "-c", text.replace("RUN", f"{PROGRAM} {ENCODE}"))
        self.assertEqual(result.returncode, 0, result.stderr)

    def test_a_stream_is_added_to_by_any_name(self):
        log = self.folder / "log"
        (self.folder / "link").symlink_to("/dev/stdout")
        (self.folder / "descriptors").symlink_to("/proc/self/fd")
        ways = [f"{name} >>log" for name in ("/dev/stdout", "/dev/fd/1", "/proc/self/fd/1", "link", "log")]
        for way in (*ways, "/dev/stderr 2>>log", "/dev/fd/7 7>>log", "descriptors/7 7>>log"):
            with self.subTest(way):
                log.write_text("earlier\n")
                self.shell(f"RUN --report {way}")
                text = log.read_text()
                self.assertTrue(text.startswith("earlier\n"), text)
                self.assertEqual(json.JSONDecoder().raw_decode(text, 8)[0]["activations"], 2)

    def test_what_follows_in_a_stream_does_not_overwrite_it(self):
        self.shell("{ echo earlier; RUN --activations /dev/stdout --report /dev/stdout; echo later; } >log")
        self.assertRegex(
            (self.folder / "log").read_text(), r"(?s)\Aearlier\natom,value,.*\n\{.*\}\n2 activations.*\nlater\n\Z"
        )

    def test_a_stream_that_is_closed_or_leads_into_an_input(self):
        self.refuse(f"{ENCODE} --report /dev/fd/77", "cannot write --report")
        before = (self.folder / "image.mha").read_bytes()
        result = self.launch("bash", "-c", f"{PROGRAM} {ENCODE} --report /dev/fd/7 7>>image.mha")
        self.assertIn("leads into the input", result.stderr)
        self.assertEqual((self.folder / "image.mha").read_bytes(), before)

    def test_links_stay_links(self):
        (self.folder / "store").mkdir()
        links = {"report.json": "store/r.json", "rest.mha": "store/blob", "run.checkpoint": "store/c"}
        for name, target in links.items():
            (self.folder / name).symlink_to(target)
        for _ in ("dangling", "existing"):
            self.succeed(f"{ENCODE} --report report.json --residual rest.mha --checkpoint run.checkpoint")
            self.assertTrue(all((self.folder / name).is_symlink() for name in links))
            self.assertEqual(sorted(os.listdir(self.folder / "store")), ["blob", "c", "r.json"])
            self.assertEqual((self.report()["activations"], self.read("rest.mha").shape), (2, self.image.shape))

    def test_a_replaced_file_keeps_its_mode_and_group(self):
        names = ("report.json", "table.csv", "rest.mhd", "rest.raw", "rebuilt.nii.gz", "run.checkpoint")
        flags = "--report {0} --activations {1} --residual {2} --reconstruction {4} --checkpoint {5}"
        command = f"{ENCODE} {flags.format(*names)}"
        self.succeed(command)
        group = 12 if os.geteuid() == 0 else max([os.getegid(), *os.getgroups()])
        for mode in (0o600, 0o640):
            for name in names:
                os.chown(self.folder / name, -1, group)
                os.chmod(self.folder / name, mode)
            (self.folder / "rest.raw").unlink()
            self.succeed(command)
            for name in names:
                found = (self.folder / name).stat()
                self.assertEqual((name, stat.S_IMODE(found.st_mode), found.st_gid), (name, mode, group))

    def test_staged_copies_are_private(self):
        self.succeed(f"{ENCODE} --checkpoint run.checkpoint --residual rest.mha")
        for name in ("run.checkpoint", "rest.mha"):
            os.chmod(self.folder / name, 0o600)
        # The limit on a file's size kills the program as it writes, which leaves its copy to be seen.
        for flags, copy in (("--checkpoint run.checkpoint", "*.partial"), ("--residual rest.mha", ".itk-dicodile-*")):
            self.launch("prlimit", "--fsize=8", "--core=0", PROGRAM, *f"{ENCODE} {flags}".split())
            self.assertEqual([left.stat().st_mode & 0o077 for left in self.folder.glob(copy)], [0])

    def test_a_second_run_leaves_a_checkpoint_in_use_alone(self):
        self.write_noise("image.mha", 200, 200, 1)
        with self.running(f"{LEARN} {LONG}", "run.checkpoint") as first:
            second = self.launch(PROGRAM, *f"{LEARN} --iterations 1".split())
            self.assertRegex(second.stderr, "run.checkpoint is in use by another run")
            first.kill()
        self.succeed(f"{LEARN} --iterations 1")
        self.assertFalse((self.folder / "run.checkpoint.lock").exists())


class MessageTest(ProgramTest):
    def test_the_summary_names_the_limit_that_ended_learning(self):
        self.write_noise("image.mha", 40, 40, 1)
        said = self.succeed("learn image.mha --dictionary out.mha --atoms 2 --atom-size 5 --iterations 1").stdout
        self.assertIn("iteration limit", said)
        self.assertNotIn("converged", said)

    def test_unknown_words_are_named(self):
        self.refuse("encod image.mha --dictionary atoms.mha", "'encod' is no command.*encode, learn.* or ")
        self.refuse(f"{ENCODE} --lamda 3", "no flag --lamda; the nearest is --lambda")
        self.refuse(f"{ENCODE} --reg=0.3", "no flag --reg; the nearest is --regularization")
        self.refuse("encode image.mha --dictonary atoms.mha", "no flag --dictonary; the nearest is --dictionary")
        self.refuse("learn image.mha --dictionary out.mha --atom_size 5", "--atom_size; the nearest is --atom-size")
        self.refuse(f"--positive {ENCODE}", "--positive must come after the command")

    def test_the_checks_end_by_naming_what_they_skipped(self):
        log = self.folder / "log"
        summarise = [Path(__file__).parents[2] / ".ci/summarise", log, "5"]
        log.write_text("fine\n")
        self.assertIn("All checks passed", subprocess.check_output(summarise, text=True))
        log.write_text("fine\nSkipping this: no reason.\nfine\n")
        self.assertRegex(
            subprocess.check_output(summarise, text=True), r"\A[^A]*not run:\nSkipping this: no reason.\n\Z"
        )
