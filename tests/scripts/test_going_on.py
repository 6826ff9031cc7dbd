"""Going on from a result keeps the whole model, unless the run file changes it."""
import shutil
import unittest

from support import SOURCE, ProgramTest

FAULTS = SOURCE / "tests/faults/continue-final-data"
NEXT = 'units = "{}"\nsystem.read = "{}"\n[[stage]]\nsteps = {}\ntimestep = {}\n'

EVERYTHING = """units = "real"
[build]
kind = "film"
force_field = "opls-ua"
chains = [{ length = 6, count = 30 }]
substrate = { cells = [6, 6], layers = 2, motion = "tethered" }
[forces]
cutoff = 9.0
truncation = "spline"
spline_start = 0.9
special = [0, 0, 0.25]
pair = [{ types = ["CH3", "Au"], style = "morse", depth = 0.3, alpha = 1.2, r0 = 3.8, cutoff = 8.0 },
        { types = ["CH3", "CH3"], style = "mie", epsilon = 0.2, sigma = 3.8, n = 14 },
        { types = ["CH3", "CH2"], style = "table", file = "table.txt" }]
wall = { style = "lj1043", side = "zhi", position = 26, epsilon = 0.1, sigma = 3, cutoff = 20 }
tip = { centre = [12, 12, 22], radius = 9, stiffness = 0.1, velocity = [0, 0, -0.004], start = 40, stop = 600 }
tether = { types = ["CH3"], stiffness = 0.05 }
[[stage]]
steps = 200
timestep = 2
[output]
thermo = 100
trajectory = 100
"""


class GoingOn(ProgramTest):
    def go_on(self, source, *settings, units="real", steps=0, timestep=2, status=0):
        shutil.rmtree(self.folder / "next", ignore_errors=True)
        self.write("next.toml", NEXT.format(units, source, steps, timestep))
        sets = [word for setting in settings for word in ("--set", setting)]
        return self.cetane("run", "next.toml", "--out", "next", *sets, status=status).stderr

    def assert_alike(self, row, wanted, share=1e-5):
        for name in list(wanted)[3:]:
            self.assertAlmostEqual(float(row[name]), float(wanted[name]), delta=share * (10 + abs(float(wanted[name]))),
                                   msg=name)

    def run_everything(self, *more):
        table = "".join(f"{r / 10} {0.6 * ((39 / r) ** 12 - (39 / r) ** 6)}\n" for r in range(20, 95))
        self.write("table.txt", table)
        self.cetane("run", self.write("first.toml", EVERYTHING), "--out", "first", *more)
        (self.folder / "table.txt").unlink()
        return self.rows("first/thermo.csv")

    def test_a_film_and_a_melt_of_beads_go_on_as_they_were(self):
        for first, following, kept in [("first", "next", "an open z, type 3 frozen, rigid bonds"),
                                       ("kg-first", "kg-next", "special [0, 1, 1]")]:
            self.cetane("run", FAULTS / f"{first}.toml", "--out", first, "--steps", 100)
            done = self.cetane("run", FAULTS / f"{following}.toml", "--out", following, "--steps", 0,
                               "--set", f"system.read={self.folder / first}/final.data")
            self.assertIn(kept, done.stderr)
            self.assert_alike(self.rows(following + "/thermo.csv")[0], self.rows(first + "/thermo.csv")[-1])

    def test_two_halves_make_the_whole_run_from_any_result(self):
        whole = self.run_everything()
        self.assertTrue(all(float(whole[-1][name]) != 0 for name in ["wall", "external", "pair"]))
        shutil.rmtree(self.folder / "first")
        self.run_everything("--steps", 100)
        self.cetane("convert", "first/checkpoint.h5", "checkpoint.data")
        self.cetane("convert", "first/trajectory.h5md", "frame.data")
        self.cetane("convert", "first/final.data", "again.data")
        for source in ["first", "checkpoint.data", "frame.data", "again.data"]:
            self.go_on(source, steps=100)
            # A frame has 32 bits.
            self.assert_alike(self.rows("next/thermo.csv")[-1], whole[-1], 0.05 if source == "frame.data" else 1e-3)

    def test_the_run_file_holds_over_the_model(self):
        last = self.run_everything()[-1]

        def start(*settings):
            self.go_on("first", *settings)
            return {name: float(value) for name, value in self.rows("next/thermo.csv")[0].items()}

        self.assertEqual(start("forces.wall=[]")["wall"], 0)
        self.assertEqual(start("forces.tip=[]", "forces.tether=[]")["external"], 0)
        self.assertEqual(start("forces.tip=[]", 'forces.tether={types=["CH3", "Au"], stiffness=1}')["external"], 0)
        self.assertGreater(start("forces.tip=[]", 'forces.tether={types=["CH3"], stiffness=1}')["external"], 0)
        same_wall = 'forces.wall={style="lj1043", side="zhi", position=26, epsilon=0.1, sigma=3, cutoff=20}'
        self.assertAlmostEqual(start(same_wall)["wall"], float(last["wall"]))
        self.assertGreater(start("forces.bonds.rigid=false", "forces.bonds.coefficients.1=[1, 1]")["bond"], 10)
        self.assertGreater(start("forces.cutoff=7")["pair"], float(last["pair"]) + 1)
        self.assertLess(start('system.frozen=["Au"]')["kinetic"], 0.8 * float(last["kinetic"]))

    def test_what_cannot_go_on_says_how_it_can(self):
        self.run_everything()
        self.assertRegex(self.go_on("frist", status=2), r"^error: .*frist cannot be opened.*\n$")
        self.assertIn("is in real units", self.go_on("first", units="lj", status=2))
        self.assertIn("table ends at 9.4", self.go_on("first", "forces.cutoff=11", status=2))
        self.assertIn("forces.tether", self.go_on("first", "system.replicate=[2, 1, 1]", status=2))
        self.go_on("first", "system.replicate=[2, 1, 1]", 'forces.tether={types=["CH3", "Au"], stiffness=1}')
        (self.folder / "first/final.data").unlink()
        self.assertIn("cetane convert first/checkpoint.h5 state.data", self.go_on("first", status=2))
        self.cetane("convert", "first/checkpoint.h5", "state.data")
        self.go_on("state.data")
        self.write("state.data", self.read("state.data").replace(b"model cutoff 9", b"model cutoff nine"))
        self.assertRegex(self.go_on("state.data", status=2), r"state.data:\d+: .*'nine'")

    def test_a_final_state_of_format_1_says_what_it_lacks(self):
        shutil.copytree(SOURCE / "tests/formats/1", self.folder / "old")
        self.assertIn("--resume the earlier run", self.go_on("old", "forces.cutoff=1.1224", units="lj"))
        self.cetane("run", "old/run.toml", "--out", "old", "--resume")
        self.assertIn("special [0, 1, 1]", self.go_on("old", units="lj"))


class FormatOne(ProgramTest):
    """Each folder holds what release 4b5c28a left after 20 steps, and in `whole.csv` its rows up to step 40."""

    def test_built_systems_resume_with_the_model_that_they_began_with(self):
        samples = sorted((SOURCE / "tests/formats/1/built").iterdir())
        self.assertGreaterEqual(len(samples), 4)
        for sample in samples:
            with self.subTest(sample.name):
                shutil.copytree(sample, self.folder / sample.name)
                resume = ["run", sample / "run.toml", "--out", sample.name, "--resume"]
                self.assertIn("seed", self.cetane(*resume, "--set", "seed=5", status=2).stderr)
                self.assertIn("build.temperature", self.cetane(*resume, "--set", "build.temperature=1.5",
                                                               status=2).stderr)
                self.cetane(*resume, "--steps", 30)
                self.cetane(*resume)
                row, wanted = self.rows(sample.name + "/thermo.csv")[-1], self.rows(sample.name + "/whole.csv")[-1]
                # With a tail, the pair energy was shifted then.
                pairs = "tail" if float(wanted["tail"]) != 0 else "pair"
                for name in ["step", "kinetic", pairs, "bond", "angle", "torsion", "external", "volume"]:
                    self.assertAlmostEqual(float(row[name]), float(wanted[name]),
                                           delta=1e-3 * (1 + abs(float(wanted[name]))), msg=name)


if __name__ == "__main__":
    unittest.main()
