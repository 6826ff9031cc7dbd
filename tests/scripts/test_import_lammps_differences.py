"""Where a fix acts in another way than the control that it becomes, the import is exact, says so, or refuses."""
import re
import unittest

from lammps_scripts import SLABS, WARM, ScriptTest, script
from peers import chains_data


def slabs(body):
    return script(SLABS + WARM + body, boundary="p p f")


class Exact(ScriptTest):
    def test_a_limit_slows_sites_with_a_set_velocity(self):
        self.assert_same(slabs("velocity high set 2 1 0\nfix 1 all nve/limit 0.002\nfix 2 high setforce 0 0 0\nrun 20"))

    def test_rescaling_falls_on_the_same_steps_in_short_runs(self):
        runs = "".join(f"run {steps}\n" for steps in [6, 6, 6, 3, 12])
        self.assert_same(script(WARM + "fix 1 all nve\nfix 2 all temp/rescale 10 3 3 0 1\n" + runs))

    def test_a_bond_of_no_strength_keeps_its_length(self):
        bonds = self.bring(script("run 0", bonded="bond_style zero\nbond_coeff * 1.2\n"))["forces"]["bonds"]
        self.assertEqual(bonds["coefficients"]["1"], [0, 1.2])

    def test_held_sites_draw_velocities_between_runs(self):
        stages = self.bring(slabs("fix 1 all nve\nrun 5\nvelocity all create 2 5\nfix 2 high setforce 0 0 0\nrun 5"))
        self.assertEqual([("velocity" in stage, "guide" in stage) for stage in stages["stage"]],
                         [(False, False), (True, False), (False, True)])

    def test_weights_that_need_a_term(self):
        weights = "special_bonds lj 0 0.2 0.5 angle yes dihedral yes\n"
        self.assert_same(script(weights + WARM + "fix 1 all nve\nrun 5"))
        self.write("chains.data", chains_data(terms=2))
        far = "pair_style lj/cut 3.2\npair_coeff * * 1 1\n"
        self.assert_same(script(weights + WARM + "fix 1 all nve\nrun 5", bonded="", pairs=far))
        self.write("chains.data", chains_data(terms=1))
        text = script(weights + "run 0", bonded="")
        self.assert_refused(text, "special_bonds", "remove `angle yes`")
        self.bring(text.replace(" angle yes", ""))

    def test_each_value_stands_once_and_is_short(self):
        document = self.assert_same(slabs("""variable z equal vdisplace(9,-0.5)
fix tip film indent 10 sphere 3 3 v_z 3
fix 1 film nve
velocity high set 0 0 0
fix 2 high setforce 0 0 0
fix 3 high nve
run 7
velocity high set 0.3 0 0
run 7"""))
        self.assertEqual(document["forces"]["tip"],
                         {"centre": [3, 3, 9], "radius": 3, "stiffness": 10, "velocity": [0, 0, -0.5]})
        self.assertNotIn("velocity", document["stage"][1])
        self.cetane("export", self.run_file, "--to", "lammps", "--out", "back")
        self.cetane("import", "back/in.lammps", "--out", "again")

    def test_the_barostat_is_as_quick_as_the_piston(self):
        def edge(data):
            low, high = re.search(r"(\S+) (\S+) xlo", data).groups()
            return float(high) - float(low)
        for pressure in [-0.5, 10]:
            text = script(WARM + f"fix 1 all npt temp 1 1 0.2 iso {pressure} {pressure} 2\nrun 60")
            start, theirs = edge(chains_data()), edge(self.lammps(text)[1])
            self.bring(text)
            self.cetane("run", self.run_file, "--out", self.out + "/results", "--set", "engine.threads=1")
            ours = edge(self.read(self.out + "/results/final.data").decode())
            self.assertGreater((ours - start) / (theirs - start), 1)


class Said(ScriptTest):
    def test_notes(self):
        drift = "velocity all set 2 0 0 sum yes\nfix 1 all nvt temp 1 1 1\n"
        for body, note in [("fix 1 all nve/limit 0.01\nfix 2 high aveforce 0 0 20", "limits free motion alone"),
                           ("fix 1 all nve\nfix 2 low spring/self 0.1", "half a box"),
                           (drift, "drift of the whole system"),
                           (drift + "compute t all temp/com\nfix_modify 1 temp t", "leaves the flow along x alone"),
                           ("fix 1 all nve\nfix 2 all temp/rescale 2 1 1 0 1\nrun 3", "at other steps"),
                           ("fix 1 all nve\nfix 2 all deform 1 x erate 0.1", "forces of the stretched box"),
                           ("fix 1 all nve\nrun 5\npair_coeff 1 1 2 1", "pre no"),
                           ("fix 1 film nve", "pressure counts those pairs")]:
            with self.subTest(body):
                self.bring(slabs(body + "\nrun 10 pre no"))
                self.assertIn(note, self.notes)
        self.bring(slabs("compute t all temp/partial 0 1 1\nfix 1 all nvt temp 1 1 1\nfix_modify 1 temp t\n"
                         "fix 2 low spring/self 50\nrun 5\nrun 5 pre no"))
        self.assertNotRegex(self.notes, "compute|half a box|drift|pre no")

    def test_sites_that_a_move_would_put_back(self):
        for speed, between, cause in [(0, "displace_atoms high move 0 0 0.1", "puts them back"),
                                      (0, "minimize 0 0 5 50", "puts them back"),
                                      (1, "fix 3 high setforce 0 0 0\nminimize 0 0 5 50", "jump"),
                                      (1, "run 5\ntimestep 0.001", "jump")]:
            with self.subTest(between):
                move = f"fix 2 high move linear {speed} 0 0\n"
                start = "fix 1 film nve\n" + move + between + "\n"
                self.assert_refused(slabs(start + "run 5"), "fix 2", cause)
                self.bring(slabs(start + move + "run 5"))

    def test_a_reflecting_wall_that_driven_sites_reach(self):
        text = slabs("velocity high set 0 0 3\nfix 1 all nve\nfix 2 high setforce 0 0 0\n"
                     "fix 3 all wall/reflect zhi EDGE\nrun 1000")
        self.assert_refused(text, "fix 3", "end the run before")
        self.assert_same(text.replace("run 1000", "run 10"))


if __name__ == "__main__":
    unittest.main()
