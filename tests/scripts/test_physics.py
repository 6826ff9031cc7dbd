"""Small studies with known answers, each of which a release once got wrong."""
import json
import math
import shutil
import statistics
import unittest

from support import SOURCE, ProgramTest

FAULTS = SOURCE / "tests/faults"


def settings(*pairs):
    return [word for pair in pairs for word in ("--set", pair)]


class Study(ProgramTest):
    def run_file(self, name, *pairs, out="out", more=(), **options):
        return self.cetane("run", FAULTS / name, "--out", out, *settings("engine.threads=1", *pairs), *more, **options)

    def column(self, heading, name="out/thermo.csv"):
        return [float(row[heading]) for row in self.rows(name)]

    def mean_of_second_half(self, heading):
        values = self.column(heading)
        return statistics.mean(values[len(values) // 2:])


class Promises(Study):
    def test_no_pair_is_missed_after_a_drive(self):
        self.run_file("drive-stops-misses-pair/run.toml", "engine.skin=1")
        self.assertAlmostEqual(self.column("pair")[-1], -0.029188, delta=2e-6)

    def test_a_barostat_beside_frozen_sites_resumes_to_the_same_bytes(self):
        for name, stop, end in [("resume-barostat-frozen", 500, 1500), ("resume-refused", 3000, 4000)]:
            self.run_file(name + "/run.toml", out=name, more=["--steps", end])
            self.run_file(name + "/run.toml", out=name + "-broken", more=["--steps", stop])
            self.run_file(name + "/run.toml", out=name + "-broken", more=["--steps", end, "--resume"])
            for file in ["final.data", "thermo.csv"]:
                self.assertEqual(self.read(f"{name}/{file}"), self.read(f"{name}-broken/{file}"))

    def test_a_site_that_meets_nothing_changes_nothing(self):
        folder = FAULTS / "stiff-pair-coarsens-all"
        self.write("plain.data", (folder / "system.data").read_text().replace("2 10000.0 1.0", "2 1.0 1.0"))
        command = ["energy", folder / "run.toml", "--json", "--set"]
        forces = [json.loads(self.cetane(*command, f"system.read={data}").stdout)
                  for data in [self.folder / "plain.data", "system.data", "tiny-sigma.data"]]
        self.assertEqual(forces[1], forces[0])
        self.assertEqual(forces[2], forces[0])


class RigidBonds(Study):
    def test_an_anchor_and_a_plate_feel_their_chain(self):
        self.run_file("rigid-anchor-force/run.toml")
        self.assertAlmostEqual(self.column("fx (ε/σ)", "out/forces.csv")[0], 8, delta=0.1)
        heights = []
        for rigid in ["true", "false"]:
            self.run_file("rigid-anchor-force/load.toml", "forces.bonds.rigid=" + rigid, out=rigid)
            anchor = self.read(rigid + "/final.data").decode().split("Atoms # molecular")[1].split()
            heights.append(float(anchor[5]) + 20 * int(anchor[8]) - 5)
        # The pull of 2 against the chain's friction of 4 and the plate's of 0.4, for a time of 100. The chain
        # spends some of that on swinging up by 2.5, and all five masses on gathering speed. The noise is 0.64.
        for height in heights:
            self.assertAlmostEqual(height, (200 - 4 * 2.5 - 5 * 2 / 4.4) / 4.4, delta=3 * 0.64)

    def test_straight_and_stiff_chains_run(self):
        self.run_file("rigid-straight-chain/run.toml")
        self.assertAlmostEqual(self.column("total")[-1] / self.column("total")[0], 1, delta=1e-3)
        self.run_file("rigid-straight-chain/semiflexible.toml", out="stiff")
        self.assertAlmostEqual(self.column("temperature", "stiff/thermo.csv")[-1], 1, delta=0.25)

    def test_redundant_bonds_are_not_counted(self):
        for style in ["langevin", "csvr"]:
            self.run_file("rigid-redundant-dof/run.toml", "stage.0.thermostat.style=" + style, "stage.0.steps=4000")
            # 64 rigid squares in a plane.
            self.assertAlmostEqual(self.mean_of_second_half("kinetic") / (64 * 3 / 2), 1, delta=0.06)
            self.assertAlmostEqual(self.mean_of_second_half("temperature"), 1, delta=0.06)
            shutil.rmtree(self.folder / "out")


class Ensembles(Study):
    def test_pairs_and_tail_add_up_alike_at_any_cutoff(self):
        self.cetane("convert", FAULTS / "shift-plus-tail/run.toml", "melt.data", "--set", "engine.threads=1")
        self.write("run.toml", 'units = "real"\nsystem.read = "melt.data"')
        whole = self.energy("run.toml", *settings("forces.cutoff=21", "forces.truncation=none"))
        for cutoff in [10, 14, 21]:
            shifted = self.energy("run.toml", "--set", f"forces.cutoff={cutoff}")
            self.assertLess(shifted["tail"], 0)
            self.assertAlmostEqual(shifted["pair"] + shifted["tail"], whole["pair"] + whole["tail"], delta=14)

    def test_a_stiff_solid_has_its_own_fluctuations_at_any_compressibility(self):
        for compressibility in [1e-4, 1e-5]:
            self.run_file("barostat-stiff/run.toml", f"stage.0.barostat.compressibility={compressibility}",
                          "stage.0.steps=5000")
            self.assertAlmostEqual(statistics.stdev(self.column("density")[30:]), 0.028, delta=0.006)
            shutil.rmtree(self.folder / "out")

    def test_a_barostat_cannot_squeeze_a_tethered_substrate(self):
        name = "barostat-tethered-substrate/run.toml"
        self.assertIn("tethered sites span it", self.run_file(name, status=2).stderr)

    def test_strain_takes_every_step(self):
        for steps in [9, 19]:
            self.run_file("strain-drops-last-steps/run.toml", f"stage.0.steps={steps}", out=steps)
            self.assertAlmostEqual(self.column("volume", f"{steps}/thermo.csv")[-1] / 100, 10 + 0.05 * steps, places=9)

    def test_an_overstretched_bond_is_mended_as_advised(self):
        name = "fene-minimise-first/run.toml"
        advice = self.run_file(name, status=2).stderr
        self.assertNotIn("minimise first", advice)
        self.assertIn('forces.bonds = { style = "harmonic", coefficients = { 1 = [K, length] } }', advice)
        self.run_file(name, 'forces.bonds={ style = "harmonic", coefficients = { 1 = [100, 0.97] } }')
        self.run_file(name, f"system.read={self.folder / 'out'}",
                      'forces.bonds={ style = "fene", coefficients = { 1 = [30, 1.5, 1, 1] } }', out="fene")
        least = min(4 * (r**-12 - r**-6) + 1 - 15 * 1.5**2 * math.log(1 - (r / 1.5)**2)
                    for r in (k / 1000 for k in range(900, 1000)))
        self.assertAlmostEqual(self.column("bond", "fene/thermo.csv")[0], least, delta=1e-3)


class Evaporation(Study):
    def test_vapour_that_has_left_counts_in_nothing(self):
        done = self.run_file("evaporation/run.toml", "output.trajectory=0", "stage.0.steps=90000")
        self.assertRegex(done.stderr, r"note: \d+ molecules have left")
        self.assertGreater(json.loads(self.read("out/summary.json"))["evaporated_molecules"], 30)
        result = self.rows("out/pressure.csv")[0]
        tension, error = (float(value) for key, value in result.items() if key.startswith("surface_tension"))
        self.assertLess(error, 0.05)
        self.assertAlmostEqual(tension, 0.582, delta=3 * math.hypot(error, 0.009))
        self.assertAlmostEqual(self.mean_of_second_half("temperature"), 0.7, delta=0.012)
        liquid = [row for row in self.rows("out/profile.csv") if float(row["density (m/σ³)"]) > 0.7]
        self.assertAlmostEqual(statistics.mean(float(row["temperature (ε/k)"]) for row in liquid), 0.7, delta=0.012)

        self.write("in.lammps", "units lj\nboundary p p f\natom_style molecular\npair_style lj/cut 2.5\n"
                                "read_data out/final.data\n")
        self.assertIn("1092 atoms", self.call("lmp", "-in", "in.lammps", "-log", "none").stdout)
        self.write("next.toml", 'units = "lj"\nsystem.read = "out"\n[[stage]]\nsteps = 0\ntimestep = 1')
        self.cetane("run", "next.toml", "--out", "next")
        self.assertEqual(self.column("volume", "next/thermo.csv")[0], self.column("volume")[-1])


class Columns(Study):
    def test_every_column_of_thermo_has_a_meaning_and_a_unit(self):
        self.run_file("barostat-stiff/run.toml", "stage.0.steps=0")
        columns = json.loads(self.read("out/thermo.csv-metadata.json"))["tableSchema"]["columns"]
        self.assertEqual([column["titles"] for column in columns], list(self.rows("out/thermo.csv")[0]))
        self.assertEqual(self.read("out/thermo.csv").splitlines()[0],
                         (SOURCE / "tests/formats/1/thermo.csv").read_bytes().splitlines()[0] + b",coulomb,improper")
        units = {column["titles"]: column["schema:unitText"] for column in columns[1:]}
        self.assertEqual([units[name] for name in ["time", "pair", "pxy", "volume"]], ["fs", "kcal/mol", "atm", "Å³"])
        manual = (SOURCE / "docs/file-formats.md").read_text()
        self.assertEqual([name for name in units if f"`{name}`" not in manual], [])


if __name__ == "__main__":
    unittest.main()
