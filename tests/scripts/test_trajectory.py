"""A trajectory holds whole frames only. CETANE_KILLS and CETANE_DISKS set the numbers of kills and of full disks."""
import os
import random
import resource
import shutil
import signal
import subprocess
import time
import unittest

import h5py
import MDAnalysis
import numpy
from support import PROGRAM, SOURCE, ProgramTest, wait_for

KILLS = int(os.environ.get("CETANE_KILLS", 4))
DISKS = int(os.environ.get("CETANE_DISKS", 4))

# The strain gives each frame its own box.
TINY = """units = "lj"
[build]
kind = "melt"
force_field = "lennard-jones"
chains = [{ length = 1, site = "A", count = 32 }]
[forces]
cutoff = 1.5
[engine]
threads = 1
[[stage]]
steps = 300
timestep = 0.004
thermostat = { style = "csvr", temperature = 1.0 }
strain = { rate = [1e-5, 0, 0] }
[[analysis]]
kind = "rdf"
every = 10
range = 1.5
[output]
thermo = 1
trajectory = 1
checkpoint = 70
"""
FORMS = [("--set", f"output.velocities={velocities}", "--set", f"output.compress={compress}")
         for velocities in ["true", "false"] for compress in ["false", "true"]]
GROUP = "particles/trajectory/"
SERIES = [GROUP + name for name in ["position/step", "position/time", "position/value", "velocity/value",
                                    "box/edges/value"]] + ["parameters/box_origin"]
ON_SMALL_DISK = 'mount -t tmpfs -o size="$0" tmpfs disk || exit 99; "$@"; status=$?; cp -r disk/. out; exit $status'


def as_seen(frame):
    """What MDAnalysis gives for a frame."""
    velocities = frame.velocities.tobytes() if frame.has_velocities else None
    return frame.data["step"], frame.time, frame.dimensions.tobytes(), frame.positions.tobytes(), velocities


class TrajectoryTest(ProgramTest):
    def setUp(self):
        super().setUp()
        self.write("run.toml", TINY)
        self.references = {}

    def run_into(self, out, *arguments, **options):
        return self.cetane("run", "run.toml", "--out", out, *arguments, **options)

    def trajectory(self, out):
        return self.folder / out / "trajectory.h5md"

    def remove(self, out):
        shutil.rmtree(self.folder / out, ignore_errors=True)

    def in_mdanalysis(self, out):
        return MDAnalysis.coordinates.H5MD.H5MDReader(str(self.trajectory(out)), convert_units=False)

    def in_h5py(self, out):
        with h5py.File(self.trajectory(out)) as file:
            return {name: file[name][()] for name in SERIES if name in file}

    def frames_in_each_reader(self, out):
        with self.in_mdanalysis(out) as reader:
            by_mdanalysis = [as_seen(reader[k]) for k in range(len(reader))]
        self.cetane("convert", self.trajectory(out), "all.dump")
        by_cetane = self.read("all.dump").split(b"ITEM: TIMESTEP")[1:]
        (self.folder / "all.dump").unlink()
        return [by_cetane, by_mdanalysis] + [[row.tobytes() for row in rows] for rows in self.in_h5py(out).values()]

    def unbroken(self, form):
        """The folder of a run that nothing disturbed."""
        out = "-".join(["whole", *form[1::2]])
        if out not in self.references:
            self.run_into(out, *form)
            self.references[out] = self.frames_in_each_reader(out)
        return out

    def count_right_frames(self, out, form):
        if not self.trajectory(out).exists():
            return 0
        found, wanted = self.frames_in_each_reader(out), self.references[self.unbroken(form)]
        count = len(found[0])
        self.assertTrue(count > 0 and found == [frames[:count] for frames in wanted], f"{count} frames of {form}")
        return count

    def assert_same_files(self, first, second, names=("trajectory.h5md", "thermo.csv", "final.data")):
        for name in names:
            self.assertTrue(self.read(f"{first}/{name}") == self.read(f"{second}/{name}"), name)

    def assert_goes_on_to_the_same_bytes(self, out, form):
        self.run_into(out, *form, *(["--resume"] if (self.folder / out / "checkpoint.h5").exists() else []))
        names = ["trajectory.h5md", "thermo.csv", "final.data", "rdf.csv", "checkpoint.h5"]
        self.assert_same_files(out, self.unbroken(form), names)


class Crashes(TrajectoryTest):
    def test_kills_at_random_moments(self):
        chance = random.Random(1)
        log = self.folder / "out/thermo.csv"
        counts = []
        while len(counts) < KILLS:
            form = FORMS[len(counts) % len(FORMS)]
            some_rows = chance.randrange(len(self.read(self.unbroken(form) + "/thermo.csv")))
            self.remove("out")
            for again in [[], ["--resume"]][:chance.randint(1, 2)]:
                process = self.start("run", "run.toml", "--out", "out", *form, *again)
                while process.poll() is None and not (
                        b"Resuming" in self.read("log") if again else log.exists() and log.stat().st_size >= some_rows):
                    time.sleep(1e-4)
                time.sleep(chance.uniform(0, 0.005 if again else 0.001))
                process.kill()
                self.assertIn(process.wait(), [0, -signal.SIGKILL], self.read("log"))
                count = self.count_right_frames("out", form)
                if count == 301:
                    break  # too late to count as a kill
                counts.append(count)
            self.assert_goes_on_to_the_same_bytes("out", form)
        print(f"{len(counts)} kills left {min(counts)} to {max(counts)} frames, in {len(set(counts))} different counts")

    def fill_disks(self, run_with_room, least):
        counts = []
        for k in range(DISKS):
            form = FORMS[k % len(FORMS)]
            room = least + (self.trajectory(self.unbroken(form)).stat().st_size - least) * k // DISKS
            self.remove("out")
            self.assertRegex(run_with_room(room, form).stderr, r"error: \w+/\S+: cannot be written")
            counts.append(self.count_right_frames("out", form))
            if counts[-1] > 0:
                rows = self.rows("out/thermo.csv")
                self.assertTrue(self.read("out/thermo.csv").endswith(b"\n"))
                # The run learns of a lost frame at the next, and so no frame that was whole is missing.
                self.assertIn(len(rows) - counts[-1], [0, 1, 2])
            self.assert_goes_on_to_the_same_bytes("out", form)
        self.assertGreater(max(counts), 70)
        print(f"{len(counts)} full disks left {min(counts)} to {max(counts)} frames")

    def test_limits_on_the_size_of_files(self):
        self.fill_disks(lambda room, form: self.run_into(
            "out", *form, status=2, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room))), 30_000)

    def test_full_disks(self):
        (self.folder / "disk").mkdir()
        own_mounts = ["unshare", "--map-root-user", "--mount"]
        if subprocess.run([*own_mounts, "mount", "-t", "tmpfs", "tmpfs", self.folder / "disk"]).returncode != 0:
            self.skipTest("this user may not mount a file system of its own")
        self.fill_disks(lambda room, form: self.call(*own_mounts, "sh", "-c", ON_SMALL_DISK, room, PROGRAM, "run",
                                                     "run.toml", "--out", "disk", *form, status=2), 20_000)

    def test_analyses_after_a_full_disk_see_what_a_shorter_run_would(self):
        run = ("run", SOURCE / "tests/faults/h5-disk-full/run.toml", "--set", "engine.threads=1")
        self.cetane(*run, "--out", "full", status=2,
                    preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (512_000, 512_000)))
        self.assertGreater(self.trajectory("full").stat().st_size, 490_000)
        self.cetane(*run, "--out", "short", "--steps", self.in_h5py("full")[SERIES[0]][-1])
        for out in ["full", "short"]:
            self.cetane("analyse", out)
        self.assert_same_files("full", "short", ["trajectory.h5md", "analysis/rdf.csv"])

    def test_a_row_of_thermo_that_does_not_fit_is_left_out(self):
        form = ("--set", "output.trajectory=0")
        self.run_into("out", *form, status=2,
                      preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (50_001, 50_001)))
        self.run_into("whole", *form)
        rows = self.read("out/thermo.csv")
        self.assertTrue(len(rows) > 49_000 and rows.endswith(b"\n") and self.read("whole/thermo.csv").startswith(rows))

    def test_a_power_cut_that_loses_all_since_the_checkpoint(self):
        form = FORMS[0]
        self.run_into("out", *form, "--steps", 100)
        checkpoint, safe = self.read("out/checkpoint.h5"), self.trajectory("out").stat().st_size
        self.run_into("out", *form, "--resume", "--steps", 200)
        self.write("out/checkpoint.h5", checkpoint)
        self.write("out/trajectory.h5md", self.read("out/trajectory.h5md")[:safe] + b"\xa5" * 5000)
        self.assert_goes_on_to_the_same_bytes("out", form)


class Growth(TrajectoryTest):
    def test_readers_of_a_growing_file(self):
        for form in [FORMS[0], FORMS[3]]:
            self.remove("out")
            process = self.start("run", "run.toml", "--out", "out", *form, "--set", "stage.0.steps=100000000",
                                 "--set", "output.checkpoint=0", "--set", "output.thermo=0")
            wait_for(self.trajectory("out").exists, "the trajectory")
            seen, printed = [], []
            while len({frame[0] for frame in seen}) < 20:
                self.assertIsNone(process.poll(), self.read("log"))
                with self.in_mdanalysis("out") as reader:
                    seen.append(as_seen(reader[-1]))
                    reader.rewind()  # which opens the file again, and its datasets in another order
                    seen.append(as_seen(reader[-1]))
                with h5py.File(self.trajectory("out")) as file:
                    time.sleep(0.002)
                    self.assertEqual(len({len(file[name]) for name in SERIES if name in file}), 1)
                printed.append(self.cetane("inspect", self.trajectory("out"), "--frame", -1).stdout)
            process.kill()
            process.wait()
            with self.in_mdanalysis("out") as reader:
                for frame in seen:
                    self.assertEqual(frame, as_seen(reader[int(frame[0])]))
            for text in printed:
                last = int(text.split("frames: ")[1].split()[0].rstrip(",")) - 1
                later = self.cetane("inspect", self.trajectory("out"), "--frame", last).stdout
                self.assertEqual(text.split("units: ", 1)[1], later.split("units: ", 1)[1])

    def test_a_frame_costs_the_same_however_many_there_are(self):
        sizes = []
        for steps in [3000, 6000, 9000]:
            self.run_into("out", "--set", "stage.0.steps=9999", "--set", "output.checkpoint=0", "--steps", steps,
                          "--set", "analysis=[]", *(["--resume"] if sizes else []))
            sizes.append([(self.folder / "out" / name).stat().st_size for name in ["checkpoint.h5", "trajectory.h5md"]])
        checkpoints, trajectories = zip(*sizes)
        self.assertEqual(len(set(checkpoints)), 1)
        for growth in numpy.diff(trajectories):
            self.assertLess(growth / 3000, 32 * 24 + 1500)
        stored = self.in_h5py("out")
        self.assertEqual(list(stored[SERIES[0]]), list(range(9001)))
        # No site jumps, as it would at a frame that the index had lost or misplaced.
        self.assertLess(abs(numpy.diff(stored[GROUP + "position/value"], axis=0)).max(), 0.05)

    def test_going_back_leaves_no_trace_of_later_frames(self):
        """The counts lie around those at which a chunk, a leaf and a root of the index are full."""
        form = (*FORMS[1], "--set", "stage.0.steps=4200", "--set", "output.checkpoint=0", "--set", "output.thermo=0")
        self.run_into("long", *form)
        for frames in [2, 63, 64, 65, 4096, 4097]:
            out = f"to-{frames}"
            self.run_into(out, *form, "--steps", frames - 1)
            short = self.read(out + "/trajectory.h5md")
            shutil.copy(self.trajectory("long"), self.trajectory(out))
            self.run_into(out, *form, "--resume", "--steps", frames - 1)
            self.assertTrue(self.read(out + "/trajectory.h5md") == short, frames)
            self.run_into(out, *form, "--resume")
            self.assert_same_files(out, "long")

    def test_the_units_module_and_the_format(self):
        with h5py.File(self.trajectory(self.unbroken(FORMS[0]))) as file:
            self.assertEqual(list(file["h5md/modules/units"].attrs["version"]), [1, 0])
            self.assertEqual(file["h5md/modules/units"].attrs["system"], b"reduced")
            self.assertEqual(list(file["parameters/format"]), [2])
            for name in ["velocity/step", "box/edges/step"]:
                self.assertIsInstance(file.get(GROUP + name, getlink=True), h5py.HardLink)
                self.assertEqual(file[GROUP + name], file[GROUP + "position/step"])


class Resuming(TrajectoryTest):
    def assert_same_frames(self, first, second):
        numpy.testing.assert_equal(self.in_h5py(first), self.in_h5py(second))

    def test_other_compression_is_obeyed_and_other_velocities_are_refused(self):
        self.run_into("out", "--steps", 100)
        checkpoint = self.read("out/checkpoint.h5")
        refusal = self.run_into("out", "--resume", "--set", "output.velocities=false", status=2).stderr
        mend = refusal.split("go on with ")[1].split()
        for _ in range(2):
            self.write("out/checkpoint.h5", checkpoint)
            self.run_into("out", "--resume", "--set", "output.compress=true", *mend)
            self.assert_same_frames("out", self.unbroken(FORMS[0]))
        with h5py.File(self.trajectory("out")) as file:
            self.assertEqual(file[GROUP + "position/value"].compression, "gzip")

    def test_a_file_that_another_program_has_edited_goes_on(self):
        self.run_into("out", "--steps", 100)
        with h5py.File(self.trajectory("out"), "r+") as file:
            file[GROUP].attrs["remark"] = "x" * 300
            file["h5md/author"].attrs["email"] = "y" * 300
        self.run_into("out", "--resume")
        self.assert_same_frames("out", self.unbroken(FORMS[0]))

    def test_a_file_that_is_not_the_checkpoints_is_refused(self):
        self.run_into("out", "--steps", 100)
        self.run_into("other", "--set", "seed=5")
        own = self.read("out/trajectory.h5md")
        for content, cause in [(self.read("other/trajectory.h5md"), "not the trajectory"), (own[:-9], "shorter")]:
            self.write("out/trajectory.h5md", content)
            self.assertIn(cause, self.run_into("out", "--resume", status=2).stderr)
            self.assertTrue(self.read("out/trajectory.h5md") == content)
        self.trajectory("out").unlink()
        self.assertIn("missing", self.run_into("out", "--resume", status=2).stderr)
        self.run_into("out", "--resume", "--set", "output.trajectory=0")

    def copy_of_format_1(self, out):
        shutil.copytree(SOURCE / "tests/formats/1", self.folder / out)

    def count_a_frame_before_it_is_whole(self, out):
        """As the writer of format 1 did."""
        with h5py.File(self.trajectory(out), "r+") as file:
            for name in SERIES:
                file[name].resize(4, axis=0)
                if "velocity" not in name:
                    file[name][3] = file[name][2]

    def test_a_frame_of_format_1_that_is_not_whole_does_not_count(self):
        self.copy_of_format_1("old")
        self.count_a_frame_before_it_is_whole("old")
        self.assertIn("frames: 3,", self.cetane("inspect", self.trajectory("old")).stdout)

    def test_a_trajectory_of_format_1_goes_on(self):
        def resume(out):
            self.cetane("run", "old/run.toml", "--out", out, "--resume", "--set", "stage.0.steps=80")

        for out in ["old", "sound", "killed"]:
            self.copy_of_format_1(out)
        resume("sound")
        longer = self.in_h5py("sound")
        self.assertEqual(list(longer[SERIES[0]]), [0, 20, 40, 60, 80])
        numpy.testing.assert_equal({name: rows[:3] for name, rows in longer.items()}, self.in_h5py("old"))
        final = MDAnalysis.Universe(str(self.folder / "sound/final.data"), convert_units=False)
        numpy.testing.assert_allclose(longer[GROUP + "velocity/value"][-1], final.atoms.velocities, rtol=1e-6)

        self.count_a_frame_before_it_is_whole("killed")
        self.write("killed/trajectory.h5md", self.read("killed/trajectory.h5md").replace(b"TREE", b"torn"))
        # The second time, the old checkpoint meets the file that the first has rewritten.
        for _ in range(2):
            shutil.copy(self.folder / "old/checkpoint.h5", self.folder / "killed")
            resume("killed")
            self.assert_same_files("killed", "sound")


if __name__ == "__main__":
    unittest.main()
