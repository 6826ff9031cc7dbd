"""Each key of [build] is obeyed, refused with a mend that works, or named in a note."""
import re
import unittest

import numpy as np

from building import BuildingTest
from support import SOURCE

FAULTS = SOURCE / "tests/faults"
PERIODIC = "system.periodic=[true, true, true]"


def beads(kind, keys="", chains="length = 4, count = 30"):
    return f'units = "lj"\n[build]\nkind = "{kind}"\nchains = [{{ {chains} }}]\n{keys}\n'


SUBSTRATE = 'substrate = { material = "B", layers = 1 }\n'
MELT, FREE_FILM, FILM = beads("melt"), beads("film"), beads("film", SUBSTRATE)
SLIT, BRUSH = beads("slit", SUBSTRATE), beads("brush", SUBSTRATE)
CELL = "build.substrate.cell={ edges = [1, 1, 1], basis = [[0, 0, 0]] }"
BUTANE = beads("film", "width = 20\nsubstrate = { layers = 1 }\n[forces]\ncutoff = 6").replace('"lj"', '"real"')
ATOMS = beads("film", 'force_field = "lennard-jones"', "length = 1, count = 150")
WALL = 'forces.wall={{ style = "lj93", side = "{}", position = {}, epsilon = 1, sigma = 1, cutoff = 2.5 }}'


class Vapour(BuildingTest):
    def test_a_film_with_a_periodic_z_has_its_surface_tension(self):
        run = (FAULTS / "evaporation/run.toml").read_text()
        self.cetane("run", *self.arguments(run, [PERIODIC, "output.trajectory=0"]), "--out", "out")
        row = self.rows("out/pressure.csv")[0]
        error = float(row["surface_tension_error (ε/σ²)"])
        self.assertLess(error, 0.05)
        self.assertAlmostEqual(float(row["surface_tension (ε/σ²)"]), 0.582, delta=3 * np.hypot(error, 0.009))

    def test_nothing_touches_its_image(self):
        far = 'forces.pair={ types = ["A", "A"], epsilon = 0.1, sigma = 1, cutoff = 3.5 }'
        for run in (FREE_FILM, FILM, SLIT, BRUSH, beads("droplet"), beads("droplet", SUBSTRATE)):
            with self.subTest(run):
                message = self.refusal(run, PERIODIC, far, "build.vapour=3")
                least = re.search(r"image along z; give at least (\S+)", message)
                built = self.build(run, PERIODIC, far, f"build.vapour={least[1]}")
                self.assertGreater(np.ptp(built.box[2]) - np.ptp(built.positions[:, 2]), 3.5)

    def test_the_vapour_has_the_room_that_is_asked_for(self):
        lid = "build.lid=true"
        for run, setting, sides in [(FREE_FILM, PERIODIC, 1), (FILM, lid, 1), (FREE_FILM, lid, 2)]:
            low, high = (np.ptp(self.build(run, setting, f"build.vapour={room}").box[2]) for room in (5, 12))
            self.assertAlmostEqual(high - low, 7 * sides)

    def test_lids_keep_a_boiling_film_in_and_do_not_attract(self):
        run = ATOMS + "[[stage]]\nsteps = 3000\ntimestep = 0.005\nthermostat = { temperature = 3 }\n"
        self.assertEqual(self.energy(*self.arguments(run, ["build.lid=true", "build.vapour=0.5"]))["wall"], 0)
        for lid in ("true", "false"):
            settings = [f"build.lid={lid}", "build.vapour=2"]
            low, high = self.build(run, *settings).box[2]
            self.cetane("run", *self.arguments(run, settings), "--out", lid)
            self.cetane("convert", lid + "/checkpoint.h5", lid + ".xyz")
            heights = np.loadtxt(self.folder / (lid + ".xyz"), skiprows=2, usecols=3)
            self.assertEqual([heights.min() > low, heights.max() < high], [lid == "true"] * 2)

    def test_a_droplet_may_be_open_all_round(self):
        narrow = ["build.width=12", "forces.cutoff=7"]
        self.assertIn("past half the box", self.refusal(beads("droplet"), *narrow))
        self.build(beads("droplet"), *narrow, "system.periodic=[false, false, false]")


class Keys(BuildingTest):
    def test_a_solvent_in_a_brush_stays_free(self):
        built = self.build((FAULTS / "grafted-false/run.toml").read_text())
        self.assertEqual(built.types, ["A-anchor", "A", "B", "B-substrate"])
        self.assertEqual([built.census["A-anchor"], built.census["B"]], [21, 40])

    def test_a_solvent_fills_the_thickness_of_its_brush(self):
        built = self.build(beads("brush", SUBSTRATE + "thickness = 5\nwidth = 8",
                                 'length = 20, count = 4 }, { length = 1, site = "B", grafted = false'))
        self.assertAlmostEqual((built.census["B"] + 80) / np.prod(built.box[:2, 1]) / 5, 0.85, delta=0.01)
        self.assertLess(built.positions[:, 2].max(), 6.5)

    def test_chains_may_be_grafted_beside_a_droplet(self):
        kinds = "length = 10, count = 20, grafted = true }, { length = 10, count = 20"
        built = self.build(beads("droplet", SUBSTRATE, kinds))
        chains = built.positions[:200].reshape(20, 10, 3)
        self.assertLess(np.linalg.norm(np.diff(chains, axis=1), axis=2).max(), 1.2)

    def test_a_face_needs_no_quotes(self):
        np.testing.assert_array_equal(self.build(FILM, "build.substrate.face=111").positions,
                                      self.build(FILM, 'build.substrate.face="111"').positions)
        np.testing.assert_array_equal(self.build(FILM, "build.substrate.face=001").box, self.build(FILM).box)

    def test_what_has_no_effect_or_is_guessed_is_named_in_a_note(self):
        pair = 'forces.pair={{ types = ["{}", "{}"], epsilon = 1, sigma = 1 }}'.format
        unshared = beads("melt", "edge = 5", 'length = 4 }, { length = 2, site = "B"')
        for run, settings, note in [
                (MELT, ["build.chains.0.share=2"], "`share` is not used"),
                (MELT, ["build.chains.0.share=1"], "`share` is not used"),
                (unshared, ["build.chains.1.share=0.001"], "chains.1: there is room for none"),
                (FILM, ["build.substrate.spring=5"], "`spring` is not used"),
                (FILM, ["build.substrate.motion=tethered"], "`spring` is 312.5"),
                (FILM, ["build.substrate.layers=2", "build.substrate.motion=mobile"], "its own pairs end at 2.5"),
                (FILM, ["build.grafting_density=0.1"], "no chain is grafted"),
                (BRUSH, ["build.grafting_density=0.1"], "`grafting_density` is not used for it"),
                (BRUSH, ["build.thickness=3"], "`thickness` and `density` do not confine"),
                (BRUSH, ["build.density=0.3"], "`thickness` and `density` do not confine"),
                (BRUSH, ["build.chains.0.grafted=false"], "no grafted chain"),
                (BRUSH, ["build.chains.0.length=1"], "unless they say `grafted = false`"),
                (FILM, [CELL, "build.substrate.lattice=bcc"], "`lattice` is not used"),
                (FILM, [CELL, "build.substrate.lattice=fcc"], "`lattice` is not used"),
                (FILM, [CELL, "build.substrate.face=111"], "`face` is not used"),
                (FILM, [CELL, "build.substrate.lattice_constant=2"], "`lattice_constant` is not used"),
                (FILM, [CELL, "build.substrate.cell.basis=[[0, 0, 0], [0, 0, 0]]"], "a point twice"),
                (BUTANE, ["build.substrate.lattice=bcc"], "the lattice constant is 3.331"),
                (BUTANE, ["build.substrate.material=C"], "`material` C is the force field's site for alkanes"),
                (FILM, ["build.width=9"], "`width` is rounded"),
                (FREE_FILM, ["build.thickness=4", "build.density=0.8"], "`density` cannot be met"),
                (MELT, ["build.chains.0.length=2", "build.stiffness=2"], "`stiffness` is not used"),
                (BUTANE, ["build.stiffness=0"], "`stiffness` replaces"),
                (MELT, ["forces.angles={ style = 'cosine', coefficients.1 = [1] }", "build.stiffness=2"],
                 "forces.angles is not used"),
                (ATOMS, ["forces.bonds.rigid=true"], "the system has no bonds"),
                (BUTANE, ["forces.tail=false", "forces={ cutoff = 6 }"], "`tail` correction is left out"),
                (beads("melt").replace('"lj"', '"real"'), ["forces.cutoff=6", "forces.truncation=force-shift"],
                 "`tail` correction is left out"),
                (ATOMS, [PERIODIC, "forces.tail=true"], "forces.tail takes the density to be even"),
                (FREE_FILM, ["build.vapour=5"], "nothing holds it in"),
                (BUTANE, ["build.substrate.cutoff=8"], "forces.cutoff does not hold"),
                (BUTANE, ["build.substrate.sigma=3", "forces.mixing=geometric"], "forces.mixing does not hold"),
                (FILM, ["build.substrate.epsilon=2", pair("A", "B")], "replaces build.substrate's epsilon"),
                (FILM, ["build.substrate.epsilon=2", pair("B", "B")], "does not change B with A"),
                (SLIT, [pair("A", "B")], "does not change A with B-top"),
                (FILM, ["system.frozen=[]"], "it only adds, so these stay frozen: B"),
                (FREE_FILM, [WALL.format("zhi", 30)], "beyond its cutoff")]:
            with self.subTest(settings):
                self.assertIn(note, self.build(run, *settings).notes)
                self.assertNotIn(note, self.build(run, *settings[:-1]).notes)

    def test_a_wall_is_told_where_the_liquid_is(self):
        for side, across, far in [("zlo", 1, -9), ("zhi", 1, 30)]:
            for message in (self.refusal(FREE_FILM, WALL.format(side, across)),
                            self.build(FREE_FILM, WALL.format(side, far)).notes):
                mended = WALL.format(side, re.search(r"`position` of (\S+)", message)[1])
                self.assertNotIn("wall", self.build(FREE_FILM, mended).notes)
                self.assertLess(self.energy(*self.arguments(FREE_FILM, [mended]))["wall"], 0)
        lowest = self.build(FREE_FILM).positions[:, 2].min()
        self.assertIn("presses on a site", self.build(FREE_FILM, WALL.format("zlo", lowest - 0.3)).notes)

    def test_the_advice_of_each_refusal_works(self):
        """Each row's run file is refused with the first settings, and builds with the second in their place."""
        unsized = beads("melt", "", "length = 4")
        self.write("uncut.txt", "energy reduced\nsite A 1 1 1 1.2\nbond fene 30 1.5 1 1")
        self.write("bond.txt", "energy reduced\nbond harmonic 100 1")
        self.write("heavy.txt", "energy reduced\nsite A 3 1 1 1.2")
        tethered = "build.substrate.motion=tethered"
        for run, wrong, advice, mended in [
                (MELT, ["system.periodic=[true, true, false]"], "build a film",
                 ["system.periodic=[true, true, false]", "build.kind=film"]),
                (MELT, ["build.lid=true"], "build a film", ["build.lid=true", "build.kind=film"]),
                (FILM, ["system.periodic=[false, true, false]"], "build a droplet",
                 ["system.periodic=[false, true, false]", "build.kind=droplet"]),
                (FILM, ["build.lid=true", PERIODIC], "keep one", ["build.lid=true"]),
                (SLIT, ["build.lid=true"], "leave out the `lid`", []),
                (FILM, ["build.substrate.face=11"], "give 001, 110 or 111", ["build.substrate.face=110"]),
                (FILM, ["build.substrate.face=111", "build.substrate.lattice=bcc"], "bcc 001 or 110",
                 ["build.substrate.face=110", "build.substrate.lattice=bcc"]),
                (FILM, [CELL, "build.substrate.cell.basis=[[0, 0, 1]]"], "to below 1", [CELL]),
                (FILM, ["build.substrate.motion=mobile"], "two `layers`",
                 ["build.substrate.motion=mobile", "build.substrate.layers=2"]),
                (FILM, ["build.width=9", "build.substrate.cells=[6, 6]"], "keep one", ["build.substrate.cells=[6, 6]"]),
                (FILM, ["build.kind=melt"], "or build a film", []),
                (FREE_FILM, ["build.kind=slit"], "add one", ["build.kind=slit", "build.substrate.layers=1"]),
                (FREE_FILM, ["build.kind=brush"], "add one", ["build.kind=brush", "build.substrate.layers=1"]),
                (MELT, ["build.chains.0.grafted=true"], "a film on a substrate",
                 ["build.chains.0.grafted=true", "build.kind=film", "build.substrate.layers=1"]),
                (BRUSH, ["build.width=4"], "or widen it", ["build.width=7"]),
                (MELT, ["build.density=2"], "lower the density", ["build.density=1"]),
                (MELT, ["build.temperature=300"], "or the temperature", ["build.temperature=3"]),
                (FREE_FILM, ["build.width=20"], "make it narrower", ["build.width=10"]),
                (beads("droplet"), ["build.width=7"], "widen it", ["build.width=9"]),
                (unsized, [], "give a `count` or the `edge`", ["build.edge=5"]),
                (unsized, ["build.edge=1"], "a larger size", ["build.edge=5"]),
                (MELT, ["build.edge=6", "build.density=0.5"], "leave one out", ["build.edge=6"]),
                (unsized, ["build.edge=4", "forces.cutoff=2.5"], "`edge` of at least 5",
                 ["build.edge=5", "forces.cutoff=2.5"]),
                (ATOMS, ["build.width=4"], "`width` at least 5", ["build.width=5"]),
                (FILM, ["build.substrate.cells=[3, 6]", "forces.cutoff=3"], "`cells` at least [4, 6]",
                 ["build.substrate.cells=[4, 6]", "forces.cutoff=3"]),
                (MELT, ["system.masses.1=3"], "has the masses of its force field",
                 ['build.force_field=["kremer-grest", "heavy.txt"]']),
                (MELT, ["system.dimensions=2"], "in three dimensions only", []),
                (MELT, ["system.bonding=order"], "how to read a file", []),
                (MELT, ["build.chains=[]"], "at least one kind", ["build.chains=[{ length = 2, count = 30 }]"]),
                (MELT, ["build.chains.0={ count = 9 }"], "a `length`", ["build.chains.0={ count = 9, length = 5 }"]),
                (MELT, ["build.chains.0={ count = 9, sites = [] }"], '[["A", 10], ["B", 10]]',
                 ['build.chains.0={ count = 9, sites = [["A", 10], ["B", 10]] }']),
                (MELT, ["build.force_field=[]"], "leave the key out", []),
                (MELT, ["build.force_field=kg"], "kremer-grest", ["build.force_field=kremer-grest"]),
                (MELT, ["build.force_field=nerd"], 'set units to "real"',
                 ["build.force_field=nerd", "units=real", "forces.cutoff=6"]),
                (MELT, ["build.force_field=kremer-grest", "units=real"], 'set units = "lj"',
                 ["build.force_field=kremer-grest"]),
                (MELT, ["build.force_field=uncut.txt"], "as forces.cutoff",
                 ["build.force_field=uncut.txt", "forces.cutoff=2"]),
                (ATOMS, ["build.chains.0.length=2"], "list that last",
                 ["build.chains.0.length=2", 'build.force_field=["lennard-jones", "bond.txt"]']),
                (MELT, ["forces.angles.coefficients.1=[2]"], "give a style",
                 ["forces.angles.coefficients.1=[2]", "forces.angles.style=cosine"]),
                (FILM, [tethered, "system.replicate=[2, 1, 1]"], "at the size that you want",
                 [tethered, "build.substrate.cells=[12, 6]", "build.chains.0.count=60"])]:
            with self.subTest(wrong):
                self.assertIn(advice, self.refusal(run, *wrong))
                self.build(run, *mended)


if __name__ == "__main__":
    unittest.main()
