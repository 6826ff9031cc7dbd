"""Analyses as the program runs them: their values, their notes, and the advice in their errors."""
import re
import shutil
import unittest

from support import SMALL_FILM, SOURCE, ProgramTest

FAULTS = SOURCE / "tests/faults"
BEADS = """units = "lj"
[build]
kind = "film"
chains = [{ length = 5, site = "A", count = 20 }]
width = 7
substrate = { material = "B", layers = 2 }
[[stage]]
steps = 400
timestep = 0.005
[output]
trajectory = 20
"""


def sets(*settings):
    return [word for setting in settings for word in ("--set", setting)]


class AnalysisTest(ProgramTest):
    def run_file(self, path, out, *settings, **options):
        return self.cetane("run", path, "--out", out, *sets("engine.threads=1", *settings), **options)

    def column(self, path, name):
        return [float(value or "nan") for row in self.rows(path) for key, value in row.items()
                if key.split(" ")[0] == name]

    def notes(self, out, name):
        path = self.folder / out / f"{name}.notes.txt"
        return path.read_text() if path.exists() else ""

    def profile_mass(self, out, results=None):
        """In reduced units."""
        data = self.read(f"{out}/final.data").decode()
        (x0, x1), (y0, y1) = (map(float, re.search(rf"(\S+) (\S+) {axis}lo", data).groups()) for axis in "xy")
        path = f"{results or out}/profile.csv"
        heights = self.column(path, "z")
        return sum(self.column(path, "density")) * (heights[1] - heights[0]) * (x1 - x0) * (y1 - y0)


class Results(AnalysisTest):
    def test_adsorption_sees_one_state_whatever_its_origin_and_image_flags(self):
        for name in ["middle", "edge", "flags"]:
            self.run_file(FAULTS / "adsorption-periodic-z/run.toml", name, f"system.read={name}.data")
            self.assertEqual(self.column(f"{name}/adsorption.csv", "adsorbed_chains"), [2, 2, 2])

    def test_profiles_add_up_to_the_mass(self):
        for name, mass in [("film", 600), ("chain", 10)]:
            self.run_file(FAULTS / f"profile-drops-sites/{name}.toml", name)
            self.assertAlmostEqual(self.profile_mass(name), mass, places=4)

    def test_a_run_far_shorter_than_its_chains_relax_says_so_everywhere(self):
        self.run_file(FAULTS / "error-bars/run.toml", "out")
        warning = "too short to tell the errors of rg2"
        self.assertIn(warning, self.notes("out", "chains"))
        self.assertIn(warning, self.read("out/report.html").decode())
        self.assertIn(" or more<", self.read("out/report.html").decode())
        self.assertIn("no surface across z", self.notes("out", "pressure"))
        self.assertEqual(list(self.rows("out/chains.csv")[0])[:4], ["sites", "chains", "rg2 (Å²)", "rg2_error (Å²)"])
        self.assertIn("chains: the run is too short", self.cetane("analyse", "out", "--kind", "chains").stderr)

    def test_running_longer_ends_the_warning(self):
        self.write("run.toml", """units = "lj"
            build = { kind = "melt", force_field = "lennard-jones", chains = [{ length = 1, count = 150 }] }
            stage = { steps = 1000, timestep = 0.005, thermostat = { temperature = 1.5, time = 0.1 } }
            analysis = { kind = "pressure", every = 50, from = 500, surfaces = 0 }""")
        self.run_file("run.toml", "out")
        self.assertIn("run longer", self.notes("out", "pressure"))
        self.cetane("run", "run.toml", "--out", "out", "--resume", *sets("engine.threads=1", "stage.steps=25000"))
        self.assertFalse((self.folder / "out/pressure.notes.txt").exists(), self.notes("out", "pressure"))
        self.assertGreater(self.column("out/pressure.csv", "pressure_error")[0], 0)

    def test_there_is_no_droplet_in_a_film_or_once_it_has_spread(self):
        for name, cause in [("film", "spans the box"), ("wet", "spread flat")]:
            self.run_file(FAULTS / f"contact-angle/{name}.toml", name)
            self.assertRegex(self.notes(name, "contact-angle"), "there is no droplet.*" + cause)
            self.assertEqual(set(self.rows(f"{name}/contact-angle.csv")[0].values()), {""})

    def test_a_substrate_that_moves_is_no_liquid(self):
        self.write("run.toml", BEADS + '[[analysis]]\nkind = "profile"\n[[analysis]]\nkind = "adsorption"\n')
        for motion in ["tethered", "mobile"]:
            self.run_file("run.toml", motion, f"build.substrate.motion={motion}")
            self.cetane("analyse", motion)
            for results in [motion, f"{motion}/analysis"]:
                self.assertAlmostEqual(self.profile_mass(motion, results), 100, places=4)
                self.assertIn("leaves out B", self.notes(results, "profile"))
                self.assertIn("takes B", self.notes(results, "adsorption"))
        self.cetane("analyse", "mobile", "--out", "both", *sets('analysis.0.types=["A", "B"]'))
        self.assertGreater(self.profile_mass("mobile", "both"), 120)

    def test_a_wall_serves_as_a_substrate(self):
        wall = '{side="zlo", style="lj93", position=-0.5, epsilon=1, sigma=1, cutoff=3}'
        self.run_file(FAULTS / "profile-drops-sites/chain.toml", "out", f"forces.wall={wall}", "output.trajectory=1",
                      'analysis={kind="adsorption", distance=2.5}')
        self.cetane("analyse", "out")
        for results in ["out", "out/analysis"]:
            self.assertEqual(self.column(f"{results}/adsorption.csv", "length")[::2], [2, 8])
            self.assertIn("wall at z = -0.5", self.notes(results, "adsorption"))

    def test_a_lid_is_no_substrate(self):
        self.write("run.toml", BEADS.replace('substrate = { material = "B", layers = 2 }', "lid = true"))
        refused = self.run_file("run.toml", "out", "analysis.kind=adsorption", status=2)
        self.assertIn("a wall that is no lid", refused.stderr)
        self.run_file("run.toml", "out", "analysis.kind=adsorption",
                      'forces.wall={side="zlo", style="lj93", position=-1.0123456789, epsilon=1, sigma=1, cutoff=3}')
        self.assertIn("from the wall at z = -1.012\n", self.notes("out", "adsorption"))

    def test_a_box_that_is_still_settling_is_named_until_its_frames_are_left_out(self):
        self.write("run.toml", """units = "lj"
            analysis = [{ kind = "pressure", every = 20, surfaces = 0 }, { kind = "rdf", range = 2 },
                        { kind = "pressure", name = "later", every = 20, surfaces = 0, from = 4000 }]
            [build]
            kind = "melt"
            force_field = "lennard-jones"
            chains = [{ length = 1, count = 200 }]
            density = 0.5
            [[stage]]
            steps = 40000
            timestep = 0.005
            thermostat = { temperature = 1.5 }
            barostat = { pressure = 3, time = 1 }""")
        self.run_file("run.toml", "out")
        for name in ["pressure", "rdf"]:
            self.assertRegex(self.notes("out", name), r"has not settled: its volume falls by [23]\d")
        self.assertNotIn("settled", self.notes("out", "later"))

    def test_a_stop_anywhere_leaves_the_same_bytes(self):
        run_file = SOURCE / "tests/formats/1/analyses/run.toml"
        longer = sets("stage.0.steps=700")
        self.cetane("run", run_file, "--out", "whole", *longer)
        self.cetane("run", run_file, "--out", "parts", "--steps", 3, *longer)
        for steps in [37, 640, 700]:
            self.cetane("run", run_file, "--out", "parts", "--resume", "--steps", steps, *longer)
        files = [{path.name: path.read_bytes() for path in (self.folder / out).iterdir()
                  if path.suffix in (".csv", ".txt")} for out in ["whole", "parts"]]
        self.assertGreater(len(files[0]), 10)
        self.assertEqual(files[0], files[1])

    def test_every_analysis_in_a_checkpoint_of_format_1_goes_on(self):
        shutil.copytree(SOURCE / "tests/formats/1/analyses", self.folder / "old")
        self.cetane("run", "old/run.toml", "--out", "old", "--resume")
        self.cetane("run", "old/run.toml", "--out", "new")
        for name in ["profile", "chains", "adsorption", "msd", "rdf", "pressure", "forces", "contact-angle"]:
            self.assertNotIn("earlier release", self.notes("old", name))
            old, new = self.rows(f"old/{name}.csv"), self.rows(f"new/{name}.csv")
            self.assertEqual(len(old), len(new))
            # The errors come from other blocks.
            pairs = [(a[key], b[key]) for a, b in zip(old, new) for key in b if "_error" not in key]
            numbers = [(float(a), float(b)) for a, b in pairs if re.match(r"-?\d", b)]
            self.assertGreater(len(numbers), 2, name)
            for a, b in numbers:
                self.assertAlmostEqual(a, b, delta=1e-6 * (1 + abs(b)), msg=name)
        self.assertIn("first 18 frames were measured by an earlier release", self.notes("old", "with-plane"))


class Trajectories(AnalysisTest):
    def assert_same_forces(self, first, second):
        for ours, theirs in zip(self.column(f"{first}/forces.csv", "fz"), self.column(f"{second}/forces.csv", "fz"),
                                strict=True):
            self.assertAlmostEqual(ours, theirs, delta=1e-6 * (1 + abs(theirs)))

    def test_a_trajectory_has_its_own_forces_and_others_are_named(self):
        tip = "forces.tip={centre=[3, 3, 6], radius=3, stiffness=1, velocity=[0, 0, -1]}"
        made = ["build.substrate.motion=tethered", "build.lid=true", tip, "precision=double",
                'forces.tether={types="A", stiffness=0.01}', "build.substrate.epsilon=4"]
        self.write("run.toml", BEADS + '[[analysis]]\nkind = "forces"\n[[analysis]]\nkind = "profile"\n')
        self.run_file("run.toml", "out", *made, "analysis.0.every=20")
        self.assertEqual([(row["on"], row["what"]) for row in self.rows("out/forces.csv")],
                         [("external 1", "tether"), ("external 2", "wall"), ("external 3", "tip"),
                          ("external 4", "tether")])
        self.assertGreater(self.column("out/forces.csv", "fz")[2], 0.1)
        self.cetane("analyse", "out", "--out", "own", *sets("engine.threads=1"))
        same = self.cetane("analyse", "out", "--out", "same", "--run", "run.toml", *sets(*made))
        self.assertNotIn("made with", same.stderr)
        for results in ["own", "same"]:
            self.assert_same_forces(results, "out")
        self.cetane("analyse", "out", "--out", "other", "--run", "run.toml", *sets(*made[:-1]))
        self.assertRegex(self.notes("other", "forces"), "its model has 'pair 1 2 .* lj 4 1' where this has .* lj 1 1'")

    def test_a_run_that_went_on_from_a_result_has_its_model_too(self):
        made = ["build.substrate.motion=tethered", "forces.cutoff=2", "precision=double"]
        self.run_file(self.write("run.toml", BEADS), "first", *made)
        self.write("next.toml", 'units = "lj"\nprecision = "double"\nsystem.read = "first"\n'
                   'analysis = [{ kind = "profile" }, { kind = "forces", every = 20 }]\n'
                   + BEADS[BEADS.index("[[stage"):])
        self.run_file("next.toml", "out")
        self.cetane("analyse", "out")
        self.assertAlmostEqual(self.profile_mass("out", "out/analysis"), 100, places=4)
        self.assert_same_forces("out/analysis", "out")
        done = self.cetane("analyse", "out", "--kind", "forces", "--run", "run.toml", *sets(*made))
        self.assertNotIn("made with", done.stderr)

    def test_a_trajectory_of_format_1_is_held_to_its_run_file_and_keeps_its_sites(self):
        shutil.copytree(SOURCE / "tests/formats/1/brush", self.folder / "old")
        self.assertIn("name the run file with --run", self.cetane("analyse", "old", status=2).stderr)
        with_run = ["analyse", "old", "--run", "old/run.toml"]
        self.assertNotIn("the forces are those", self.cetane(*with_run).stderr)
        self.assertIn("build.substrate.epsilon is 1; for the trajectory it was 0.2",
                      self.cetane(*with_run, *sets("build.substrate.epsilon=1")).stderr)
        self.cetane("run", "old/run.toml", "--out", "old", "--resume")
        self.assertNotIn("the forces are those", self.cetane(*with_run).stderr)


class FormatOne(AnalysisTest):
    def resume(self, sample, *flags):
        if not (self.folder / sample).exists():
            shutil.copytree(SOURCE / "tests/formats/1" / sample, self.folder / sample)
        return self.cetane("run", f"{sample}/run.toml", "--out", sample, "--resume", *flags)

    def test_forces_without_the_pull_of_rigid_bonds_are_left_out(self):
        self.assertIn("all 21 frames were measured by an earlier release", self.resume("brush", "--steps", 20).stderr)
        self.assertIn("was wrong for this system", self.notes("brush", "forces"))
        self.resume("brush")
        self.assertRegex(self.notes("brush", "forces"), "the first 21 frames .* are left out")
        self.assertEqual([row["what"] for row in self.rows("brush/forces.csv")], ["frozen", "tether"])

    def test_the_displacement_of_a_brush_goes_on_with_its_substrate(self):
        self.resume("brush")
        self.assertIn("follows only the substrate, Au", self.notes("brush", "msd"))
        self.assertNotIn("earlier release", self.notes("brush", "msd"))
        self.assertEqual(self.column("brush/msd.csv", "time"), [20, 40, 80])

    def test_pressures_with_evaporated_molecules_are_left_out(self):
        self.resume("vapour")
        self.assertRegex(self.notes("vapour", "pressure"), "the first 11 frames .* are left out")
        # The three that stay are at rest, and the one in flight would give 0.025.
        self.assertEqual(self.column("vapour/pressure.csv", "pzz"), [0])


class Advice(AnalysisTest):
    def test_the_advice_on_keys_works(self):
        self.write("run.toml", BEADS.replace("steps = 400", "steps = 2"))
        grafted = "build.chains.0.grafted=true"
        for number, (bad, advice, mend) in enumerate([
                (['analysis={kind="rdf", range=50}'], r"`range` to (\S+)", "analysis.range={}"),
                (['analysis={kind="rdf", bin=1e-9}'], r"`bin` of (\S+) or more", "analysis.bin={}"),
                (['analysis=[{kind="chains"}, {kind="chains"}]'], "a `name` of its own", "analysis.1.name=again"),
                (['analysis={kind="msd", types="B-none"}'], "or one of '(A)'", "analysis.types={}"),
                (['analysis={kind="msd"}', grafted], "all their types in `types`", 'analysis.types=["A", "A-anchor"]'),
                (['analysis={kind="adsorption", substrate=["A", "B"]}'], "in `substrate`", "analysis.substrate=B")]):
            found = re.search(advice, self.run_file("run.toml", f"bad{number}", *bad, status=2).stderr)
            self.assertIsNotNone(found, bad)
            self.run_file("run.toml", f"good{number}", *bad, mend.format(*found.groups()))

    def test_a_key_of_another_kind_is_refused(self):
        self.write("run.toml", BEADS)
        for kind, key in [("chains", "types"), ("profile", "range"), ("forces", "substrate"), ("msd", "bin")]:
            failed = self.run_file("run.toml", "out", f'analysis={{kind="{kind}", {key}=1}}', status=2)
            self.assertRegex(failed.stderr, f"unknown key.*{key}")

    def test_analyse_obeys_every_and_from(self):
        self.run_file(self.write("run.toml", BEADS), "out", 'analysis={kind="chains", every=60, from=100}',
                      "precision=double")
        self.assertIn(": 5 frames", self.cetane("analyse", "out").stdout)
        self.assertEqual(self.rows("out/analysis/chains.csv"), self.rows("out/chains.csv"))
        self.assertIn(": 7 frames", self.cetane("analyse", "out", "--from", 0).stdout)
        rounded = self.cetane("analyse", "out", *sets("analysis.every=30"))
        self.assertIn("every 40 steps and not every 30", rounded.stderr)
        afresh = self.cetane("analyse", "out", "--kind", "chains")
        self.assertIn(": 21 frames", afresh.stdout)
        self.assertIn("starts from the defaults", afresh.stderr)
        last = re.search(r"give --from (\d+)", self.cetane("analyse", "out", "--from", 390, status=2).stderr)[1]
        self.assertIn(": 1 frames", self.cetane("analyse", "out", "--from", last).stdout)

    def test_analyse_refuses_or_names_what_it_cannot_obey(self):
        self.run_file(self.write("run.toml", BEADS), "out", "build.chains.0.count=15")
        pressure = ["analyse", "out", "--kind", "pressure"]
        for flags, cause in [(sets("forces.cutoff=2"), "with --run"), (["--from=-1"], "0 or more"),
                             (sets("engine.treads=1"), "did you mean"),
                             (["--from", 1, *sets("analysis.0.from=2")], "give one"),
                             (["--run", "run.toml"], "with the same --set")]:
            self.assertIn(cause, self.cetane(*pressure, *flags, status=2).stderr)
        done = self.cetane(*pressure, "--run", "run.toml",
                           *sets("build.chains.0.count=15", "forces.cutoff=2", "output.thermo=1"))
        self.assertIn("the trajectory was made with others", done.stderr)
        self.assertIn("'output.thermo=1' changes nothing", done.stderr)

    def test_a_trajectory_without_velocities_has_no_temperature(self):
        self.write("run.toml", SMALL_FILM + 'velocities = false\n[[analysis]]\nkind = "profile"\n')
        self.run_file("run.toml", "out")
        self.assertIn("output.velocities = true", self.cetane("analyse", "out").stderr)
        self.assertEqual({row["temperature (K)"] + row["vx (Å/fs)"] for row in self.rows("out/analysis/profile.csv")},
                         {""})
        done = self.cetane("analyse", "out", "--kind", "pressure")
        self.assertIn("lack their kinetic part", done.stderr)
        self.run_file("run.toml", "again", "output.velocities=true")
        self.assertNotIn("velocities", self.cetane("analyse", "again").stderr)


if __name__ == "__main__":
    unittest.main()
