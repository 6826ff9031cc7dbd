"""Each bonded style gives the energy and the forces of the program that defines it."""
import json
import math
import random
import re
import unittest

from peers import ONE_THREAD
from support import ProgramTest

MOLECULES = 24
EDGE = 40
SECTIONS = {"bond": ("Bonds", 2), "angle": ("Angles", 3), "torsion": ("Dihedrals", 4), "improper": ("Impropers", 4)}
# For each kind of table: its points and its function.
TABLES = {"bond": ([0.8 + 0.002 * k for k in range(801)], lambda r: 50 * (r - 1.5)**2 - 20 * (r - 1.5)**3),
          "angle": ([k / 4 for k in range(721)], lambda theta: 3 * math.cos(math.radians(2 * theta))),
          "torsion": ([k / 2 - 180 for k in range(720)], lambda phi: math.exp(math.sin(math.radians(phi - 25))))}


def positions():
    """Molecules of four sites, whose torsions go once round."""
    draw = random.Random(1)
    for number in range(MOLECULES):
        phi = 2 * math.pi * (number + 0.3) / MOLECULES
        corner = [5 + 10 * (number // 3**axis % 3) for axis in range(3)]
        for at in [(-0.5, 1.4, 0), (0, 0, 0), (1.5, 0, 0), (2, 1.4 * math.cos(phi), 1.4 * math.sin(phi))]:
            yield [round(a + b + draw.uniform(-0.15, 0.15), 2) for a, b in zip(corner, at)]


def data_file(kind, types):
    """With one term of that kind on each molecule."""
    section, size = SECTIONS[kind]
    return (f"Terms\n\n{4 * MOLECULES} atoms\n1 atom types\n{MOLECULES} {section.lower()}\n"
            f"{types} {section.lower()[:-1]} types\n\n" + "".join(f"0 {EDGE} {axis}lo {axis}hi\n" for axis in "xyz")
            + "\nMasses\n\n1 12\n\nAtoms # molecular\n\n"
            + "".join(f"{k + 1} {k // 4 + 1} 1 {x} {y} {z}\n" for k, (x, y, z) in enumerate(positions()))
            + f"\n{section}\n\n"
            + "".join(f"{k + 1} {k % types + 1} " + " ".join(str(4 * k + n + 1) for n in range(size)) + "\n"
                      for k in range(MOLECULES)))


class BondedStyles(ProgramTest):
    def in_cetane(self, kind, forms):
        self.write("terms.data", data_file(kind, len(forms)))
        rows = ", ".join(f"{k} = {json.dumps(form)}" for k, form in enumerate(forms, 1))
        self.write("run.toml", 'units = "real"\nprecision = "double"\n[system]\nread = "terms.data"\n'
                   "[forces]\ncutoff = 3\npair = {types = [1, 1], epsilon = 0, sigma = 1}\n"
                   f"{kind}s = {{coefficients = {{{rows}}}}}\n[engine]\nthreads = 1\n")
        found = json.loads(self.cetane("energy", "run.toml", "--json").stdout)
        return found["energy"][kind], [found["forces"][str(k + 1)] for k in range(4 * MOLECULES)]

    def in_lammps(self, kind, style, rows):
        word = "dihedral" if kind == "torsion" else kind
        self.write("in.lammps", "units real\natom_style molecular\nread_data terms.data\n"
                   f"pair_style zero 8\npair_coeff * *\n{word}_style {style}\n"
                   + "".join(f"{word}_coeff {k} {' '.join(map(str, row))}\n" for k, row in enumerate(rows, 1))
                   + "dump 1 all custom 1 forces.txt fx fy fz\ndump_modify 1 sort id format float %.14g\n"
                   'run 0\nprint "energy $(pe:%.14g)"\n')
        log = self.call("lmp", "-in", "in.lammps", env=ONE_THREAD).stdout
        return (float(re.search(r"^energy (\S+)", log, re.MULTILINE)[1]),
                [list(map(float, row.split())) for row in self.read("forces.txt").decode().splitlines()[9:]])

    def assert_agree(self, ours, theirs, share):
        self.assertAlmostEqual(ours[0], theirs[0], delta=share * abs(theirs[0]))
        self.assertEqual(len(ours[1]), len(theirs[1]))
        largest = max(math.hypot(*force) for force in theirs[1])
        self.assertLess(max(map(math.dist, ours[1], theirs[1])), share * largest)

    def test_formulas_against_lammps(self):
        for kind, forms in [
                ("bond", [["morse", 60, 2, 1.4], ["harmonic", 300, 1.5]]),
                ("angle", [["charmm", 35, 110, 20, 2.3], ["cosine/squared", 25, 115], ["cosine", 3]]),
                ("torsion", [["charmm", 1.5, 3, 50, 0], ["opls", 1, -0.3, 2, 0.4]]),
                ("improper", [["harmonic", 10, 35], ["cvff", 2, -1, 2], ["harmonic", 3, 180], ["cvff", 1, 1, 5]])]:
            with self.subTest(kind):
                ours = self.in_cetane(kind, forms)
                styles = " ".join(sorted({form[0] for form in forms}))
                self.assert_agree(ours, self.in_lammps(kind, "hybrid " + styles, forms), 1e-9)

    def test_tables_against_lammps(self):
        for kind, (places, energy) in TABLES.items():
            with self.subTest(kind):
                self.write("ours.txt", "".join(f"{at} {energy(at)}\n" for at in places))
                self.write("theirs.txt", f"OWN\nN {len(places)}\n\n" + "".join(
                    f"{k} {at} {energy(at)} {(energy(at - 1e-5) - energy(at + 1e-5)) / 2e-5}\n"
                    for k, at in enumerate(places, 1)))
                ours = self.in_cetane(kind, [["table", "ours.txt"]])
                self.assert_agree(ours, self.in_lammps(kind, "table spline 2000", [["theirs.txt", "OWN"]]), 1e-6)

    def in_gromacs(self, rows):
        """The rows are those of the torsion of each molecule, from their function on."""
        self.write("conf.gro", f"Terms\n{4 * MOLECULES}\n" + "".join(
            f"{k // 4 + 1:5}M        C{k + 1:5}" + "".join(f"{value / 10:8.3f}" for value in at) + "\n"
            for k, at in enumerate(positions())) + f"{EDGE / 10} {EDGE / 10} {EDGE / 10}\n")
        self.write("topol.top", "[ defaults ]\n1 2\n[ atomtypes ]\nC 12 0 A 0 0\n[ moleculetype ]\nM 0\n[ atoms ]\n"
                   + "".join(f"{k} C 1 M C {k}\n" for k in range(1, 5))
                   + "[ dihedrals ]\n" + "".join(f"1 2 3 4 {row}\n" for row in rows)
                   + f"[ system ]\nTerms\n[ molecules ]\nM {MOLECULES}\n")
        self.write("grompp.mdp", "nsteps = 0\nnstfout = 1\nverlet-buffer-tolerance = -1\n")
        self.call("gmx_d", "-nobackup", "grompp", env=ONE_THREAD)
        self.call("gmx_d", "-nobackup", "mdrun", "-nt", 1, env=ONE_THREAD)
        forces = self.call("gmx_d", "dump", "-f", "traj.trr", env=ONE_THREAD).stdout
        energies = self.call("gmx_d", "dump", "-e", "ener.edr", env=ONE_THREAD).stdout
        energy = re.search(r"Potential +(\d\S+)", energies)[1]
        return float(energy) / 4.184, [[float(value) / 41.84 for value in row.split(",")]
                                       for row in re.findall(r"f\[ *\d+\]=\{(.*)\}", forces)]

    def test_signed_impropers_and_any_phase_against_gromacs(self):
        # GROMACS prints six digits.
        self.assert_agree(self.in_cetane("improper", [["signed", 5, -140]]),
                          self.in_gromacs([f"2 -140 {2 * 5 * 4.184}"]), 1e-5)
        theirs = self.in_gromacs([f"9 -37.5 {2 * 4.184} 1", f"9 100 {0.5 * 4.184} 4"])
        for kind in ["torsion", "improper"]:
            self.assert_agree(self.in_cetane(kind, [["fourier", 2, 2, 1, -37.5, 0.5, 4, 100]]), theirs, 1e-5)


if __name__ == "__main__":
    unittest.main()
