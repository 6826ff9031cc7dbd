"""Exported stages mean in their peer what they mean in Cetane, and what cannot be exported is refused."""
import math
import re
import unittest

from peers import IN_GROMACS, SCALES, PeerTest, as_options
from support import SOURCE

FAULTS = SOURCE / "tests/faults"
OPEN_Z = "system.periodic=[true,true,false]"
WALL = 'forces.wall={style="lj93", side="zlo", position=-0.8, epsilon=1, sigma=1, cutoff=2.5}'
TIP = "forces.tip={centre=[0,0,0], radius=1, stiffness=1}"
TETHER = "forces.tether={types=[3], stiffness=1}"
HEAT = "stage.0.thermostat={temperature=1, time=0.1}"
SQUEEZE = "stage.0.barostat={pressure=1}"
STRETCH = "stage.0.strain={rate=[0.1,0,0]}"
DRIVE = "stage.0.drive={types=[3], velocity=[1,0,0]}"
HOLD = "stage.0.guide={types=[3], velocity=[0,0,0]}"
LIMIT = "stage.0.limit={distance=0.01}"
STYLES = ["csvr", "langevin", "nose-hoover", "rescale"]


def bath(style, temperature, time, stage=0):
    return f'stage.{stage}.thermostat={{style="{style}", temperature={temperature}, time={time}}}'


class Stages(PeerTest):
    def final_temperatures(self, run_file, *settings, units="lj"):
        found = {"lammps": self.in_lammps(run_file, *settings)[-1][-1]["Temp"]}
        if not any("rescale" in setting for setting in settings):
            found["gromacs"] = self.in_gromacs(run_file, *settings)[-1][-1]["Temperature"] / IN_GROMACS[units][1]
        return found

    def test_thermostats_heat_a_gas_at_their_rate(self):
        """From 1 towards 2. The noise of 4,096 sites is 1.3%, and a time that is off by two changes 10% or more."""
        for units, style, after in [("lj", "csvr", 2 - math.exp(-1)), ("real", "csvr", 2 - math.exp(-1)),
                                    ("lj", "langevin", 2 - math.exp(-2)), ("metal", "langevin", 2 - math.exp(-2))]:
            *_, time, temperature, _ = SCALES[units]
            found = self.final_temperatures(self.gas(units), bath(style, 2 * temperature, time), units=units)
            for peer, value in found.items():
                with self.subTest(peer=peer, units=units, style=style):
                    self.assert_close(value, after * temperature, 0.04)

    def test_nose_hoover_has_the_same_time(self):
        """A liquid heated from 1 to 1.5 is at 1.4 by the end. With one link, or a period of `time`, it passes 2."""
        run_file = FAULTS / "gmx-nose-hoover/run.toml"
        ours = self.in_cetane(run_file)[-1]["temperature"]
        for value in self.final_temperatures(run_file).values():
            self.assert_close(value, ours, 0.12)
        self.assertIn("chain", self.notes)
        # A gas has no noise.
        settings = [bath("nose-hoover", 2, 0.3)]
        ours = self.in_cetane(self.gas(), *settings)[-1]["temperature"]
        for value in self.final_temperatures("gas.toml", *settings).values():
            self.assert_close(value - 1, ours - 1, 0.03)

    def test_times_of_a_few_steps_run_in_gromacs(self):
        for style in STYLES[:3]:
            with self.subTest(style):
                self.in_gromacs(self.chains(), bath(style, 1, 0.006), "stage.0.barostat={pressure=1, time=0.008}",
                                "stage.0.barostat.compressibility=0.001", "forces.cutoff=2.5")
                self.assertIn("-maxwarn", self.notes)

    def test_a_fast_barostat_leaves_rigid_bonds_whole_in_gromacs(self):
        self.write("melt.toml", """units = "real"
            build = { kind = "melt", chains = [{ length = 8, count = 60 }] }
            forces.cutoff = 9
            stage = [{ steps = 300, timestep = 2, thermostat.temperature = 300, barostat.pressure = 1 }]""")
        self.export("gromacs", "melt.toml", ["stage.0.barostat.time=20"])
        advised = re.search(r"until LINCS fails; give it a `time` of (\S+)", self.notes)[1]
        for style, time in [("csvr", 100), ("nose-hoover", advised), ("langevin", advised)]:
            last = self.in_gromacs("melt.toml", f"stage.0.barostat.time={time}", f"stage.0.thermostat.style={style}")
            self.assert_close(last[0][-1]["Temperature"], 300, 0.2)
        self.assertNotIn("LINCS", self.notes)

    def test_ramps(self):
        for style in STYLES:
            found = self.final_temperatures(self.gas(), bath(style, [1, 2], 0.1), "stage.0.steps=300")
            for peer, value in found.items():
                with self.subTest(peer=peer, style=style):
                    self.assert_close(value, 2, 0.06)

    def test_cooling_to_zero(self):
        for style in ["csvr", "langevin"]:
            for peer, value in self.final_temperatures(self.gas(), bath(style, 0, 0.1)).items():
                with self.subTest(peer=peer, style=style):
                    self.assertLess(value, 0.001)

    def test_rescaling_counts_the_same_degrees_of_freedom(self):
        for plane, settings in [(False, []), (False, ["system.frozen=[3]"]), (False, [OPEN_Z, WALL]), (True, [])]:
            with self.subTest(plane=plane, settings=settings):
                run_file, settings = self.chains(plane=plane, terms=2), [bath("rescale", 2, 0.02), *settings]
                ours = self.in_cetane(run_file, *settings)[-1]
                theirs = self.in_lammps(run_file, *settings)[0][-1]
                self.assert_close(theirs["KinEng"], ours["kinetic"], 1e-6)
                self.assert_close(theirs["Temp"], 2, 1e-6)

    def test_stochastic_rescaling_is_canonical_in_lammps(self):
        """The variance of the temperature is 2 T² over the degrees of freedom. 4,000 draws give it to 3%."""
        self.export("lammps", self.chains(terms=0), [bath("csvr", 2, 0.002), "stage.0.steps=4000", "forces.cutoff=0.5"]
                    + [f"forces.pair.{k}.epsilon=0" for k in range(3)])
        self.write(self.out + "/in.lammps", self.read(self.out + "/in.lammps").replace(b"thermo 1000", b"thermo 1"))
        temperatures = [row["Temp"] for row in self.run_lammps()[0][20:]]
        mean = sum(temperatures) / len(temperatures)
        self.assert_close(mean, 2, 0.01)
        self.assert_close(sum((value - mean)**2 for value in temperatures) / len(temperatures), 2 * 4 / 447, 0.1)

    def test_a_thermostat_in_a_plane_and_on_frozen_sites(self):
        for style in STYLES[:3]:
            with self.subTest(style):
                settings = [bath(style, 3, 0.05), "stage.0.steps=1000"]
                self.in_lammps(self.chains(plane=True, terms=2), *settings, "stage.0.thermostat.axes=xy",
                               "stage.0.barostat={pressure=0.5, time=2}", "forces.cutoff=2")
                atoms = re.search(r"Atoms.*\n\n((?:.+\n)+)", self.read(self.out + "/final.data").decode()).group(1)
                self.assertEqual({float(line.split()[5]) for line in atoms.splitlines()}, {0})
                found = self.final_temperatures(self.chains(), *settings, "system.frozen=[3]")
                for value in found.values():
                    self.assert_close(value, 3, 0.25)

    def test_barostats_bring_a_gas_to_their_pressure(self):
        for units, style in [("lj", "csvr"), ("real", "langevin"), ("metal", "nose-hoover"), ("lj", "rescale")]:
            with self.subTest(units=units, style=style):
                *_, time, temperature, pressure = SCALES[units]
                settings = [bath(style, temperature, 0.2 * time), "stage.0.steps=1000",
                            f"stage.0.barostat={{pressure={0.2 * pressure}, time={time}}}",
                            f"stage.0.barostat.compressibility={5 / pressure}"]
                self.assert_close(self.in_lammps(self.gas(units), *settings)[0][-1]["Press"], 0.2 * pressure, 0.1)
                self.assertIn("compressibility", self.notes)
                if style != "rescale":
                    theirs = self.in_gromacs("gas.toml", *settings)[0][-1]["Pressure (bar)"]
                    self.assert_close(theirs / IN_GROMACS[units][2], 0.2 * pressure, 0.1)

    def test_a_barostat_under_a_ramp(self):
        for style in STYLES[:3]:
            with self.subTest(style):
                settings = [bath(style, [1, 1.3], 0.17), "stage.0.steps=600",
                            "stage.0.barostat={pressure=0.2, time=0.7, compressibility=5}"]
                last = self.in_gromacs(self.gas(), *settings)[0][-1]
                self.assert_close(last["Temperature"] / IN_GROMACS["lj"][1], 1.3, 0.05)
                self.assert_close(last["Pressure (bar)"] / IN_GROMACS["lj"][2], 0.2, 0.1)

    def test_a_barostat_alone_runs_in_lammps(self):
        (first, last), = self.in_lammps(self.gas(), "stage.0.barostat={pressure=0.2, time=2}")
        self.assertGreater(last["Press"], 1.1 * first["Press"])

    def test_a_minimisation_ends_at_its_force(self):
        settings = ["stage=[{minimise={iterations=5000, force=0.5}}]", "system.frozen=[3]"]
        self.in_lammps(self.chains(), *settings)
        self.assertIn("force tolerance", self.log)
        length = float(re.search(r"two-norm initial, final = \S+ (\S+)", self.log).group(1))
        self.assertTrue(0.25 < length / math.sqrt(125) <= 0.5, length)
        self.in_gromacs(self.chains("real"), *settings)
        largest = float(re.search(r"converged to Fmax.*\n.*\nMaximum force *= *(\S+)", self.log).group(1))
        self.assertTrue(0.25 < largest / 41.84 <= 0.5, largest)

    def test_each_stage_goes_on_from_the_last(self):
        stages = ("stage=[{steps=200, timestep=0.002, thermostat={style='langevin', temperature=3, time=0.05}}, "
                  "{steps=20, timestep=0.001}, {minimise=20}, {minimise=5}, {steps=0, timestep=0.002}, "
                  "{steps=10, timestep=0.002, thermostat={temperature=[3,2]}}, {steps=10, timestep=0.002, "
                  "thermostat={temperature=2}}]")
        for frozen in ["[]", "[3]"]:
            settings = [stages, "system.frozen=" + frozen]
            lammps, gromacs = self.in_lammps(self.chains(), *settings), self.in_gromacs("chains.toml", *settings)
            self.assertEqual([rows[-1]["Step"] for rows in lammps[4:]], [220, 230, 240])
            self.assertEqual([len(lammps), len(gromacs)], [7, 7])
            for rows, name in [(lammps, "PotEng"), (gromacs, "Potential")]:
                for before, after in zip(rows, rows[1:]):
                    self.assertAlmostEqual(after[0][name], before[-1][name], delta=0.01)
            self.assert_close(lammps[4][0]["Temp"], 3, 0.25)
            self.assert_close(gromacs[4][0]["Temperature"], 3 * IN_GROMACS["lj"][1], 0.05)

    def test_a_melt_is_minimised_and_then_held_at_its_pressure(self):
        stages = self.in_gromacs(FAULTS / "gmx-comm-mode/run.toml", "stage.1.steps=400", "stage.1.thermostat.time=100",
                                 program="gmx")
        self.assertLess(stages[1][0]["Potential"], stages[0][0]["Potential"])
        self.assert_close(stages[1][-1]["Temperature"], 350, 0.1)

    def test_what_is_left_out_is_named(self):
        self.export("lammps", self.chains(), ["output.thermo=5", 'analysis={kind="chains"}'])
        for name in ["analyses", "`output`", "`engine`", "`precision`"]:
            self.assertIn(name, self.notes)

    def test_a_drift_is_kept_or_named(self):
        run_file = self.write("drift.toml", self.read(self.chains()).replace(b"temperature = 1\n", b""))
        self.write("chains.data", self.read("chains.data").decode() + "\nVelocities\n\n"
                   + "".join(f"{k} 2 {(-1)**k} 0\n" for k in range(1, 151)))
        settings = [bath("rescale", 1, 0.02)]
        self.assert_close(self.in_lammps(run_file, *settings)[0][-1]["KinEng"],
                          self.in_cetane(run_file, *settings)[-1]["kinetic"], 1e-6)
        self.in_lammps(run_file, *settings, OPEN_Z, WALL)
        self.assertIn("drifts", self.notes)
        self.in_gromacs(run_file)
        self.assertIn("drifts", self.notes)


class Refusals(PeerTest):
    def assert_refused(self, target, run_file, settings, cause, advice):
        message = self.cetane("export", run_file, "--to", target, "--out", "refused",
                              *as_options(["engine.threads=1", *settings]), status=2).stderr
        self.assertRegex(message, f"^(note: .*\n)*error: .*{re.escape(cause)}.*; .*{re.escape(advice)}.*\n$")
        self.assertFalse((self.folder / "refused").exists())

    def assert_taken_out(self, target, cases):
        """Each mend takes the last setting out."""
        for settings, cause, advice in cases:
            with self.subTest(target=target, cause=cause):
                self.assert_refused(target, self.chains(), settings, cause, advice)
                self.export(target, "chains.toml", settings[:-1])

    def test_what_neither_has_is_taken_out(self):
        for target in ["lammps", "gromacs"]:
            self.assert_taken_out(target, [
                (["stage.0.stadium={centre=[3,3], half_axes=[2,2], damping=1}"], "stadium", "take it out"),
                ([HEAT, OPEN_Z, "stage.0.barostat={pressure=1, axes='z'}"], "open axis", "take the barostat out"),
                ([OPEN_Z, "stage.0.strain={rate=[0,0,0.1]}"], "strain along an open axis", "a rate of 0"),
                ([HEAT, SQUEEZE, STRETCH], "second barostat or strain", "keep one"),
                ([HEAT, "system.frozen=[3]", SQUEEZE], "frozen sites", "take the barostat out")])

    def test_what_lammps_lacks_is_taken_out(self):
        swing = "stage.0.guide={types=[3], axes='x', amplitude=[0.1,0,0], period=1}"
        self.assert_taken_out("lammps", [
            ([TETHER, STRETCH], "strain with tethers", "take it out"),
            ([HEAT, TIP, SQUEEZE], "barostat with a tip", "take the barostat out"),
            (["system.frozen=[3]", DRIVE, STRETCH], "drive in a box that changes", "take out the strain"),
            ([swing, STRETCH], "swings in a box that changes", "the strain"),
            ([HEAT, SQUEEZE, LIMIT], "limit beside a barostat", "its own stage"),
            ([LIMIT, swing], "limit on sites that a guide moves", "out of its `types`"),
            ([HOLD, "stage.0.momentum={rotation=true}"], "on guided sites", "out of its `types`"),
            (["stage.0.momentum={every=0}", "stage.0.momentum.keep_energy=true"], "only once", "out `keep_energy`"),
            (["stage.0.pair_strength=0.5", "forces.truncation=spline"], "pair_strength", 'truncation = "shift"')])

    def test_controls_that_gromacs_lacks_go_to_lammps(self):
        for settings, cause in [
                ([TIP], "a tip"), (["system.frozen=[3]", DRIVE], "drive"), ([LIMIT], "limit"),
                ([HEAT, "stage.0.thermostat.axes=xy"], "some axes"), (["stage.0.pair_strength=[0,1]"], "ramp"),
                (["stage.0.guide={types=[3], velocity=[1,0,0]}"], "guide that does more than hold"),
                ([HEAT, "stage.0.barostat={pressure=[1,2]}"], "ramp of the pressure"),
                ([HEAT, SQUEEZE, "stage.0.barostat.axes=xz"], "z together with x or y"),
                ([HEAT, SQUEEZE, "stage.0.barostat.axes=xy", OPEN_Z], "beside an open axis"),
                ([HEAT, SQUEEZE, HOLD], "beside a guide"), (["stage.0.momentum={types=[1]}"], "leaves some"),
                (["stage.0.momentum={axes='x'}"], "momentum with `axes`"), (["stage.0.velocity={scale=2}"], "velocity"),
                (["stage=[{minimise=5, body_force={force=[1,0,0], types=[3]}}]"], "body_force in a minimisation")]:
            with self.subTest(cause):
                self.assert_refused("gromacs", self.chains(), settings, cause, "export to LAMMPS")
                self.in_lammps("chains.toml", *settings)

    def test_what_gromacs_lacks_goes_to_lammps(self):
        for plane, settings, cause in [
                (True, [], "two dimensions"), (False, [OPEN_Z, WALL], "a wall"),
                (False, ["forces.truncation=force-shift"], "force-shift"),
                (False, ['forces.bonds={style="fene", coefficients={1=[30,1.5,1,1], 2=[30,1.5,1,1]}}'], "FENE"),
                (False, ["forces.special=[0,0,0.5]", "forces.cutoff=2"], "special weight"),
                (False, ['forces.angles={style="cosine", coefficients={1=[1], 2=[2]}}'], "cosine"),
                (False, ['forces.torsions={style="harmonic", coefficients={1=[1,1,6], 2=[1,1,1]}}'], "fifth degree"),
                (False, ["forces.pair.0.cutoff=2"], "own cutoff")]:
            with self.subTest(cause):
                run_file = self.chains(plane=plane, terms=2 if plane else 3)
                self.assert_refused("gromacs", run_file, settings, cause, "export to LAMMPS")
                self.in_lammps(run_file, *settings)

    def test_the_other_mends(self):
        mie = 'forces.pair=[' + ", ".join(f'{{types=[{a},{b}], style="mie", epsilon=1, sigma=1}}'
                                          for a in [1, 2, 3] for b in range(a, 4)) + "]"
        self.assert_refused("gromacs", self.chains(), [mie], "other than Lennard-Jones", "export to LAMMPS")
        halves = "stage=[{steps=1500000000, timestep=0.002}, {steps=1500000000, timestep=0.002}]"
        self.assert_refused("lammps", "chains.toml", ["stage.0.steps=3000000000"], "count of steps", "split the stage")
        self.export("lammps", "chains.toml", [halves])
        for target, settings, cause, advice, mend in [
                ("lammps", [mie, "forces.tail=true"], "tail", "forces.tail = false", "forces.tail=false"),
                ("gromacs", ["forces.cutoff=3.25"], "half the box", "shorten forces.cutoff", "forces.cutoff=3.2"),
                ("gromacs", [bath("rescale", 1, 0.1)], "rescale", '"csvr"', "stage.0.thermostat.style=csvr"),
                ("gromacs", ["stage.0.barostat={pressure=1}"], "without a thermostat", "add a thermostat",
                 "stage.0.thermostat={temperature=1}")]:
            with self.subTest(cause):
                self.assert_refused(target, "chains.toml", settings, cause, advice)
                getattr(self, "in_" + target)("chains.toml", *settings, mend)


if __name__ == "__main__":
    unittest.main()
