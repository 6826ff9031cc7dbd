"""Substrates have the atoms that were asked for, and chains lie on them as arranged."""
import unittest

import numpy as np

from building import BuildingTest

CELL = "edges = [4.2, 4.2, 4.2], basis = [[0, 0, 0], [0.5, 0.5, 0], [0, 0, 0.5], [0.5, 0.5, 0.5]]"


def on(substrate, keys="", kind="film", chains="{ length = 4, count = 40 }"):
    return (f'units = "real"\nforces.cutoff = 6\n[build]\nkind = "{kind}"\nchains = [{chains}]\n{keys}\n'
            f"substrate = {{ {substrate} }}\n")


def places(built, name):
    return built.positions[np.array(built.names) == name]


def distances(built, first, second):
    """For each of the first, in ascending order."""
    links = first[:, None] - second
    links[..., :2] -= built.edges[:2] * np.round(links[..., :2] / built.edges[:2])
    return np.sort(np.linalg.norm(links, axis=2), axis=1)


class Substrates(BuildingTest):
    def test_graphite_has_three_neighbours_and_half_its_atoms_over_others(self):
        built = self.build(on('lattice = "graphite", cells = [8, 5], layers = 2'))
        atoms = places(built, "graphite")
        top, lower = atoms[atoms[:, 2] == 0], atoms[atoms[:, 2] < 0]
        self.assertEqual((len(top), len(lower)), (160, 160))
        np.testing.assert_allclose(distances(built, top, top)[:, 1:5], [[2.46 / np.sqrt(3)] * 3 + [2.46]] * 160, 1e-6)
        self.assertEqual(np.isclose(distances(built, top, lower)[:, 0], 3.35).sum(), 80)

    def test_hcp_has_twelve_neighbours_and_repeats_after_two_planes(self):
        built = self.build(on('lattice = "hcp", lattice_constant = 3, cells = [7, 4], layers = 3'))
        top, middle, bottom = np.split(atoms := places(built, "Au"), 3)
        np.testing.assert_allclose(distances(built, middle, atoms)[:, 1:13], 3, 1e-6)
        np.testing.assert_allclose(top[:, :2], bottom[:, :2], atol=1e-6)

    def test_a_cell_of_two_species_has_their_charges_on_both_plates(self):
        run = on(f'cell = {{ {CELL}, materials = ["Na", "Cl", "Cl", "Na"] }}, cells = [5, 5], layers = 2',
                 'force_field = ["trappe-ua", "spce"]', "slit")
        built = self.build(run)
        self.assertEqual(set(zip(built.names, built.charges)),
                         {("CH3", 0), ("CH2", 0), ("Na", 1), ("Cl", -1), ("Na-top", 1), ("Cl-top", -1)})
        np.testing.assert_allclose(distances(built, places(built, "Na"), places(built, "Cl"))[:, 0], 2.1, 1e-6)
        self.assertEqual(built.census["Na-top"], 50)

    def test_grooves(self):
        built = self.build(on("cells = [8, 5], layers = 4, grooves = { count = 2, depth = 4, share = 0.25 }"))
        atoms = places(built, "Au")
        rows = [sorted(set(np.round(atoms[np.isclose(atoms[:, 2], -2.04 * plane), 0] / 2.04))) for plane in range(4)]
        ridges = [2, 3, 4, 5, 6, 7, 10, 11, 12, 13, 14, 15]
        self.assertEqual(rows, [ridges, ridges, list(range(16)), list(range(16))])

    def test_roughness_has_its_height_and_its_exponent(self):
        for hurst in [0.3, 0.8]:
            built = self.build(on("cell = { edges = [3, 3, 0.5], basis = [[0, 0, 0]] }, cells = [24, 24], layers = 40, "
                                  f"roughness = {{ height = 2, shortest = 12, hurst = {hurst} }}",
                                  chains="{ length = 1, count = 500 }"))
            atoms = places(built, "Au")
            heights = np.full((24, 24), -np.inf)
            np.maximum.at(heights, tuple(np.round(atoms[:, :2].T / 3).astype(int) % 24), atoms[:, 2])
            # Planes 0.5 apart add 0.5² / 12 to the variance.
            self.assertAlmostEqual(heights.var(), 4 + 0.25 / 12, delta=0.1)
            waves = np.hypot(*np.meshgrid(*[np.fft.fftfreq(24, 1 / 24)] * 2))
            given = (waves > 0) & (waves < 6)
            slope = np.polyfit(np.log(waves[given]), np.log(np.abs(np.fft.fft2(heights))[given]), 1)[0]
            self.assertAlmostEqual(slope, -1 - hurst, delta=0.05)

    def test_mistakes_are_named(self):
        for substrate, cause in [("grooves = { depth = 5 }", "more `layers`"),
                                 ('lattice = "hcp", face = "110"', "hcp or"),
                                 ("roughness = { height = 0.5, shortest = 99 }", "`shortest`"),
                                 ('lattice = "graphite", motion = "mobile"', "cannot be mobile"),
                                 (f'cell = {{ {CELL}, materials = ["Au"] }}', "4 points and 1")]:
            with self.subTest(substrate):
                self.assertIn(cause, self.refusal(on(substrate)))


class Arrangements(BuildingTest):
    THIOL = "{ smiles = '[S]CCC' }"

    def test_an_overlayer_sits_over_the_hollows(self):
        for face, atoms, neighbours in [("111", 3, 6), ("111", 7, 6), ("001", 4, 4), ("001", 5, 4)]:
            with self.subTest(face=face, atoms=atoms):
                built = self.build(on(f'face = "{face}", layers = 1', f"atoms_per_anchor = {atoms}\nwidth = 19",
                                      "brush", self.THIOL))
                anchors, gold = places(built, "S-thiolate-anchor"), places(built, "Au")
                self.assertEqual(atoms * len(anchors), len(gold))
                np.testing.assert_allclose(distances(built, anchors, anchors)[:, 1:1 + neighbours],
                                           4.08 * np.sqrt(atoms / 2), 1e-6)
                hollow = distances(built, anchors * [1, 1, 0], gold)[:, :3]
                np.testing.assert_allclose(hollow, 4.08 / np.sqrt(6) if face == "111" else 2.04, 1e-6)

    def test_kinds_share_an_overlayer_exactly(self):
        kinds = "{ smiles = '[S]CC', count = 3 }, { smiles = '[S]CCC' }, { smiles = '[S]CCCC' }"
        built = self.build(on('face = "111", cells = [6, 3]', "atoms_per_anchor = 3", "brush", kinds))
        lengths = [len(sites) for sites in built.molecules[1:]]
        self.assertIn(lengths, [[3] * 3 + [4] * k + [5] * (9 - k) for k in (4, 5)])

    def test_each_plate_has_its_own_brush(self):
        kinds = '{ length = 6, grafted = "bottom" }, { length = 4, grafted = "top" }, { length = 3 }'
        built = self.build(on("cells = [6, 6], layers = 1", "grafting_density = 0.01\nthickness = 20", "slit", kinds))
        lower, upper = places(built, "CH3-anchor")[:, 2], places(built, "CH3-anchor-top")[:, 2]
        self.assertEqual((len(lower), len(upper)), (6, 6))
        np.testing.assert_allclose(places(built, "Au-top")[0, 2] - upper, lower, 1e-6)

    def test_layers_lie_in_their_order(self):
        kinds = "{ length = 1, count = 150 }, { length = 2, count = 100 }"
        built = self.build(on("cells = [5, 5], layers = 1", "layered = true", "slit", kinds))
        self.assertLess(np.quantile(places(built, "CH4")[:, 2], 0.9), np.quantile(places(built, "CH3")[:, 2], 0.1))

    def test_mistakes_are_named(self):
        for run, cause in [(on('face = "111"', "atoms_per_anchor = 2", "brush", self.THIOL), "1, 3, 4"),
                           (on('face = "110"', "atoms_per_anchor = 4", "brush", self.THIOL), "square or triangular"),
                           (on('face = "111", cells = [7, 4]', "atoms_per_anchor = 3", "brush", self.THIOL),
                            "multiple of 3"),
                           (on("cells = [6, 6]", "atoms_per_anchor = 9", "brush", "{ length = 4, count = 9 }"),
                            "8 places"),
                           (on("grooves = { depth = 1 }", "", "brush"), "cannot be grafted"),
                           (on("", chains="{ length = 4, count = 9, grafted = 'top' }"), "only a slit"),
                           (on("", "layered = true"), "two kinds")]:
            with self.subTest(cause):
                self.assertIn(cause, self.refusal(run))


if __name__ == "__main__":
    unittest.main()
