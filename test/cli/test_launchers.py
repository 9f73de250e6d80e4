import os
import shutil

from harness import PROGRAM, ProgramTest, ranks

ENCODE = "encode image.mha --dictionary atoms.mha"
RANK = "$OMPI_COMM_WORLD_RANK"


class LauncherTest(ProgramTest):
    def setUp(self):
        super().setUp()
        for rank in (0, 1):
            (self.folder / str(rank)).mkdir()
            shutil.copy(self.folder / "atoms.mha", self.folder / str(rank))
            # They differ in one pixel, far from where the ranks meet.
            self.image[0, -1] = rank
            self.write(f"{rank}/image.mha", self.image)

    def script(self, count, text):
        return self.launch(*ranks(count), "sh", "-c", text.replace("RUN", PROGRAM))

    def test_ranks_with_different_jobs_are_refused(self):
        for text in (
            f"RUN encode {RANK}/image.mha --dictionary atoms.mha --activations {RANK}.csv",
            f"RUN encode {RANK}/image.mha --dictionary atoms.mha --activations 0.csv",
            f"cd {RANK}; RUN {ENCODE} --activations ../0.csv",
            f"RUN {ENCODE} --lambda 1.{RANK} --activations 0.csv",
            f"[ {RANK} = 0 ] && exec RUN --help; RUN {ENCODE}",
        ):
            with self.subTest(text):
                result = self.script(2, text)
                self.assertEqual(result.returncode, 1)
                self.assertRegex(result.stderr, r"\A.*not given one job.*--alone\n\Z")
                self.assertEqual(list(self.folder.glob("*.csv")), [])

    def test_a_mistake_on_one_rank_ends_all(self):
        self.assertIn("regularization must be", self.script(2, f"RUN {ENCODE} --regularization $((1 - {RANK}))").stderr)

    def test_copies_of_one_image_are_one_job(self):
        shutil.copy(self.folder / "0/image.mha", self.folder / "1")
        flags = f"--dictionary atoms.mha --threads $((1 + {RANK})) --report report.json"
        self.assertEqual(self.script(2, f"RUN encode {RANK}/image.mha {flags}").stderr, "")
        self.assertEqual(self.report()["ranks"], 2)

    def test_alone_farms_out_files_and_may_run_twice(self):
        one = f"RUN {ENCODE} --alone --residual ../{RANK}.mha --regularization 1"
        self.assertEqual(self.script(2, f"cd {RANK}; {one} && {one}").returncode, 0)
        self.assertEqual([self.read(f"{rank}.mha")[0, -1, 0] for rank in (0, 1)], [0, 1])

    def test_a_single_task_may_run_twice(self):
        result = self.script(1, f"RUN {ENCODE} && RUN {ENCODE}")
        self.assertEqual((result.returncode, result.stdout.count("2 activations")), (0, 2), result.stderr)

    def test_a_launcher_that_mpi_does_not_speak_to(self):
        srun = {"SLURM_JOB_ID": "5", "SLURM_STEP_ID": "0", "SLURM_NTASKS": "2", "SLURM_PROCID": "1"}
        hydra = {"PMI_PORT": "localhost:0", "PMI_ID": "0", "MPI_LOCALNRANKS": "2"}
        on_two_hosts = hydra | {"PMI_ID": "1", "MPI_LOCALNRANKS": "1"}
        for variables in (
            {"PMI_SIZE": "2", "PMI_RANK": "1"},
            srun | {"SLURM_STEP_NUM_TASKS": "2"},
            hydra,
            on_two_hosts,
        ):
            environment = os.environ | variables
            for words in (("info", "image.mha"), ("--version",), ("encode", "--help")):
                self.assertEqual(self.launch(PROGRAM, *words, env=environment).returncode, 0)
            self.refuse(f"{ENCODE} --report report.json", "2 processes.*srun --mpi=pmix.*--alone", env=environment)
            self.assertEqual(self.launch(PROGRAM, *ENCODE.split(), "--alone", env=environment).returncode, 0)
        for variables in ({"SLURM_NTASKS": "2"}, srun | {"SLURM_STEP_NUM_TASKS": "1"}):
            self.assertEqual(self.launch(PROGRAM, *ENCODE.split(), env=os.environ | variables).returncode, 0)

    def test_slots_beyond_the_allowed_cores_start_no_threads(self):
        core = min(os.sched_getaffinity(0))
        words = (*ENCODE.split(), "--report", "report.json")
        self.launch("taskset", "-c", core, PROGRAM, *words, env=os.environ | {"NSLOTS": "64"})
        self.assertEqual(self.report()["workers"], 1)
