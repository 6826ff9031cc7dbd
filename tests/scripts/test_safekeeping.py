"""No run is ever lost. CETANE_KILLS sets the number of kills."""
import os
import random
import resource
import shutil
import signal
import time
import unittest

import h5py
from support import SMALL_FILM, SOURCE, ProgramTest, wait_for

TWO_STAGES = SMALL_FILM + """checkpoint = 150
[[stage]]
minimise = 10
[[stage]]
steps = 2000
timestep = 4.0
thermostat = { style = "nose-hoover", temperature = 330 }
[[analysis]]
kind = "msd"
every = 30
"""
ENDLESS = ("--set", "stage.2.steps=100000000")
ENGINES = ["threads=1", "domains=5", "sync=neighbour", "search=verlet", "simd=scalar", "decomposition=voronoi"]


class Safekeeping(ProgramTest):
    def setUp(self):
        super().setUp()
        self.write("run.toml", TWO_STAGES)

    def run_into(self, out, *arguments, **options):
        return self.cetane("run", "run.toml", "--out", out, *arguments, **options)

    def last_step(self, out):
        path = self.folder / out / "thermo.csv"
        lines = path.read_text().split("\n")[1:-1] if path.exists() else []
        return int(lines[-1].split(",")[0]) if lines else -1

    def assert_same(self, first, second):
        for name in ["final.data", "thermo.csv", "msd.csv"]:
            self.assertTrue(self.read(f"{first}/{name}") == self.read(f"{second}/{name}"), name)
        with h5py.File(self.folder / first / "trajectory.h5md") as a:
            with h5py.File(self.folder / second / "trajectory.h5md") as b:
                group = "particles/" + next(iter(a["particles"]))
                for name in ["position/value", "position/step", "position/time", "velocity/value", "box/edges/value"]:
                    self.assertTrue(a[group][name][()].tobytes() == b[group][name][()].tobytes(), name)

    def test_kills_at_random_moments_change_nothing(self):
        kills = int(os.environ.get("CETANE_KILLS", 6))
        chance = random.Random(1)
        process = self.start("run", "run.toml", "--out", "broken", *ENDLESS)
        wait_for(lambda: self.last_step("broken") >= 0, "the first step")
        for _ in range(kills):
            time.sleep(chance.uniform(0, 0.25))
            process.kill()
            self.assertEqual(process.wait(), -signal.SIGKILL, self.read("log"))
            process = self.start("run", "run.toml", "--out", "broken", "--resume", *ENDLESS,
                                 "--set", "engine." + chance.choice(ENGINES))
            wait_for(lambda: b"Resuming" in self.read("log") or process.poll() is not None, "the run resume")
        process.kill()
        process.wait()
        end = ("--steps", self.last_step("broken") + 3000)
        self.run_into("broken", "--resume", *ENDLESS, *end)
        self.run_into("whole", *ENDLESS, *end)
        self.assert_same("broken", "whole")

    def test_signals_leave_a_checkpoint_and_a_folder_has_one_run(self):
        for number in [signal.SIGINT, signal.SIGTERM]:
            out = f"stopped-{number:d}"
            process = self.start("run", "run.toml", "--out", out, *ENDLESS)
            wait_for(lambda: self.last_step(out) > 400, "the second stage")
            self.assertIn("another run", self.run_into(out, "--resume", *ENDLESS, status=2).stderr)
            self.assertIn("frames", self.cetane("inspect", out + "/trajectory.h5md").stdout)
            process.send_signal(number)
            self.assertEqual(process.wait(), 128 + number)
            self.assertIn(b"--resume", self.read("log"))
        end = ("--steps", self.last_step(out) + 200)
        self.run_into(out, "--resume", *ENDLESS, *end)
        self.run_into("whole", *ENDLESS, *end)
        self.assert_same(out, "whole")

    def test_more_steps_are_accepted_and_other_physics_is_not(self):
        self.run_into("longer", "--set", "stage.2.steps=333")
        self.assertIn("cutoff", self.run_into("longer", "--resume", "--set", "forces.cutoff=8", status=2).stderr)
        self.assertIn("not empty", self.run_into("longer", status=2).stderr)
        self.run_into("longer", "--resume")
        self.run_into("whole")
        self.assert_same("longer", "whole")

    def test_a_damaged_checkpoint_falls_back(self):
        self.run_into("damaged", "--steps", 700)
        checkpoint = bytearray(self.read("damaged/checkpoint.h5"))
        checkpoint[len(checkpoint) // 2] ^= 1
        self.write("damaged/checkpoint.h5", bytes(checkpoint))
        self.assertIn("previous checkpoint, of step 600", self.run_into("damaged", "--resume").stderr)
        self.run_into("whole")
        self.assert_same("damaged", "whole")

    def test_a_full_disk_harms_no_checkpoint(self):
        self.run_into("full", "--steps", 200)
        for room in [20_000, len(self.read("full/trajectory.h5md")) + 120_000]:
            failed = self.run_into("full", "--resume", status=2,
                                   preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room)))
            self.assertIn("full/", failed.stderr)
        self.run_into("full", "--resume")
        self.run_into("whole")
        self.assert_same("full", "whole")
        self.assertIn("--out", self.run_into("run.toml/under", status=2).stderr)

    def test_an_unstable_run_names_its_step_and_leaves_the_last_good_state(self):
        run_file = SOURCE / "tests/formats/1/run.toml"
        failed = self.cetane("run", run_file, "--out", "out", "--set", "stage.0.timestep=0.06", status=3)
        self.assertRegex(failed.stderr, r"step \d+.*sites? \d+")
        self.cetane("inspect", "out/last-good.data", "--units", "lj")

    def test_a_run_of_format_1_resumes(self):
        shutil.copytree(SOURCE / "tests/formats/1", self.folder / "old")
        longer = ("--set", "stage.0.steps=60")
        self.cetane("run", "old/run.toml", "--out", "old", "--resume", *longer)
        self.cetane("run", "old/run.toml", "--out", "new", *longer)
        self.assertEqual([row["step"] for row in self.rows("old/thermo.csv")], ["0", "20", "40", "60"])
        # Another build may round differently.
        for old, new in zip(self.rows("old/thermo.csv")[-1].values(), self.rows("new/thermo.csv")[-1].values()):
            self.assertAlmostEqual(float(old), float(new), delta=1e-3 * (1 + abs(float(new))))

    def test_a_run_of_format_2_opens_resumes_and_goes_on(self):
        """`whole` has the rows of the build that stored it, whose builder gave other positions than today's."""
        shutil.copytree(SOURCE / "tests/formats/2", self.folder / "old")
        self.cetane("inspect", "old/checkpoint.h5")
        self.assertIn("forces.csv: 3 frames", self.cetane("analyse", "old").stdout)
        changed = self.cetane("run", "old/run.toml", "--out", "old", "--resume", "--set", "build.vapour=3", status=2)
        self.assertIn("build.vapour", changed.stderr)
        self.assertIn("Resuming from step 20", self.cetane("run", "old/run.toml", "--out", "old", "--resume").stderr)
        self.assertIn("forces.csv: 5 frames", self.cetane("analyse", "old", "--out", "again").stdout)
        self.write("next.toml", 'units = "lj"\nprecision = "double"\nsystem.read = "old"\n'
                                "stage = { steps = 10, timestep = 0.005 }\n")
        self.assertIn("tethers, a wall at zhi", self.cetane("run", "next.toml", "--out", "next").stderr)
        self.assertAlmostEqual(float(self.rows("next/thermo.csv")[0]["potential"]),
                               float(self.rows("old/whole/thermo.csv")[-1]["potential"]), 6)
        for old, new in [("old/thermo.csv", "old/whole/thermo.csv"), ("old/profile.csv", "old/whole/profile.csv"),
                         ("old/forces.csv", "old/whole/forces.csv"), ("again/forces.csv", "old/whole/forces.csv")]:
            for ours, theirs in zip(self.rows(old), self.rows(new), strict=True):
                # Another build may round differently.
                for key in (key for key in ours if ours[key] != theirs[key]):
                    wanted = float(theirs[key])
                    self.assertAlmostEqual(float(ours[key]), wanted, delta=1e-6 * (1 + abs(wanted)))


if __name__ == "__main__":
    unittest.main()
