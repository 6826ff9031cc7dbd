"""Charges, all-atom terms and metals have LAMMPS's energies and paths, when imported and when exported again."""
import math
import re
import unittest

from lammps_scripts import BONDED, PAIRS, SLABS, WARM, ScriptTest, rows_of, script
from peers import ONE_THREAD, chains_data

NVE = WARM + "fix move all nve\nrun 10"
MESH = "pair_modify table 0\nkspace_style ewald 1e-7\n"
CHARMM = "pair_coeff 1 1 1 1 0.5 0.9\npair_coeff 2 2 0.6 0.9\npair_coeff 3 3 0.8 1.1 0.2 1\n"
WEIGHTED = BONDED.replace("opls", "charmm").replace("* 1 -0.2 2 0.3", "1 1.2 3 40 1\ndihedral_coeff 2 0.5 2 180 0.5")


def full_data(**options):
    """With neutral chains, and an improper on each."""
    data = chains_data(**options).replace("# molecular", "# full")
    data = re.sub(r"(?m)^(\d+ \d+ (\d)) (\S+\.\S+ \S+ \S+)$",
                  lambda row: f"{row[1]} {[0.4, -0.9, 0.6][int(row[2]) - 1]} {row[3]}", data)
    impropers = "".join(f"{k + 1} {1 + k % 2} {6 * k + 2} {6 * k + 1} {6 * k + 3} {6 * k + 4}\n" for k in range(25))
    return data.replace("3 atom types", "3 atom types\n25 impropers\n2 improper types") + "\nImpropers\n\n" + impropers


def full(body, **options):
    return script(body, **options).replace("molecular", "full")


def with_coulomb(style):
    return PAIRS.replace("lj/cut 2.5", style).replace(" 2.0\n", "\n")


class ChemistryTest(ScriptTest):
    def setUp(self):
        super().setUp()
        self.write("chains.data", full_data())

    def assert_both_ways(self, text, within=1e-7, energy_within=1e-7):
        """The export of the import has the script's starting energy too, and runs."""
        document = self.assert_same(text, within, energy_within)
        back = self.folder / self.out / "back"
        self.cetane("export", self.run_file, "--to", "lammps", "--out", back)
        self.exported = (back / "in.lammps").read_text()
        log = self.call("lmp", "-in", "in.lammps", "-log", "none", env=ONE_THREAD, cwd=back).stdout
        energy = float(re.search(r"^ *Step.*\n *(?:\S+ +){3}(\S+)", log, re.MULTILINE)[1])
        ours = self.potential() - sum(map(float, re.findall(r"which add (\S+)", self.notes)))
        self.assertAlmostEqual(energy, ours, delta=max(energy_within, 1e-6) * max(abs(energy), 100))
        return document


class Charges(ChemistryTest):
    def test_methods_with_a_cutoff(self):
        for pairs in [with_coulomb("lj/cut/coul/cut 2.5 3"), with_coulomb("lj/cut/coul/debye 1.1 2.5"),
                      with_coulomb("lj/cut/coul/dsf 0.6 2.5 3"),
                      "pair_style buck/coul/cut 2.5\npair_coeff * * 900 0.15 1.5\n",
                      "pair_style coul/cut 2\npair_coeff * * 3\n"]:
            with self.subTest(pairs):
                self.assert_both_ways(full("dielectric 0.7\nspecial_bonds amber\nset mol 3 charge 0.2\n" + NVE,
                                           pairs=pairs), 1e-6, 1e-6)

    def test_a_slab_in_a_field(self):
        self.assert_both_ways(full(MESH + SLABS + "kspace_modify slab 3\nfix 1 film efield 2 0 -1\n"
                                   "fix 2 all wall/harmonic zlo EDGE 50 0 0.1\n" + NVE, boundary="p p f",
                                   pairs=with_coulomb("lj/cut/coul/long 2.5 3")), 1e-5, 1e-5)

    def test_charges_that_are_set_after_a_push_off(self):
        text = full(NVE + "\nset type 3 charge 1\n" + with_coulomb("lj/cut/coul/cut 2.5") + "run 10")
        self.assert_both_ways(text)
        self.assert_refused(text + "set type 3 charge 2\nrun 5", "set", "between runs")

    def test_bonded_charges_past_the_cutoff_get_a_note(self):
        for weights, is_noted in [("0 0 0", True), ("0 0 1", False)]:
            self.bring(full(f"{MESH}special_bonds coul {weights}\nrun 0",
                            pairs=with_coulomb("lj/cut/coul/long 2.5")))
            self.assertEqual("farther apart than the Coulomb cutoff" in self.notes, is_noted)

    def test_refusals(self):
        for pairs, command, cause in [
                (with_coulomb("lj/cut/coul/long 2.5"), "pair_style", "give one"),
                (with_coulomb("lj/cut/coul/wolf 0.2 2.5"), "pair_style", "'coul/wolf'"),
                (with_coulomb("lj/cut/coul/cut 2.5") + "pair_coeff 1 1 1 1 2\n", "pair_style", "one method and cutoff"),
                (with_coulomb("lj/cut/coul/cut 2.5") + "neigh_modify exclude type 1 2\n", "neigh_modify", "charges"),
                (with_coulomb("lj/class2/coul/long 2.5"), "pair_style", "class II"),
                (with_coulomb("lj/cut/tip4p/long 1 2 1 1 0.1 2.5"), "pair_style", "four-site water"),
                (PAIRS + "kspace_style scafacos fmm 1e-3\n", "kspace_style", "'scafacos'")]:
            with self.subTest(pairs):
                self.assert_refused(full(NVE, pairs=pairs), command, cause)


class Pairs(ChemistryTest):
    def test_charmm(self):
        self.assert_both_ways(full(MESH + NVE, pairs="pair_style lj/charmm/coul/long 2 2.5 3\n" + CHARMM,
                                   bonded=WEIGHTED), 1e-5, 1e-5)
        self.assert_both_ways(full(MESH + NVE, pairs="pair_style lj/charmmfsw/coul/long 2 2.5 3\n" + CHARMM,
                                   bonded=WEIGHTED), 1e-5, 1e-5)

    def test_forms_and_sums(self):
        for pairs in ["pair_style lj/gromacs 1.8 2.5\npair_coeff * * 1 1\n",
                      "pair_style lj/expand 2.2\npair_coeff 1 1 1 0.9 0.1\npair_coeff 2 2 0.5 1 -0.1 2\n"
                      "pair_coeff 3 3 1 1 0\npair_modify shift yes\n",
                      "pair_style buck 2.5\npair_coeff * * 900 0.15 1.5\npair_modify tail yes\n",
                      "pair_style hybrid/overlay lj/cut 2.5 morse 2.5\npair_coeff * * lj/cut 1 1\n"
                      "pair_coeff 1 2*3 morse 0.4 3 1.2\npair_modify shift yes\n",
                      "pair_style hybrid lj/gromacs 1.8 2.5 lj/cut 2.2\npair_coeff * * lj/gromacs 1 1\n"
                      "pair_coeff * 3 lj/cut 0.5 1\n"]:
            with self.subTest(pairs):
                self.assert_both_ways(full(NVE, pairs=pairs), 1e-6, 1e-6)

    def test_a_sum_with_a_shorter_part(self):
        document = self.bring(full(NVE, pairs="pair_style hybrid/overlay lj/cut 2.5 morse 2\n"
                                   "pair_coeff * * lj/cut 1 1\npair_coeff * * morse 0.4 3 1.2\n"))
        self.assertEqual([part.get("cutoff") for part in document["forces"]["pair"][0]["parts"]], [None, 2])

    def test_metals(self):
        self.write("chains.data", chains_data(2.8, 14, terms=0))
        for pairs in ["eam\npair_coeff 1*2 1*2 Cu_u3.eam\npair_coeff 3 3 Ni_u3.eam",
                      "eam/fs\npair_coeff * * AlFe_mm.eam.fs Fe Al Fe\nmass 1 20",
                      "hybrid eam/alloy lj/cut 6\npair_coeff * * eam/alloy AlCu.eam.alloy Cu Al NULL\n"
                      "pair_coeff * 3 lj/cut 0.02 2.2"]:
            with self.subTest(pairs):
                self.assert_both_ways(script(NVE.replace("1.0", "300"), units="metal", bonded="",
                                             pairs=f"pair_style {pairs}\n"))


class Terms(ChemistryTest):
    def test_styles_by_type(self):
        # LAMMPS weakens an improper's force within 0.06° of the plane, so the harmonic one rests there.
        self.assert_both_ways(full(NVE, bonded="""bond_style hybrid morse harmonic
bond_coeff 1 morse 60 2 0.95
bond_coeff 2 harmonic 100 0.95
angle_style hybrid charmm cosine/squared
angle_coeff 1 charmm 30 115 10 1.6
angle_coeff 2 cosine/squared 20 120
dihedral_style hybrid opls charmm
dihedral_coeff 1 opls 1 2 3 0
dihedral_coeff 2 charmm 1.2 3 40 0
improper_style hybrid harmonic cvff
improper_coeff 1 harmonic 5 0
improper_coeff 2 cvff 2 -1 2
"""))

    def test_tables(self):
        def table(name, first, last, energy):
            places = [first + (last - first) * k / 400 for k in range(401)]
            rows = [f"{k} {x} {energy(x)} {(energy(x - 1e-5) - energy(x + 1e-5)) / 2e-5}\n"
                    for k, x in enumerate(places, 1)]
            return f"{name}\nN 401\n\n{''.join(rows)}\n"
        self.write("terms.table", table("BOND", 0.5, 1.5, lambda r: 100 * (r - 1)**2 + 300 * (r - 1)**4)
                   + table("ANGLE", 0, 180, lambda theta: 0.01 * (theta - 115)**2)
                   + table("TURN", -180, 179, lambda phi: math.sin(math.radians(2 * phi + 30))))
        self.assert_both_ways(full(NVE, bonded="".join(
            f"{kind}_style table spline 2000\n{kind}_coeff * terms.table {name}\n"
            for kind, name in [("bond", "BOND"), ("angle", "ANGLE"), ("dihedral", "TURN")])), 1e-5, 1e-6)

    def test_shake_holds_what_it_holds_in_lammps(self):
        for lists, rigid in [("b 2", [(2, 3), (4, 5)]), ("t 2 a 1", [(1, 2), (2, 3), (1, 3)]), ("m 1.5", [(1, 2)])]:
            with self.subTest(lists):
                ids = "1 2 3" if rigid[0] == (1, 2) else "1:5"
                text = full(f"group few id {ids}\nfix 1 few shake 1e-10 100 0 {lists}\n" + NVE)
                theirs = rows_of(self.lammps(text)[1], "Atoms")
                self.bring(text)
                self.cetane("run", self.run_file, "--out", self.out + "/results", "--set", "precision=double")
                ours = rows_of(self.read(self.out + "/results/final.data").decode(), "Atoms")

                def length(rows, a, b):
                    return math.hypot(*(math.remainder(rows[a][k] - rows[b][k], 6.5) for k in (3, 4, 5)))
                for pair in rigid:
                    self.assertAlmostEqual(length(ours, *pair), length(theirs, *pair), delta=1e-6)
                self.assertAlmostEqual(length(ours, 7, 8), length(theirs, 7, 8), delta=1e-4)
                self.cetane("export", self.run_file, "--to", "lammps", "--out", self.out + "/back")
                self.assertIn(" shake ", self.read(self.out + "/back/in.lammps").decode())
                self.call("lmp", "-in", "in.lammps", "-log", "none", env=ONE_THREAD, cwd=self.out + "/back")


if __name__ == "__main__":
    unittest.main()
