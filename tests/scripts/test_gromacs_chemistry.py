"""Charges, all-atom terms and chosen constraints give GROMACS's energies, on the way in and on the way out."""
import itertools
import math
import random
import re
import unittest

from gromacs_inputs import ATOMS, BOX, TABLES, TYPES, GromacsImportTest, configuration, index, listed_pairs, topology
from peers import IN_GROMACS, PeerTest

CHARGES = [0.4, -0.3, 0.2, 0, -0.55, 0.25]
CHARGED = "[ atoms ]\n" + "".join(f"{row} {charge}\n" for row, charge in zip(ATOMS.splitlines()[1:], CHARGES))
PME = "coulombtype = PME\n"
WALLS = "pbc = xy\nnwall = 2\nwall-atomtype = END END\nwall-type = 12-6\n"
SLAB = PME + "ewald-geometry = 3dc\npme-order = 8\n"
WATER = '#include "oplsaa.ff/forcefield.itp"\n#include "oplsaa.ff/spce.itp"\n[ system ]\nWater\n[ molecules ]\nSOL 36\n'


def charged(more=listed_pairs(), **parts):
    return topology(TYPES.replace("0.5 0.5", "0.5 0.8333"), atoms=CHARGED, more=more, **parts)


def water_configuration():
    draw = random.Random(1)
    rows = []
    for number, cell in enumerate(itertools.product(range(4), range(3), range(3)), 1):
        turn = draw.uniform(0, 2 * math.pi)
        across, along = 0.1633 / 2, math.sqrt(0.1**2 - 0.1633**2 / 4)
        for name, side in [("OW", 0), ("HW1", 1), ("HW2", -1)]:
            offset = [side * across * math.cos(turn), side * across * math.sin(turn), abs(side) * along]
            numbers = [0.33 * k + part for k, part in zip(cell, offset)]
            rows.append(f"{number:5}SOL  {name:>5}{len(rows) + 1:5}" + "".join(f"{v:15.10f}" for v in numbers))
    return f"Water\n{len(rows)}\n" + "\n".join(rows) + "\n{} {} {}\n".format(*BOX)


class BothWays(GromacsImportTest, PeerTest):
    def assert_both_ways(self, *arguments, close=1e-7, **options):
        """The export of the import starts with the same energy. Keeps its topology in `exported`."""
        run = self.assert_agrees(*arguments, close=close, **options)
        ours = self.energies[0]
        first = self.in_gromacs(self.out + "/run.toml")[0][0]
        self.exported = self.read(self.out + "/topol.top").decode()
        self.assertAlmostEqual(first["Potential"] / 4.184, ours["potential"], delta=1e-5 * sum(map(abs, ours.values())))
        return run

    def setUp(self):
        super().setUp()
        self.names = self.folders


class Charges(BothWays):
    def test_the_mesh_is_grompps(self):
        for mdp in ["", "fourierspacing = 0.062\npme-order = 5\newald-rtol = 1e-4\nrcoulomb = 1.2\nepsilon-r = 2.5",
                    "fourierspacing = 0.0243\nfourier-ny = 22\nfourier-nz = 27\ncoulomb-modifier = none"]:
            with self.subTest(mdp):
                run = self.assert_both_ways(charged(), PME + mdp, close=1e-6)
                points = re.findall(r"fourier-n. += (\d+)", self.read("md.log").decode())
                self.assertEqual(run["forces"]["coulomb"]["mesh"], list(map(int, points)))

    def test_ewalds_own_sum_and_a_net_charge(self):
        self.assert_agrees(charged(), "coulombtype = Ewald\nfourierspacing = 0.1", close=1e-6, close_forces=1e-4)
        self.assertIn("particle-mesh Ewald of the same splitting", self.said)
        self.assert_both_ways(charged().replace("-0.55", "-0.5"), PME, close=1e-6)

    def test_a_slab(self):
        run = self.assert_agrees(charged(), SLAB + WALLS, close=1e-6, close_forces=1e-4)
        self.assertEqual(run["forces"]["coulomb"]["slab"], [0, 27])
        self.assert_refused([("ewald-geometry", "set it to 3dc")], charged(), PME + WALLS + "ewald-geometry = 3d")
        self.write("conf.gro", configuration().replace("2.7 2.7", "2.7 8"))
        run = self.assert_both_ways(charged(), SLAB, close=1e-6, close_forces=1e-4)
        self.assertEqual(run["system"]["periodic"], [True, True, False])
        self.write("conf.gro", configuration().replace("2.7 2.7", "2.7 2.05"))
        self.assert_refused([("ewald-geometry", "centre the slab")], charged(), SLAB)

    def test_cutoffs_and_reaction_fields(self):
        field = "coulombtype = reaction-field\n"
        for mdp in ["", "coulomb-modifier = none\nepsilon-r = 15", field, field + "epsilon-rf = 61\nepsilon-r = 2",
                    field + "epsilon-rf = 1\nepsilon-r = 54", "epsilon-r = 0"]:
            with self.subTest(mdp):
                self.assert_both_ways(charged(), mdp)

    def test_fudge_factors_become_weights_where_nothing_is_shifted(self):
        run = self.assert_both_ways(charged(), PME + "vdw-modifier = none\ncoulomb-modifier = none", close=1e-6)
        self.assertEqual((run["forces"]["special"], run["forces"]["coulomb"]["special"]), ([0, 0, 0.5], [0, 0, 0.8333]))

    def test_pairs_with_parameters_and_charges_of_their_own(self):
        pairs = "[ pairs ]\n1 4 1 0.3 0.2\n2 5 2 0.7 0.1 0.3 0.33 0.1\n3 6 1\n1 6 1\n"
        self.assert_both_ways(charged(pairs, tables=TABLES + "[ pairtypes ]\nMID END 1 0.31 0.4\n"), "rvdw = 0.45\n"
                              "rcoulomb = 0.45\ncoulomb-modifier = none")
        self.assert_refused([("1 4 2", "one of its atoms has none")], charged("[ pairs ]\n1 4 2 1 0.1 0.3 0.3 0.1\n"))

    def test_frozen_charges_count(self):
        self.assert_agrees(charged(), PME + "freezegrps = low\nfreezedim = Y Y Y", index(low=range(1, 40)),
                           mobile=range(40, 109), close=1e-6)

    def test_what_is_refused_comes_together(self):
        self.assert_refused([("epsilon-surface", "conductor"), ("electric-field-x", "in time"), ("E-y", "field-y"),
                             ("fourier-nx", "6 to"), ("rcoulomb", "half the box")], charged(),
                            PME + "epsilon-surface = 1\nelectric-field-x = 1 2 0 0\nE-y = 1 1 0\nfourier-nx = 5\n"
                            "rcoulomb = 1.4")
        self.assert_refused([("coulombtype", "use PME"), ("electric-field-z", "minimise")], charged(),
                            "coulombtype = user\nintegrator = steep\nelectric-field-z = 1 0 0 0")


class Forms(BothWays):
    def test_switches(self):
        for mdp in ["vdw-modifier = force-switch\nrvdw-switch = 0.8", "vdwtype = switch\nrvdw-switch = 0.3",
                    "vdwtype = shift\nrvdw-switch = 0.1\nDispCorr = EnerPres"]:
            with self.subTest(mdp):
                self.assert_both_ways(topology(more=listed_pairs()), mdp, close=1e-6)
        self.assert_refused([("DispCorr", "beside a switch")], mdp=mdp + "\npcoupl = C-rescale\nref-p = 1\n"
                            "compressibility = 1e-4\ntcoupl = v-rescale\ntc-grps = System\ntau-t = 1\nref-t = 300")

    def test_bonded_functions(self):
        impropers = ("[ dihedrals ]\n2 1 3 4 2 35 30\n3 2 4 5 2 -170 9\n4 6 5 3 2 0 3\n"
                     "1 3 2 4 4 180 4 2\n6 2 4 3 4 25 2 3\n")
        self.assert_both_ways(topology(bonds="3 0.15 400 20", angles="5 110 400 0.25 9000", more=impropers))
        self.assertGreater(self.energies[0]["improper"], 100)
        waves = "[ dihedrals ]\n1 2 3 4 9 -70 2 1\n4 3 2 1 9 180 1 2\n2 3 4 5 3 1 2 3 4 5 6\n5 4 3 2 9 30 1 -2\n"
        self.assert_both_ways(topology(bonds="", angles="2 111 530", dihedrals="9 40 3 3", more=waves + "[ bonds ]\n"
                                       "1 2 7 0.3 900\n2 3 1\n3 4 7 0.25 500\n4 5 1\n5 6 3 0.15 400 20\n"))

    def test_gromos(self):
        atoms = "[ atoms ]\n" + "".join(f"{k} {'CH3' if k in (1, 6) else 'CH2'} 1 HEX C{k} {k} 0 14\n"
                                        for k in range(1, 7))
        self.assert_agrees(topology('#include "gromos54a7.ff/forcefield.itp"\n', "", atoms=atoms, bonds="2 gb_27",
                                    angles="2 ga_15", dihedrals="1 gd_34", more=listed_pairs()), close=1e-7,
                           close_forces=1e-4)
        self.assertIn("quartic bonds become tables", self.said)


class Motion(BothWays):
    def test_an_electric_field(self):
        self.assert_same_path(charged(), "integrator = md-vv\nepsilon-r = 3\nelectric-field-x = 2 0 0 0\n"
                              "electric-field-z = -5 0 7 0")
        self.export("gromacs", self.out + "/run.toml", [])
        fields = re.findall(r"electric-field-(.) = (\S+)", self.read(self.out + "/grompp.mdp").decode())
        self.assertEqual([(axis, round(float(value), 5)) for axis, value in fields], [("x", 2), ("z", -5)])

    def test_chosen_constraints(self):
        exact = "integrator = md-vv\nlincs-order = 12\nlincs-iter = 6\n"
        tables = TABLES.replace("0.153", "0.154")
        hydrogens = topology(tables=tables, atoms=ATOMS.replace("C1", "H1").replace("C6", "h6"))
        beside = topology(bonds="", more="[ bonds ]\n1 2\n3 4\n5 6\n[ constraints ]\n2 3 1 0.154\n4 5 1 0.154\n")
        self.write("conf.gro", configuration().replace("   C1", "   H1").replace("   C6", "   h6"))
        for top, mdp in [(hydrogens, "constraints = h-bonds"), (beside, "")]:
            self.assert_same_path(top, exact + mdp, close=1e-5)
            self.assert_both_ways(top, mdp)
            self.assertEqual(len(re.findall(r"(?m)^\d \d 1 0.154$", self.exported)), 2)

    def test_water(self):
        self.write("conf.gro", water_configuration())
        # The flexible model's angle is 0.003° narrower, which each program mends in its own way.
        for mdp, close in [("", 1e-6), ("define = -DFLEXIBLE\nconstraints = h-angles", 1e-4)]:
            self.assert_both_ways(WATER, PME + mdp, close=close)
            self.assertIn("[ settles ]\n1 1 0.1 0.163", self.exported)
            self.assertEqual((self.energies[0]["bond"], self.energies[0]["angle"]), (0, 0))
        self.assert_same_path(WATER, PME + "integrator = md-vv", close=1e-5)

    def test_four_site_water_is_refused_where_its_force_field_says_it(self):
        self.give(WATER.replace("spce", "tip4p").replace("36", "27"))
        said = self.refusals()
        self.assertRegex(said, r"oplsaa.ff/tip4p.itp:\d+: Cetane does not have virtual sites")
        self.assertEqual(said.count(".itp:"), 2, said)


class Exports(PeerTest):
    CHARGES = "system.charges={1=0.4, 2=-0.3, 3=-0.6}"

    def test_charges_in_each_system_of_units(self):
        for units, settings in [("lj", ["forces.special=[0,1,0.5]", "forces.coulomb.special=[0.3,0,1]"]),
                                ("lj", ["forces.coulomb={method='reaction-field', outer_dielectric=9, dielectric=2}"]),
                                ("metal", ["system.periodic=[true,true,false]", "system.frozen=[3]"])]:
            with self.subTest(settings):
                settings = [self.CHARGES, "forces.truncation=none", *settings]
                first = self.in_gromacs(self.chains(units), *settings)[0][0]
                ours = self.starting_energy("chains.toml", *settings)
                for term, words in [("coulomb", "Coul"), ("pair", "LJ")]:
                    theirs = [value / IN_GROMACS[units][0] for name, value in first.items() if name.startswith(words)]
                    self.assertAlmostEqual(sum(theirs), ours[term], delta=2e-5 * sum(map(abs, theirs)), msg=term)

    def test_what_gromacs_lacks(self):
        for setting, cause in [("forces.coulomb={method='debye', screening=1}", "debye"),
                               ("forces.coulomb.cutoff=2", "cutoff of the charges"),
                               ("stage.0.electric_field={field=[1,0,0], types=[1]}", "only some of the charges")]:
            self.assertIn(cause, self.cetane("export", self.chains(), "--to", "gromacs", "--out", "refused", "--set",
                                             self.CHARGES, "--set", setting, status=2).stderr)


if __name__ == "__main__":
    unittest.main()
