"""Chains of repeat units, and the force fields' tables that give them their sites and charges."""
import itertools
import unittest

import numpy as np

from building import KELVIN, BuildingTest, Built, melt_of

PROPYLENE, STYRENE = "*CC(*)C", "*CC(*)c1ccccc1"


def dyads(built):
    """Whether each two CH in a row of a polypropylene have their methyl groups on one side."""
    for sites in built.molecules:
        hands = []
        for centre in (site for site in sites if built.names[site] == "CH"):
            before, after = sorted(site for site in built.neighbours[centre] if built.names[site] != "CH3")
            side, = (site for site in built.neighbours[centre] if built.names[site] == "CH3")
            hands.append(np.linalg.det(built.positions[[before, after, side]] - built.positions[centre]) > 0)
        yield [a == b for a, b in zip(hands, hands[1:])]


class Polymers(BuildingTest):
    def test_tacticity(self):
        for tacticity, share in [("isotactic", 1), ("syndiotactic", 0), ("atactic", 0.5)]:
            keys = f"repeat = '{PROPYLENE}', length = 20, count = 20, ends = ['*C', '*CC'], tacticity = '{tacticity}'"
            chains = list(dyads(self.build(melt_of([keys], "trappe-ua"))))
            self.assertEqual(np.shape(chains), (20, 19))
            # Three standard errors.
            self.assertAlmostEqual(np.mean(chains), share, delta=3 * np.sqrt(share * (1 - share) / 380))

    def test_tacticity_goes_by_centres_however_the_units_are_cut(self):
        for units in [f"['{PROPYLENE}', '*CC*']", "'*CC(C)CC(*)C'"]:
            keys = f"repeat = {units}, length = 4, count = 12, ends = ['*C', '*CC'], tacticity = 'syndiotactic'"
            self.assertEqual(set(itertools.chain(*dyads(self.build(melt_of([keys], "trappe-ua"))))), {False})

    def test_a_united_atom_keeps_its_hand_in_a_hot_run_and_is_not_strained(self):
        keys = f"repeat = '{PROPYLENE}', length = 10, count = 15, ends = ['*C', '*CC'], tacticity = 'isotactic'"
        stage = "[[stage]]\nsteps = 3000\ntimestep = 3\nthermostat = { temperature = 700, time = 100 }"
        self.assertIn("gained an improper", self.build(melt_of([keys], "trappe-ua", more=stage)).notes)
        # At most the half kT of its own degree of freedom, with three standard errors.
        self.assertLess(self.energy("run.toml")["improper"] / 150, 0.5 * KELVIN * 300 * 1.35)
        self.cetane("run", "run.toml", "--out", "out")
        self.assertTrue(np.all(list(dyads(Built(self.read("out/final.data").decode(), "")))))

    def sequences(self, keys):
        """Of each chain, with E for ethylene and P for propylene."""
        built = self.build(melt_of([keys + ", ends = ['*C', '*CC'], count = 30"], "trappe-ua"))
        backbones = ([built.names[site] for site in sites if built.names[site] != "CH3"] for sites in built.molecules)
        return ["".join("P" if name == "CH" else "E" for name in names[1::2]) for names in backbones]

    def test_blocks_sequences_and_random_copolymers(self):
        units = f"repeat = [['*CC*', 4], ['{PROPYLENE}', 2]]"
        self.assertEqual(set(self.sequences(units)), {"EEEEPP"})
        self.assertEqual(set(self.sequences(units + ", length = 2")), {"EEEEPP" * 2})
        shuffled = self.sequences(units + ", length = 2, random = true")
        self.assertEqual({"".join(sorted(chain)) for chain in shuffled}, {"E" * 8 + "P" * 4})
        self.assertGreater(len(set(shuffled)), 20)

    def test_lengths_have_their_mean_and_their_dispersity(self):
        built = self.build(melt_of(["repeat = '*C*', length = 20, count = 400, dispersity = 1.25"], "trappe-ua"))
        lengths = np.array([len(sites) for sites in built.molecules])
        self.assertEqual((len(lengths), lengths.mean()), (400, 20))
        # Three standard errors of a gamma distribution's variance.
        self.assertAlmostEqual(np.mean(lengths**2) / 20**2, 1.25, delta=0.06)
        self.assertIn(f"from {lengths.min()} to {lengths.max()} units", built.notes)

    def test_no_bond_passes_through_a_ring(self):
        """So large that some chains are caught in each other at first."""
        built = self.build(melt_of([f"repeat = '{STYRENE}', length = 50, count = 30"], cutoff=10))
        rings = np.reshape([site for site, name in enumerate(built.names) if name == "CA"], (1500, 6))
        bonds = np.array([(a, b) for a, around in built.neighbours.items() for b in around if a < b])
        for ring in rings:
            middle = built.positions[ring].mean(axis=0)
            normal = np.linalg.svd(built.positions[ring] - middle)[2][2]
            starts, ends = built.positions[bonds[~np.isin(bonds, ring).any(axis=1)].T] - middle
            links = ends - starts
            starts -= built.edges * np.round(starts / built.edges)
            shares = -(starts @ normal) / (links @ normal)
            crossings = (starts + shares[:, None] * links)[(shares > 0) & (shares < 1)]
            self.assertGreater(np.linalg.norm(crossings, axis=1).min(), 1.4)

    def test_mistakes_are_named(self):
        for keys, cause in [("repeat = '*CC', length = 5", "a * at each"), ("repeat = '*CC*'", "count of units"),
                            ("repeat = '*CC*', length = 5, ends = ['O', '*C']", "needs one *"),
                            ("repeat = '*CC(*)(C)C', length = 5, tacticity = 'isotactic'", "no `tacticity`"),
                            ("repeat = '*CC*', length = 5, random = true", "one repeat unit"),
                            ("smiles = 'CC', length = 5", "whole molecule"),
                            ("length = 5, dispersity = 2", "`repeat`")]:
            with self.subTest(keys):
                self.assertIn(cause, self.refusal(melt_of([keys + ", count = 60"])))


class Tables(BuildingTest):
    def charges(self, smiles, force_field):
        built = self.build(melt_of([f"smiles = '{smiles}', count = 12"], force_field, more="edge = 17"))
        return [(built.names[site], built.charges[site]) for site in built.molecules[0]]

    def test_trappes_alcohols(self):
        self.assertEqual(self.charges("CC(C)O", "trappe-ua"),
                         [("CH3", 0), ("CH-alcohol", 0.265), ("CH3", 0), ("O-alcohol", -0.7), ("H-alcohol", 0.435)])

    def test_l_opls_changes_the_chain_and_leaves_its_head(self):
        sites = [site for site, _ in itertools.groupby(self.charges("CCCO", "l-opls"))]
        self.assertEqual(sites, [("CT-long", -0.222), ("HC-CH3", 0.074), ("CT-long", -0.148), ("HC-CH2", 0.074),
                                 ("CT", 0.145), ("H-alkane", 0.06), ("O-alcohol", -0.683), ("HO", 0.418)])

    def test_an_alkane_by_its_length_is_that_of_its_smiles(self):
        first, second = (self.build(melt_of([keys + ", count = 20"])) for keys in ["length = 6", "smiles = 'CCCCCC'"])
        self.assertEqual(first.sections, second.sections)

    def test_salt_water_has_its_charges_and_stays_rigid(self):
        run = melt_of(["smiles = 'O', count = 150", "smiles = '[Na+]', count = 3", "smiles = '[Cl-]', count = 3"],
                      cutoff=7, more="[[stage]]\nsteps = 200\ntimestep = 2\nthermostat = { temperature = 300 }")
        built = self.build(run)
        self.assertEqual(set(zip(built.names, built.charges)), {("OW", -0.8476), ("HW", 0.4238), ("Na", 1), ("Cl", -1)})
        self.cetane("run", "run.toml", "--out", "out")
        ended = Built(self.read("out/final.data").decode(), "")
        np.testing.assert_allclose([np.degrees(angle) for _, angle in ended.angles()], 109.47, atol=0.01)

    def test_the_run_files_forces_hold_or_are_refused(self):
        water = melt_of(["smiles = 'O', count = 10"], more="edge = 13")
        plain, screened = (self.energy(*self.arguments(water, [f"forces.coulomb.dielectric={value}"]))["coulomb"]
                           for value in (1, 1000))
        self.assertGreater(abs(plain), 20 * abs(screened))
        self.assertIn("from tables", self.refusal(water, 'forces.impropers={style="cvff", coefficients={1=[5,-1,2]}}'))

    def test_what_a_table_would_get_wrong_is_refused_or_noted(self):
        for smiles, tables, cause in [("c1ccccc1-c1ccccc1", "opls-aa", "no site"), ("OCO", "trappe-ua", "no site"),
                                      ("CCCC", ["opls-aa", "trappe-ua"], "united atoms"), ("C/CC", "opls-aa", "slash")]:
            self.assertIn(cause, self.refusal(melt_of([f"smiles = '{smiles}', count = 40"], tables)))
        self.assertIn("the same one", self.build(melt_of(["smiles = 'CC1CCC(C)CC1', count = 10"])).notes)

    def test_what_a_table_lacks_or_leaves_open_names_the_sites(self):
        methylamine = melt_of(["smiles = 'CN', count = 40"], ["opls-aa", "own.txt"])
        sites = "energy kcal/mol\nsite NT 14 0.17 3.3 5\nsite HN 1 0 1 20\nmatch NT [NX3]\nmatch HN HN\n"
        for table, cause in [(sites, "CT NT"), (sites + "site N2 14 0.17 3.3 5\nmatch N2 [NH2]\n", "equally well")]:
            self.write("own.txt", table)
            self.assertIn(cause, self.refusal(methylamine))
        self.write("own.txt", "charge CT 0.1")
        self.assertIn("add up to 0.2", self.refusal(melt_of(["smiles = 'CC', count = 40"], ["opls-aa", "own.txt"])))


if __name__ == "__main__":
    unittest.main()
