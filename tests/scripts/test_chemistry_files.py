"""Charges, impropers, listed pairs, constraints and metals pass through run files, data files and results whole."""
import json
import math
import re
import unittest

import ase.io
import h5py
import MDAnalysis

from peers import ONE_THREAD, as_options, chains_data, data_section
from reading import ReaderTest, changed

COEFFICIENTS = """
Pair Coeffs # lj/charmm/coul/long

1 0.6 3.0 0.3 2.8
2 0.4 3.2 0.1 2.6
3 0.5 3.4 0.5 3.4

Bond Coeffs # hybrid

1 harmonic 8 4
2 morse 40 0.4 3.9

Angle Coeffs # hybrid

1 charmm 20 115 2 6.5
2 cosine/squared 25 110

Dihedral Coeffs # charmm

1 0.7 3 60 0.5
2 0.4 1 180 1

Improper Coeffs # hybrid

1 harmonic 3 150
2 cvff 0.8 -1 2
"""
RUN = """units = "real"
precision = "double"
[system]
read = "s.data"
[forces]
cutoff = 10
[[stage]]
steps = 4
timestep = 0.5
[output]
trajectory = 2
[engine]
threads = 1
"""
CHARGES = {"1": 0.2, "2": -0.45, "3": 0.3}
SWITCH = ["forces.truncation=charmm-switch", "forces.switch_start=8"]
PLAIN = "forces.coulomb.method=plain"
GOLD = 'forces.metals={ style = "sutton-chen", elements = { 3 = "Au" } }'
SUM = ('forces.pair={ types = [1, 2], style = "sum", parts = [{ style = "buckingham", a = 900, rho = 0.4, c = 30 }, '
       '{ style = "lj/expand", epsilon = 0.2, sigma = 3, delta = 0.1, cutoff = 6 }, '
       '{ style = "table", file = "bond.csv", cutoff = 5 }] }')
MODELS = {
    "slab": [*SWITCH, "system.periodic=[true, true, false]", "forces.coulomb={ accuracy = 1e-4, dielectric = 2 }",
             "forces.bonds.rigid=[1]"],
    "tables": [SUM, 'forces.bonds.coefficients.2=["table", "bond.csv"]',
               'forces.impropers.coefficients.1=["signed", 3, -150]',
               'forces.coulomb={ method = "debye", screening = 0.2, cutoff = 9, special = [0, 0.5, 0], shift = true }'],
    "metal": [GOLD, "forces.angles.rigid=[2]", 'forces.coulomb={ method = "reaction-field", outer_dielectric = 40 }']}
# What --resume must refuse for each.
CHANGES = {"slab": ["forces.switch_start=7", "forces.coulomb.accuracy=1e-3", "forces.bonds.rigid=[2]",
                    "system.charges.3=0.1", "forces.listed_pairs.coefficients.1=[1, 3, 1]"],
           "tables": ["forces.coulomb.screening=0.3", 'forces.impropers.coefficients.1=["signed", 3, 150]'],
           "metal": ["forces.metals.elements.3=Ag", "forces.angles.rigid=[1]"]}


def all_atom_data():
    """The chains with charges, an improper on each dihedral's atoms, and coefficients."""
    text = chains_data(4, 14)
    rows = re.search(r"Dihedrals\n\n((?:.+\n)+)", text)[1]
    text = re.sub(r"^(\d+ \d+ (\d) )(?=\S+\.\S+ \S+ \S+$)", lambda row: f"{row[1]}{CHARGES[row[2]]} ", text,
                  flags=re.MULTILINE)
    return changed(text, ("2 dihedral types\n", "2 dihedral types\n50 impropers\n2 improper types\n"),
                   ("\nAtoms # molecular", COEFFICIENTS + "\nAtoms # full")) + "\nImpropers\n\n" + rows


class ChemistryFiles(ReaderTest):
    def setUp(self):
        super().setUp()
        self.write("s.data", all_atom_data())
        self.write("run.toml", RUN)
        self.write("bond.csv", "r,energy\n" + "".join(f"{k / 10},{0.5 * (k / 10 - 4)**2}\n" for k in range(5, 80)))

    def in_lammps(self, data, *styles):
        self.write("in.lammps", "\n".join([
            "units real", "atom_style full", *styles, f"read_data {data}",
            "thermo_style custom evdwl ecoul elong ebond eangle edihed eimp", "thermo_modify format float %.14g",
            "run 0", ""]))
        log = self.call("lmp", "-in", "in.lammps", "-log", "none", env=ONE_THREAD).stdout
        pair, near, far, *bonded = map(float, re.search(r"E_impro *\n(.*)", log)[1].split())
        return {"pair": pair, "coulomb": near + far, **dict(zip(["bond", "angle", "torsion", "improper"], bonded))}

    def test_what_would_mislead_is_refused_before_the_run_or_named(self):
        def told(status, *settings):
            options = [word for setting in settings for word in ["--set", setting]]
            self.runs = getattr(self, "runs", 0) + 1
            return self.cetane("run", "run.toml", "--out", f"told{self.runs}", *options, status=status).stderr
        self.assertIn("check that its unit", told(2, "forces.coulomb.splitting=3.1"))
        self.assertIn("stage.0.forces: for types 1 and 1", told(
            2, 'stage.0.forces={ truncation = "force-switch", switch_start = 8, '
            'pair = [{ types = [1, 1], epsilon = 1, sigma = 3, cutoff = 7 }] }'))
        self.assertIn("without their repulsion", told(0, "system.frozen=[3]"))
        self.assertIn("chosen anew", told(0, "stage.0.strain={ rate = [0.1, 0, 0] }"))
        self.assertNotIn("splitting 0.05", told(
            0, 'forces.coulomb={ method = "damped-shifted", splitting = 0.05 }', "stage.0.forces.coulomb.method=none",
            'stage.1={ steps = 1, timestep = 0.5, forces = { coulomb = { method = "mesh" } } }'))

    def test_a_data_file_means_what_it_does_to_lammps_and_so_does_the_result(self):
        bonded = ["bond_style hybrid harmonic morse", "angle_style hybrid charmm cosine/squared",
                  "dihedral_style charmm", "improper_style hybrid harmonic cvff"]
        # LAMMPS takes a bonded pair out of the Ewald sum only inside the cutoff, and these 1-4 pairs span over 10 Å.
        theirs = self.in_lammps("s.data", "pair_style lj/charmm/coul/long 8 10 12", "pair_modify table 0",
                                "kspace_style ewald 1e-9", *bonded)
        ours, notes = self.accepted("run.toml", *SWITCH, "forces.coulomb.accuracy=1e-8")
        self.assertIn("make 50 listed 1-4 pairs", notes)
        for term, value in theirs.items():
            # LAMMPS's erfc is right to about 1e-7.
            self.assertAlmostEqual(ours[term], value, delta=2e-3 if term == "coulomb" else 1e-8, msg=term)
        self.assertAlmostEqual(ours["potential"], sum(ours.values()) - ours["potential"], 9)

        self.cetane("run", "run.toml", "--out", "out", "--set", "forces.truncation=none", "--set", PLAIN)
        last = self.rows("out/thermo.csv")[-1]
        theirs = self.in_lammps("out/final.data", "pair_style lj/cut/coul/cut 10", *bonded)
        for term in ["bond", "angle", "torsion", "improper"]:
            self.assertAlmostEqual(float(last[term]), theirs[term], 8, term)
        self.assertIn("Coulomb energy", self.read("out/report.html").decode())

    def test_the_rows_of_other_pair_styles(self):
        bonded = ["bond_style zero nocoeff", "angle_style zero nocoeff", "dihedral_style zero nocoeff",
                  "improper_style zero nocoeff", "pair_modify mix arithmetic"]
        unweighted = changed(all_atom_data(), ("60 0.5", "60 0"), ("180 1", "180 0"))
        pairs = [(a, b) for a in [1, 2, 3] for b in range(a, 4)]
        for style, section, settings in [
                ("lj/expand 9", "Pair Coeffs # lj/expand\n\n1 0.6 3 0.1 9\n2 0.4 3.2 0.4 8\n3 0.5 3.4 0 7\n", []),
                ("buck 10", "PairIJ Coeffs # buck\n\n" + "".join(f"{a} {b} {900 * a} 0.4 {30 * b}\n" for a, b in pairs),
                 []),
                ("lj/gromacs 8 10", "PairIJ Coeffs # lj/gromacs\n\n"
                 + "".join(f"{a} {b} {a / 4} {3 + b / 9} 7 9\n" for a, b in pairs),
                 ["forces.truncation=force-switch", "forces.switch_start=7", "forces.cutoff=9"])]:
            with self.subTest(style):
                self.write("s.data", re.sub(r"Pair Coeffs.*\n\n(.+\n)+", section, unweighted))
                ours, _ = self.accepted("run.toml", "system.ignore_charges=true", "forces.truncation=none", *settings)
                theirs = self.in_lammps("s.data", "pair_style " + style, *bonded)
                self.assertAlmostEqual(ours["pair"], theirs["pair"], 6)

    def test_results_keep_the_whole_model(self):
        for name, settings in MODELS.items():
            with self.subTest(name):
                options = as_options(settings)
                self.cetane("run", "run.toml", "--out", name, *options)
                last = self.rows(name + "/thermo.csv")[-1]
                self.cetane("convert", name + "/checkpoint.h5", name + ".data")
                self.assertEqual(self.read(name + ".data"), self.read(name + "/final.data"))
                self.cetane("convert", name + "/trajectory.h5md", name + "-frame.data")
                for source in [name, name + "-frame.data"]:
                    energy, _ = self.accepted(self.write("on.toml", f'units = "real"\n[system]\nread = "{source}"\n'))
                    for term, value in energy.items():
                        # The slab is chosen anew.
                        is_near = name == "slab" and term in ["coulomb", "potential"]
                        self.assertAlmostEqual(value, float(last[term]), delta=0.1 if is_near else 1e-7, msg=term)
                self.assertLess(max(map(len, self.read(name + "/final.data").splitlines())), 250)

                parted = ["run", "run.toml", "--out", name + "-parted", *options]
                self.cetane(*parted, "--steps", 2)
                for change in CHANGES[name]:
                    self.assertIn("the physics has changed",
                                  self.cetane(*parted, "--resume", "--set", change, status=2).stderr)
                self.cetane(*parted, "--resume")
                for file in ["final.data", "thermo.csv"]:
                    self.assertEqual(self.read(f"{name}-parted/{file}"), self.read(f"{name}/{file}"))
        summary = json.loads(self.read("slab/summary.json"))
        self.assertEqual(summary["mesh"].keys(), {"splitting", "points", "order", "error", "slab"})

    def test_other_programs_find_the_charges(self):
        self.cetane("run", "run.toml", "--out", "out", "--set", PLAIN)
        charges = [row[2] for row in data_section(all_atom_data(), "Atoms").values()]
        universe = MDAnalysis.Universe(str(self.folder / "out/final.data"), str(self.folder / "out/trajectory.h5md"))
        self.assertEqual([round(float(charge), 6) for charge in universe.atoms.charges], charges)
        self.assertEqual(len(universe.impropers), 50)
        with h5py.File(self.folder / "out/trajectory.h5md") as file:
            self.assertEqual(list(file["particles/trajectory/charge"]), charges)
        for name in ["s.xyz", "s.dump"]:
            self.cetane("convert", "s.data", name)
        self.assertEqual(list(ase.io.read(self.folder / "s.xyz").get_initial_charges()), charges)
        rows = self.read("s.dump").decode().split("element q\n")[1].splitlines()
        self.assertEqual([float(row.split()[-1]) for row in rows], charges)
        ase.io.write(self.folder / "back.xyz", ase.io.read(self.folder / "s.xyz"))
        for name in ["s.data", "back.xyz"]:
            table = self.cetane("inspect", name, "--all").stdout.split("vz charge\n")[1]
            self.assertEqual([float(row.split()[-1]) for row in table.splitlines()], charges)

    def test_charges_by_type_and_the_settings_of_stages(self):
        plain, _ = self.accepted("run.toml", PLAIN)
        doubled = [f"system.charges.{kind}={2 * charge}" for kind, charge in CHARGES.items()]
        self.assertAlmostEqual(self.accepted("run.toml", PLAIN, *doubled)[0]["coulomb"], 4 * plain["coulomb"], 7)
        self.assertEqual(self.accepted("run.toml", "system.ignore_charges=true")[0]["coulomb"], 0)
        staged, _ = self.accepted("run.toml", "forces.coulomb={ dielectric = 4, order = 5 }", "stage.0." + PLAIN)
        self.assertAlmostEqual(staged["coulomb"], plain["coulomb"] / 4, 7)

    def test_hydrogen_and_water_are_found_by_their_masses(self):
        light = [PLAIN, "system.masses.1=1"]
        flexible, _ = self.accepted("run.toml", *light)
        self.assertGreater(flexible["bond"], 1)
        self.assertEqual(self.accepted("run.toml", *light, "forces.bonds.rigid=hydrogen")[0]["bond"], 0)
        energy, notes = self.accepted("run.toml", *light, "forces.angles.rigid=water")
        self.assertEqual(energy, flexible)
        self.assertIn("no angle is such", notes)

    def test_lammps_table_files(self):
        places = [2 + k / 100 for k in range(901)]
        rows = "".join(f"{k} 0 {math.exp(4 - r)} {math.exp(4 - r)}\n" for k, r in enumerate(places, 1))
        self.write("t.table", f"# UNITS: real\n\nOTHER\nN 2\n\n1 1 0 0\n2 2 0 0\n\nDECAY\nN 901 R 2 11\n\n{rows}")
        table = 'forces.pair={ types = [3, 3], style = "table", file = "t.table", section = "DECAY" }'
        form = f'forces.pair={{ types = [3, 3], style = "buckingham", a = {math.exp(4)}, rho = 1, c = 0 }}'
        self.write("s.data", changed(all_atom_data(), ("\nBond Coeffs", "\n# cetane lj/cut pair 1 3 0.5 3.2\n"
                                                       "# cetane lj/cut pair 2 3 0.5 3.2\n\nBond Coeffs")))
        self.assertAlmostEqual(self.accepted("run.toml", table, PLAIN)[0]["pair"],
                               self.accepted("run.toml", form, PLAIN)[0]["pair"], 6)
        self.assertIn("name one that it has", self.refused("run.toml", table.replace("DECAY", "DECOY")))

    def test_notes(self):
        for settings, note in [([], "forces.coulomb is not set"),
                               (["system.ignore_charges=true", "system.charges.1=0.1"], "forces.coulomb is not set"),
                               ([PLAIN], 'forces.truncation = "charmm-switch"'),
                               ([PLAIN, "forces.special=[0, 0, 0.5]"], "on top of the third special weight"),
                               ([PLAIN, "forces.switch_start=8"], "unless forces.truncation is a switch"),
                               ([PLAIN, "forces.coulomb.accuracy=1e-3"], "does nothing for the method plain"),
                               ([PLAIN, "system.ignore_charges=true"], "the system has no charges"),
                               ([PLAIN, GOLD], "type 3 keeps its mass of 28"),
                               (["system.ignore_charges=true", "stage.0.electric_field.field=[0, 0, 1]"],
                                "both charged and mobile")]:
            with self.subTest(note):
                self.assertIn(note, self.accepted("run.toml", *settings)[1])

    def test_the_advice_of_each_refusal_works(self):
        debye = "forces.coulomb.method=debye"
        for wrong, advice, mended in [
                ([debye], "give the inverse of the Debye length", [debye, "forces.coulomb.screening=0.1"]),
                (["forces.bonds.rigid=[3]"], "from 1 to 2", ["forces.bonds.rigid=[2]"]),
                (['forces.bonds.coefficients.1=["table"]'], '["table", FILE]',
                 ['forces.bonds.coefficients.1=["table", "bond.csv"]']),
                ([GOLD, "forces.metals.file=Au.eam"], "leave it out", [GOLD]),
                ([GOLD, "forces.metals.style=funcfl", "forces.metals.file=Au.eam"], "check its name",
                 [GOLD, "forces.metals.style=funcfl", "forces.metals.file=Au_u3.eam"]),
                (["stage.0.forces.angles.rigid=[2]"], "make them rigid in [forces]", ["forces.angles.rigid=[2]"])]:
            with self.subTest(advice):
                self.assertIn(advice, self.refused("run.toml", PLAIN, *wrong))
                self.accepted("run.toml", PLAIN, *mended)
        self.write("s.data", changed(all_atom_data(), ("2 cvff 0.8 -1 2", "2 fourier 1 2 3 4")))
        self.assertIn("in LAMMPS's sense", self.refused("run.toml"))
        self.accepted("run.toml", PLAIN, 'forces.impropers.coefficients.2=["cvff", 1, 1, 2]')


if __name__ == "__main__":
    unittest.main()
