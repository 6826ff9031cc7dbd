"""Built alkanes get their sites from their bonds, and their terms from their sites."""
import re
import unittest

import numpy as np

from building import KELVIN, BuildingTest
from support import SOURCE

FAULTS = SOURCE / "tests/faults"
SQUALANE = (FAULTS / "branched-alkane/run.toml").read_text()
SMALL = ["forces.cutoff=6", "build.chains.0.count=8"]
ISOBUTANE, NEOPENTANE, ISOPENTANE, TRIPTANE = [1, 2, 2], [1, 1, 1, 1], [1, 2, 2, 4], [1, 2, 2, 4, 4, 4]
OWN_TABLE = 'build.force_field=["trappe-ua", "own.txt"]'

# TraPPE-UA in kelvin, by the central sites.
DEGREES = {"CH2": 114, "CH": 112, "C": 109.47}
SERIES = {("CH2", "CH2"): (0, 355.03, -68.19, 791.32), ("CH", "CH2"): (-251.06, 428.73, -111.85, 441.27),
          ("CH", "CH"): (-251.06, 428.73, -111.85, 441.27), ("C", "CH2"): (0, 0, 0, 461.29)}


def series(c, phi):
    return c[0] + c[1] * (1 + np.cos(phi)) + c[2] * (1 - np.cos(2 * phi)) + c[3] * (1 + np.cos(3 * phi))


def melt(parents, force_field="trappe-ua", count=30):
    return f"""units = "real"
forces.cutoff = 6
[build]
kind = "melt"
force_field = "{force_field}"
chains = [{{ length = {len(parents) + 1}, parents = {parents}, count = {count} }}]
"""


class Alkanes(BuildingTest):
    def assert_trappe(self, run):
        # Rigid bonds would move the sites to their exact lengths before the energy is taken.
        settings = ["precision=double", "forces.bonds.rigid=false"]
        built = self.build(run, *settings)
        energy = self.energy(*self.arguments(run, settings))
        angle = sum(31250 * (theta - np.radians(DEGREES[built.names[sites[1]]])) ** 2
                    for sites, theta in built.angles())
        torsion = sum(series(SERIES[tuple(sorted(built.names[site] for site in sites[1:3]))], phi)
                      for sites, phi in built.torsions())
        self.assertAlmostEqual(energy["angle"], KELVIN * angle, delta=1e-5 * KELVIN * angle)
        self.assertAlmostEqual(energy["torsion"], KELVIN * torsion, delta=1e-5 * KELVIN * torsion)
        for (_, centre, _), theta in built.angles():
            self.assertAlmostEqual(np.degrees(theta), DEGREES[built.names[centre]], delta=20)
        return built

    def assert_pair(self, built, name, kelvin, sigma):
        np.testing.assert_allclose(built.coefficients("Pair")[built.types.index(name)], [kelvin * KELVIN, sigma], 1e-4)

    def test_squalane_has_its_sites_and_their_terms(self):
        built = self.assert_trappe(SQUALANE)
        self.assertEqual(built.census, {"CH3": 8 * 40, "CH2": 16 * 40, "CH": 6 * 40})
        self.assert_pair(built, "CH", 10, 4.68)
        self.assertIn("8 CH3, 6 CH, 16 CH2", built.notes)
        self.assertEqual(built.styles["Dihedral Coeffs"], "multi/harmonic")

    def test_every_kind_of_branch_point_has_its_terms_and_its_shape(self):
        self.assertEqual(self.assert_trappe(melt(ISOBUTANE)).census, {"CH3": 90, "CH": 30})
        self.assert_pair(self.assert_trappe(melt(NEOPENTANE)), "C", 0.5, 6.4)
        # 2,2,4,5-tetramethylhexane, numbered from its middle, has all four torsions but that about CH2-CH2.
        self.assertEqual(self.assert_trappe(melt([1, 1, 2, 2, 2, 3, 3, 8, 8])).census,
                         {"CH3": 180, "CH2": 30, "CH": 60, "C": 30})

    def test_a_branch_is_grown_with_the_weights_of_both_its_torsions(self):
        # A gas of isopentane, cold enough to keep the shapes that it was grown with.
        built = self.build(melt(ISOPENTANE, count=500), "build.density=0.05", "build.temperature=200")
        trans = np.mean([phi > np.radians(120) for _, phi in built.torsions()])
        phi = np.radians(np.arange(0.5, 360))
        apart = np.arccos(np.cos(np.radians(112)) / (1 + np.cos(np.radians(112))))
        weights = np.exp(-(series(SERIES["CH", "CH2"], phi) + series(SERIES["CH", "CH2"], phi + apart)) / 200)
        self.assertAlmostEqual(trans, np.average(np.cos(phi) < -0.5, weights=weights), delta=0.025)

    def test_a_methyl_group_is_chosen_by_its_neighbours(self):
        ethane = self.build((FAULTS / "opls-ethane/run.toml").read_text(), "forces.cutoff=6", "build.chains.0.count=40")
        self.assert_pair(ethane, "CH3-ethane", 0.207 / KELVIN, 3.775)
        for force_field, parents, name, kelvin, sigma in [
                ("opls-ua", [1, 2], "CH3", 0.175 / KELVIN, 3.905), ("nerd", [1], "CH3-ethane", 100.6, 3.825),
                ("opls-ua", ISOBUTANE, "CH3-on-CH", 0.16 / KELVIN, 3.91), ("nerd", [1, 2], "CH3-propane", 102.6, 3.857),
                ("opls-ua", NEOPENTANE, "CH3-on-C", 0.145 / KELVIN, 3.96), ("nerd", [1, 2, 3], "CH3", 104, 3.91),
                ("nerd", ISOBUTANE, "CH3-isobutane", 78.23, 3.88)]:
            with self.subTest(force_field=force_field, parents=parents):
                self.assert_pair(self.build(melt(parents, force_field)), name, kelvin, sigma)

    def test_named_sites_are_built_as_named_with_a_note(self):
        built = self.build(SQUALANE.replace("length = 30", 'sites = ["CH3", ["CH2", 28], "CH3"]'), *SMALL)
        self.assertEqual(built.census, {"CH3": 16, "CH2": 224})
        self.assertEqual([row[1] for row in built.coefficients("Angle")], [114])
        self.assertEqual(built.styles["Dihedral Coeffs"], "opls")
        self.assertIn("site 2 is called CH2, and its bonds make it CH.", built.notes)
        propane = melt([1, 2]).replace("length = 3", 'sites = ["CH3", "CH2", "CH3"]')
        self.assertNotIn("contradict", self.build(propane).notes)

    def test_a_missing_parameter_is_named_and_can_be_supplied(self):
        for force_field, parents, named in [("trappe-ua", TRIPTANE, "sites 1, 2, 4, 5 (CH3 CH C CH3)"),
                                            ("opls-ua", ISOPENTANE, "(CH3-on-CH CH CH2 CH3)"),
                                            ("nerd", ISOPENTANE, "(CH3-isopentane CH CH2 CH3-ethyl)"),
                                            ("nerd", NEOPENTANE, "site 1 is a C ")]:
            message = self.refusal(melt(parents, force_field))
            self.assertIn(named, message)
            entry = re.search("add '(.*?)'", message)[1].replace("STYLE COEFFICIENTS", "trappe 1 0 0 400")
            self.write("own.txt", "energy kelvin\n" + entry.replace("MASS EPSILON SIGMA VOLUME", "12 17 3.91 1"))
            self.build(melt(parents, force_field), f'build.force_field=["{force_field}", "own.txt"]')

    def test_a_substrate_of_carbon_never_lends_its_site_to_an_alkane(self):
        def film(material):
            self.write("own.txt", f"energy kelvin\nsite {material} 12.011 28 3.4 10")
            return [OWN_TABLE, "build.kind=film", f'build.substrate={{ material = "{material}", layers = 1 }}']

        self.assertRegex(self.refusal(melt(NEOPENTANE, count=60), *film("C")), "own.txt:2.* four bonds.* 'graphite'")
        self.assert_pair(self.build(melt(NEOPENTANE, count=60), *film("graphite")), "C", 0.5, 6.4)
        self.assertNotIn("site for alkanes", self.build(melt(ISOPENTANE, count=60), *film("C")).notes)

    def test_impossible_bonds_are_refused(self):
        self.assertIn("site 1 has 5 bonds", self.refusal(melt([1, 1, 1, 1, 1])))
        self.assertIn("the parent of site 3 is site 3", self.refusal(melt([1, 3])))
        self.assertIn("give 3, one for each", self.refusal(melt([1, 2]), "build.chains.0.length=4"))
        self.build(melt([1, 1, 1]))

    def test_the_run_file_overrides_all_terms_of_a_kind(self):
        built = self.build(SQUALANE, *SMALL, "forces.angles.coefficients.1=[50, 110]")
        self.assertEqual(built.coefficients("Angle"), [[50, 110]])
        self.assertIn("the angle that is given for all sites also holds for CH3 CH CH2", built.notes)
        self.assertRegex(self.refusal(SQUALANE, "forces.angles.coefficients.2=[50, 110]"), "forces.angles: .* table")
        self.write("own.txt", "energy kcal/mol\nangle * CH * harmonic 50 110")
        np.testing.assert_allclose(self.build(SQUALANE, *SMALL, OWN_TABLE).coefficients("Angle"),
                                   [[31250 * KELVIN, 114], [50, 110]])


class Tables(BuildingTest):
    def test_a_later_table_overrides_every_earlier_entry_that_it_fits(self):
        built = self.build(SQUALANE, *SMALL, 'build.force_field=["trappe-ua", "ryckaert-bellemans"]')
        np.testing.assert_allclose(np.array(built.coefficients("Dihedral"))[:, 1:] * 4.184,
                                   [[9.28, -12.16, -13.12, 3.06, 26.24, 31.5]])
        self.write("own.txt", "energy kelvin\nsite CH3 15 90 3.8 55")
        self.assertEqual(self.build(melt([1]), 'build.force_field=["opls-ua", "own.txt"]').types, ["CH3"])

    def test_torsions_of_any_degree_share_a_style(self):
        self.write("own.txt", "energy kcal/mol\ntorsion * CH CH2 * nharmonic 6 1 0 0 0 0 0.5")
        built = self.build(SQUALANE, *SMALL, OWN_TABLE)
        self.assertEqual(built.styles["Dihedral Coeffs"], "nharmonic")
        for phi in (0, 1, 2, 3):
            self.assertAlmostEqual(np.polyval(built.coefficients("Dihedral")[0][:0:-1], np.cos(phi)),
                                   KELVIN * series(SERIES["CH2", "CH2"], phi))

    def test_a_table_that_names_no_sites_in_its_terms_serves_all(self):
        self.write("own.txt", "energy kelvin\nsite CH3 15 98 3.75 55\nsite CH2 14 46 3.95 28\nsite CH 13 10 4.68 1\n"
                              "bond harmonic 48250 1.54\nangle harmonic 31250 113")
        built = self.build(melt(ISOPENTANE, "own.txt"))
        self.assertEqual(built.census, {"CH3": 90, "CH2": 30, "CH": 30})
        self.assertRegex(built.notes, "(?s)twists freely.*the angle that is given for all sites also holds")

    def test_each_bond_and_angle_is_grown_by_its_own_type(self):
        self.write("own.txt", "energy kelvin\nsite S 32 126 4.45 30\nbond S CH2 harmonic 48250 2.4\n"
                              "angle S CH2 CH2 harmonic 31250 140")
        built = self.build(melt([1, 2, 3]).replace("length = 4", 'sites = ["CH3", ["CH2", 2], "S"]'), OWN_TABLE)
        lengths = np.linalg.norm(np.diff(built.positions.reshape(-1, 4, 3), axis=1), axis=2).mean(axis=0)
        np.testing.assert_allclose(lengths, [1.54, 1.54, 2.4], atol=0.05)
        angles = np.degrees([theta for _, theta in built.angles()]).reshape(-1, 2).mean(axis=0)
        np.testing.assert_allclose(angles, [114, 140], atol=3)

    def test_two_general_angles_are_refused(self):
        twice = (FAULTS / "branched-alkane/two.txt").read_text()
        self.write("own.txt", twice)
        message = self.refusal(SQUALANE, OWN_TABLE)
        self.assertRegex(message, "own.txt:3: .* given twice, here and at .*own.txt:2")
        self.write("own.txt", twice.replace("angle harmonic 31250 112", re.search("as in '(.*)'", message)[1]))
        self.assertEqual([row[1] for row in self.build(SQUALANE, *SMALL, OWN_TABLE).coefficients("Angle")], [114, 112])

    def test_each_mistake_in_a_table_is_placed_and_can_be_mended(self):
        site = "site X 15 98 3.75 55\n"
        for wrong, cause, mended in [
                ("cutoff 9\ncutoff 10", ":3: 'cutoff' is given twice", "cutoff 9"),
                (site + site.lower(), ":3: 'site x' is given twice", site),
                ("bond CH3 CH harmonic 1 1\nbond ch CH3 harmonic 1 1", "twice", "bond CH3 CH harmonic 48250 1.5"),
                ("cutoff -3", ":2: the cutoff is -3", "cutoff 3"),
                ("special 0 0 2", ":2: the special weights", "special 0 0 1"),
                ("angle * CHH * harmonic 1 1", ":2: the force field has no site or metal 'CHH'", ""),
                ("angle CH harmonic 31250 112", "needs 3 sites or none", "angle * CH * harmonic 31250 112"),
                ("torsion trappe 1 2 3", "c0 to c3", "torsion trappe 0 1 2 3"),
                ("cutof 9", "no keyword", "cutoff 9"),
                ("cutoff 9,5", "with a point", "cutoff 9.5"),
                ("match CH3", "needs a site and a pattern", "match CH3 [CH3][CH3]"),
                ("match CH3 [CH3](C", "is no pattern", "match CH3 [CH3][CH]([CH3])C"),
                ("site CH 13 10 4.68 -900", "volumes of its sites", "site CH 13 10 4.68 -9"),
                (site + "match X [CH]([CH2])*\nmatch CH [CH]([CH3])*", "site 2, a CH, matches X",
                 site + "match X [CH]([CH2])*\nmatch CH [CH]([CH3])C"),
                ("bond CH * harmonic 48250 1.5\nbond * CH2 harmonic 48250 1.6", "sites 2, 4 (CH CH2) fits",
                 "bond CH * harmonic 48250 1.5\nbond * CH2 harmonic 48250 1.6\nbond CH CH2 harmonic 48250 1.55")]:
            with self.subTest(wrong):
                self.write("own.txt", "energy kelvin\n" + wrong)
                self.assertIn(cause, self.refusal(melt(ISOPENTANE, count=15), OWN_TABLE))
                self.write("own.txt", "energy kelvin\n" + mended)
                self.build(melt(ISOPENTANE, count=15), OWN_TABLE)

    def test_a_table_needs_its_unit_first(self):
        self.write("own.txt", "angle harmonic 31250 112")
        self.write("own.txt", re.search("such as '(.*)'", self.refusal(melt([1, 2]), OWN_TABLE))[1] + "\n" +
                   self.read("own.txt").decode())
        self.assertEqual(self.build(melt([1, 2]), OWN_TABLE).coefficients("Angle")[0][1], 112)

    def test_the_table_in_the_manual_works(self):
        page = (SOURCE / "docs/force-fields.md").read_text()
        self.write("own.txt", re.search("```text\n(.*?)```", page, re.DOTALL)[1])
        self.assertEqual(self.build(melt([*TRIPTANE, 1, 8]), OWN_TABLE).census["CH3-end"], 30)


if __name__ == "__main__":
    unittest.main()
