"""What an .mdp asks for is what the imported run does."""
import re
import tomllib
import unittest

from gromacs_inputs import CHAINS, TYPES, GromacsImportTest, along_chain, index, topology

BATH = "tcoupl = v-rescale\ntc-grps = System\ntau-t = 0.5\nref-t = 300\n"
FRICTION = BATH.replace("tcoupl = v-rescale", "integrator = sd")
HALVES = index(low=range(1, 55), high=range(55, 6 * CHAINS + 1))


def as_list(value):
    return value if isinstance(value, list) else [value]


class Trajectories(GromacsImportTest):
    """Without noise, the two programs take the same steps."""

    def test_restraints_by_axis_and_stiffness(self):
        restraints = "[ position_restraints ]\n1 1 9000 9000 9000\n3 1 0 5000 20000\n3 1 0 1000 0\n6 1 0 0 7000\n"
        self.assert_same_path(topology(more=restraints), "integrator = md-vv")
        self.assertIn("tethers", self.said)

    def test_frozen_groups_and_axes(self):
        self.assert_same_path(mdp="integrator = md-vv\nfreezegrps = base rail\nfreezedim = Y Y Y N Y Y",
                              ndx=index(base=range(1, 16), rail=range(30, 50, 3)))

    def test_accelerations(self):
        self.assert_same_path(mdp="integrator = md-vv\nacc-grps = low high\naccelerate = 5 0 0 0 -3 2", ndx=HALVES)

    def test_the_net_acceleration_goes_with_the_drift(self):
        for keys in ["acc-grps = low\naccelerate = 5 0 -2",
                     "acc-grps = high\naccelerate = 5 0 0\nfreezegrps = low\nfreezedim = Y Y Y"]:
            self.assert_same_path(mdp="integrator = md-vv\n" + keys, ndx=HALVES, drift="comm-mode = linear")
            self.assertIn("grompp takes the mean of 2.5 0", self.said)
            self.assertNotIn("Cetane holds them", self.said)
        self.give(mdp=keys, ndx=HALVES)
        self.imported()
        self.assertIn("Cetane holds them", self.said)
        self.give(mdp="acc-grps = System\naccelerate = 5 0 0")
        self.assertNotIn("body_force", as_list(self.imported()["stage"])[0])

    def test_one_removal_of_drift_does_where_momentum_is_conserved(self):
        self.assert_same_path(mdp="integrator = md-vv", drift="nstcomm = 10")

    def test_drift_removal_between_walls_leaves_z_alone(self):
        walls = "pbc = xy\nnwall = 2\nwall-atomtype = END END\nwall-type = 12-6"
        self.assert_same_path(mdp="integrator = md-vv\n" + walls, drift="comm-mode = linear")

    def test_fene_bonds_without_a_core(self):
        small = TYPES.replace("0.375", "0.15").replace("0.395", "0.15")
        self.assert_same_path(topology(small, nrexcl=0, bonds="7 0.3 900"), "integrator = md-vv")

    def test_rigid_bonds(self):
        self.assert_same_path(topology(bonds="", more=along_chain("constraints", 2, "1 0.154")),
                              "integrator = md-vv\nlincs-order = 8\nlincs-iter = 4", close=1e-5)


class Stages(GromacsImportTest):
    def stages(self, mdp, ndx=None, top=None):
        self.give(top, mdp, ndx)
        return as_list(self.imported()["stage"])

    def test_thermostats(self):
        for keys, style, time in [("tcoupl = V-rescale", "csvr", 500), ("tcoupl = berendsen", "csvr", 500),
                                  ("tcoupl = Nose_Hoover", "nose-hoover", 79.5775),
                                  ("integrator = sd", "langevin", 500)]:
            stage, = self.stages(keys + "\nnsteps = 7\ndt = 0.002\ntc_grps = hex\ntau_t = 0.5\nref_t = 310")
            bath, = as_list(stage["thermostat"])
            self.assertEqual((stage["steps"], stage["timestep"], bath.get("style", "csvr"), bath["temperature"]),
                             (7, 2, style, 310))
            self.assertAlmostEqual(bath["time"], time, places=3)
            self.assertEqual("tcoupl =" in self.said, "berendsen" in keys or "Hoover" in keys)

    def test_each_group_gets_its_own_temperature(self):
        self.stages("nsteps = 200\ntcoupl = v-rescale\ntc-grps = low high\ntau-t = 0.005 -1\nref-t = 0 300", HALVES)
        self.run_ours()
        rows = self.read(self.out + "/results/final.data").decode().split("Velocities")[1].split("\n\n")[1].splitlines()
        squares = [sum(float(value)**2 for value in row.split()[1:]) for row in rows]
        self.assertLess(10 * sum(squares[:54]), sum(squares[54:]))

    def test_annealing_is_ramps(self):
        def ramps(mdp):
            return [(stage["steps"], stage["thermostat"]["temperature"]) for stage in self.stages(BATH + mdp)]
        points = "annealing-npoints = 3\nannealing-time = 0 1 4\nannealing-temp = 300 400 100\n"
        self.assertEqual(ramps(points + "annealing = single\nnsteps = 5000"),
                         [(1000, [300, 400]), (3000, [400, 100]), (1000, 100)])
        self.assertEqual(ramps(points + "annealing = periodic\ntinit = 2\ninit-step = 1000\nnsteps = 2500"),
                         [(1000, [200, 100]), (1000, [300, 400]), (500, [400, 350])])
        self.assert_refused([("annealing =", "over 1000")], mdp=BATH + points + "annealing = periodic\nnsteps = -1")

    def test_barostats(self):
        def barostats(mdp):
            stage, = self.stages(BATH + "pcoupl = Parrinello-Rahman\ntau-p = 2\nnsteps = 30\n" + mdp)
            self.run_ours()
            return [(one.get("axes", "xyz"), round(one["pressure"] * 1.01325, 9), one["time"])
                    for one in as_list(stage["barostat"])]
        self.assertEqual(barostats("ref-p = 5\ncompressibility = 1e-4"), [("xyz", 5, 2000)])
        self.assertEqual(barostats("pcoupltype = semiisotropic\nref-p = 5 7\ncompressibility = 1e-4 1e-5"),
                         [("xy", 5, 2000), ("z", 7, 2000)])
        self.assertEqual(barostats("pcoupltype = anisotropic\nref-p = 1 2 3 0 0 0\n"
                                   "compressibility = 1e-4 0 1e-4 0 0 0"), [("x", 1, 2000), ("z", 3, 2000)])

    def test_restraints_in_a_changing_box(self):
        top = topology(more="[ position_restraints ]\n1 1 100 100 100\n")
        self.assert_refused([("refcoord", "set it to all")], top, "refcoord-scaling = com\ndeform = 0 0 0.1 0 0 0")
        self.stages("refcoord-scaling = all\ndeform = 0 0 0.1 0 0 0", top=top)

    def test_deformation_goes_on_through_the_ramps(self):
        self.stages(BATH + "nsteps = 100\ndeform = 2 0 -1 0 0 0\nannealing = single\nannealing-npoints = 2\n"
                    "annealing-time = 0 0.05\nannealing-temp = 300 310")
        self.run_ours()
        bounds = re.findall(r"(\S+) (\S+) .lo", self.read(self.out + "/results/final.data").decode())
        for (lo, hi), wanted in zip(bounds, [35, 27, 26], strict=True):
            self.assertAlmostEqual(float(hi) - float(lo), wanted, places=8)

    def test_drift_removal(self):
        self.assertEqual(self.stages(BATH + "nstcomm = 20")[0]["momentum"], {"every": 0})
        self.assertNotIn("momentum", self.stages("gen-vel = yes")[0])
        self.assertEqual([one["every"] for one in self.stages(FRICTION + "nstcomm = 20")[0]["momentum"]], [20, 0])
        self.assertEqual(len(self.stages("comm-grps = low high", HALVES)[0]["momentum"]), 4)
        self.assertNotIn("momentum", self.stages("comm-mode = None")[0])

    def test_gromacs_removes_less_drift_beside_a_partial_freeze(self):
        self.stages("freezegrps = low\nfreezedim = N N Y", HALVES)
        self.assertIn("just 50% of the drift of 'System' along z", self.said)
        self.stages("freezegrps = low\nfreezedim = N N Y\ncomm-grps = low high", HALVES)
        self.assertNotIn("of the drift", self.said)

    def test_an_import_goes_back(self):
        for mdp in [BATH, FRICTION, "comm-grps = low high\n", "freezegrps = low\nfreezedim = Y Y Y\n"]:
            first = self.stages(mdp + "nsteps = 10", HALVES)
            back = self.out + "/back"
            self.cetane("export", self.out + "/run.toml", "--to", "gromacs", "--out", back)
            self.cetane("import", back + "/topol.top", "--out", back + "/again")
            again = as_list(tomllib.loads(self.read(back + "/again/run.toml").decode())["stage"])
            self.assertEqual(*([one["every"] for one in as_list(run[0]["momentum"])] for run in (first, again)))

    def test_minimisers(self):
        for integrator in ["steep", "cg", "l-bfgs"]:
            stage, = self.stages(f"integrator = {integrator}\nnsteps = 30\nemtol = 41.84")
            self.assertEqual(stage["minimise"], {"iterations": 30, "force": 1})

    def test_a_minimisation_with_constraints(self):
        top = topology(bonds="", more=along_chain("constraints", 2, "1 0.154"))
        mdp = "integrator = steep\nnsteps = 30\nfreezegrps = low\nfreezedim = "
        self.assert_refused([("freezedim", "all axes")], top, mdp + "N N Y", HALVES)
        self.stages(mdp + "Y Y Y", HALVES, top)
        before = self.ours()["energy"]["potential"]
        self.run_ours()
        after = self.energy(self.out + "/run.toml", "--set", "system.read=results/final.data")["potential"]
        self.assertLess(after, before - 1)

    def test_velocities_and_outputs(self):
        self.give(mdp="gen-vel = yes\ngen-temp = 250\ngen-seed = 7\nnstenergy = 50\nnstxtcout = 200\nnstvout = 400")
        run = self.imported()
        self.assertEqual((run["system"]["temperature"], run["seed"], run["output"]["thermo"],
                          run["output"]["trajectory"]), (250, 7, 50, 200))
        self.assertIn("nstvout = 400", self.said)
        self.assertNotIn("half a step", self.said)
        self.stages("")
        self.assertIn("half a step", self.said)
        self.assertIn("gives no key", self.said)


class Keys(GromacsImportTest):
    def test_a_full_mdout_needs_no_more_remarks(self):
        self.give(mdp=BATH + "nstlist = 20")
        wanted, said = self.imported(), self.said
        self.assertIn("nstlist = 20", said)
        self.gmx("grompp")
        self.assertGreater(self.read("mdout.mdp").count(b"="), 150)
        self.write("grompp.mdp", re.sub(r"(?m)^gen-seed.*", "", self.read("mdout.mdp").decode()))
        self.assertEqual(self.imported(), wanted)
        self.assertEqual(self.said.count("grompp.mdp:"), said.count("grompp.mdp:"))

    def test_keys_without_effect_are_named(self):
        self.give(mdp="title = Old\ncoulombtype = PME\npull-ncoords = 1\nref-p = 3\nenergygrps = System")
        self.imported()
        for line in self.read("grompp.mdp").decode().splitlines():
            self.assertIn(line, self.said)

    def test_mistakes_come_together(self):
        self.assert_refused([("nstep ", "did you mean 'nsteps'"), ("dt = 2", "given on line 2"),
                             ("rvdw", "not a number"),
                             ("tc-grps", "did you mean 'high'"), ("ref-t", "give 2"), ("pbc", "one of xyz"),
                             ("integrator", "Brownian"), ("deform", "shear"), ("stray", "key = value")],
                            mdp="nstep = 5\ndt = 0.001\ndt = 2\nrvdw = 1,0\ntc-grps = low hihg\ntau-t = 1 1\n"
                                "ref-t = 300\npbc = xz\nintegrator = bd\ndeform = 0 0 0 1 0 0\nstray", ndx=HALVES)
        self.assert_refused([("tc-grps", "atom 55 is in none")], mdp=BATH.replace("System", "low"), ndx=HALVES)
        self.assert_refused([("comm-grps", "has atom 200")], mdp="comm-grps = far", ndx=index(far=[200]))
        self.assert_refused([("pcoupl", "needs a thermostat")],
                            mdp="pcoupl = C-rescale\nref-p = 1\ncompressibility = 1e-4")


if __name__ == "__main__":
    unittest.main()
