"""Imported LAMMPS scripts have LAMMPS's energies, and end where LAMMPS ends."""
import unittest

from lammps_scripts import PAIRS, SLABS, WARM, ScriptTest, script
from peers import chains_data

NVE = WARM + "fix move all nve\nrun 20"


class Styles(ScriptTest):
    def test_mixing_shifts_tails_and_weights(self):
        for settings in ["", "pair_modify mix arithmetic shift yes\nspecial_bonds lj 0 0.3 0.5 coul 1 1 1",
                         "pair_modify mix sixthpower tail yes\nspecial_bonds fene\nspecial_bonds amber",
                         "pair_coeff 1*2 3 0.5 1.0 1.5\npair_coeff * 2 0.3 0.8\npair_style lj/cut 2.2"]:
            with self.subTest(settings):
                self.assert_same(script(f"{settings}\n{NVE}"))

    def test_other_pair_styles(self):
        for pairs in [PAIRS.replace("lj/cut", "lj/smooth/linear"),
                      "pair_style mie/cut 2.5\npair_coeff 1 1 1 1 12 6\npair_coeff 2*3 2*3 0.5 0.9 14 7 2.2\n",
                      "pair_style soft 1.5\npair_coeff 1 1 10\npair_coeff 2 2 20 1.2\npair_coeff 3 3 5\n",
                      "pair_style hybrid lj/cut/opt 2.5 morse 2.8\npair_coeff * * morse 0.4 3 1.2\n"
                      "pair_coeff 1*2 1*2 lj/cut/opt 1 1\npair_coeff 3 3 none\npair_modify shift yes\n",
                      "pair_style zero 2.0\npair_coeff * *\n"]:
            with self.subTest(pairs):
                self.assert_same(script(NVE, pairs=pairs), 1e-6, 1e-7)

    def test_a_table_that_lammps_wrote(self):
        self.lammps(script("pair_write 1 1 2000 rsq 0.6 2.5 lj.table LJ\nrun 0"))
        self.assert_same(script(NVE, pairs="pair_style table spline 4000\npair_coeff * * lj.table LJ 2.4\n"),
                         1e-5, 1e-6)

    def test_a_table_with_a_huge_core_and_a_long_stretch_of_zeros(self):
        def row(r):
            return (0, 0) if r == 0 or r > 2**(1 / 6) else (4 * (r**-12 - r**-6) + 1, 48 * r**-13 - 24 * r**-7)
        self.write("wca.table", "WCA\nN 301 R 0.000001 3\n\n"
                   + "".join("{} {} {} {}\n".format(k + 1, k / 100, *row(k / 100)) for k in range(301)))
        # The two splines differ at the kink, by what so few points leave open.
        self.assert_same(script(NVE, pairs="pair_style table spline 4000\npair_coeff * * wca.table WCA\n"), 1e-3, 1e-4)

    def test_bonded_styles(self):
        self.assert_same(script(NVE, bonded="""bond_style hybrid fene harmonic
bond_coeff 1 fene 30 1.5 1 1
bond_coeff 2 harmonic 100 0.95
angle_style cosine
angle_coeff * 1.5
dihedral_style hybrid multi/harmonic charmm
dihedral_coeff 1 multi/harmonic 1 2 3 -1 0.5
dihedral_coeff 2 charmm 1.2 3 180 0
"""))

    def test_coefficients_of_the_data_file_and_later_ones(self):
        self.write("chains.data", chains_data(terms=1) + "\nPair Coeffs\n\n1 1 1\n2 0.5 0.9\n3 0.7 1.1\n"
                   "\nBond Coeffs\n\n1 100 1\n2 50 1\n")
        self.assert_same(script("pair_coeff 2 2 0.1 0.8\nbond_coeff 2 80 0.9\nmass 1*2 3\n" + NVE, pairs="", bonded="",
                                before="pair_style lj/cut 2.5\nbond_style harmonic\n"))

    def test_real_units_and_a_plane(self):
        self.write("chains.data", chains_data(4, 14, plane=True, terms=1))
        self.assert_same(script("velocity all create 300 7 dist gaussian rot yes\nfix 1 all nve\n"
                                "fix 2 all gravity 1e-3 vector 1 2 0\nfix 3 all enforce2d\nrun 20", units="real",
                                before="dimension 2\n", bonded="bond_style harmonic\nbond_coeff * 10 4\n",
                                pairs="pair_style lj/cut 10\npair_coeff * * 0.1 3.9\n"))

    def test_exclusions(self):
        self.assert_same(script(SLABS + "group few molecule 3:9:3\nneigh_modify exclude type 1 3 exclude group low film"
                                " exclude molecule/intra few\nspecial_bonds lj 0 1 1\n" + NVE))

    def test_forces_that_change_between_runs(self):
        document = self.assert_same(script(NVE + """
run 5
bond_coeff 1 150 1.05
special_bonds lj 0 0 0.5
pair_style morse 2.5
pair_coeff * * 0.4 3 1.2
timestep 0.001
run 20"""), 1e-7)
        self.assertEqual(["forces" in stage for stage in document["stage"]], [False, False, True])

    def test_a_push_off(self):
        for start in [0, 2]:
            document = self.assert_same(script(WARM + f"""variable height equal ramp({start},40)
fix push all adapt 1 pair soft a * * v_height
fix move all nve
run 10 start 0 stop 20
run 20 upto start 0 stop 20
unfix push
run 10
{PAIRS}run 10""", pairs="pair_style soft 1.5\npair_coeff * * 0\n"), 1e-6)
            self.assertEqual(document["stage"][0]["pair_strength"], [1, 10.5] if start else [0, 1])


class Systems(ScriptTest):
    def test_replicate_keeps_ids_and_groups(self):
        self.assert_same(script("group first molecule <= 2\nreplicate 2 1 2\nfix pull first addforce 3 0 0\n" + NVE))

    def test_edits_before_the_first_run(self):
        self.assert_same(script(SLABS + """region ball sphere 3 4 3 1.5
region rod cylinder z 1 1 1.2 EDGE EDGE side out
region both intersect 2 ball rod
set region both type 2
set mol 3*4 vx 0.5 bond 2
group last id 145:150
delete_atoms group last bond yes
displace_atoms high move 0.1 0 0.2
displace_atoms film ramp x 0 0.3 z 1 5
change_box all x scale 1.05 y delta -0.1 0.2 remap
velocity film ramp vy -1 1 z 1 5 sum yes
fix move all nve
timestep 0.002
run 20"""))

    def test_velocities_are_those_that_lammps_draws(self):
        self.assert_same(script(SLABS + """compute across film temp/partial 0 1 1
velocity all create 2.0 99 dist gaussian mom no
velocity film create 0.5 12345 rot yes temp across sum yes
velocity low create 1 77 loop geom
velocity low scale 0.3
velocity high zero linear
variable twist atom 0.1*y-0.2*(type==2)
velocity high set NULL NULL v_twist
fix move all nve
timestep 0.002
run 20"""))

    def test_lattice_units_and_a_shrunk_box(self):
        self.assert_same(script("""lattice fcc 0.9 orient x 1 1 0 orient y -1 1 0
region base block INF INF 0 1.5 EDGE 1
group base region base
velocity base set 0.5 0.2 0
fix push base addforce $(lz) $(bound(base,ymax)-xcm(base,x)) $(count(all,base)/mass(base))
fix move all nve
timestep 0.002
run 20""", boundary="p p s"))


class Motions(ScriptTest):
    def slabs(self, body, **options):
        return self.assert_same(script(SLABS + WARM + body, boundary="p p f"), **options)

    def test_sites_that_never_move_freely_are_frozen(self):
        document = self.slabs("velocity high set 0.5 0 0\nfix hold high setforce 0 0 0\ngroup moving union film high\n"
                              "fix move moving nve\nrun 20\nvelocity high set -1 0 0\nrun 10\n"
                              "velocity high set 0 0 0\nrun 10")
        self.assertIn("frozen", document["system"])
        self.assertEqual(["drive" in stage for stage in document["stage"]], [True, True, False])
        self.assertNotIn("guide", document["stage"][0])

    def test_sites_that_are_let_go_are_guided(self):
        document = self.slabs("velocity low set 0.3 0 0\nfix hold high setforce 0 NULL 0.5\nfix 1 film nve\n"
                              "fix 2 high nve\nrun 20\nunfix hold\nfix 3 low nve\nrun 20")
        self.assertNotIn("frozen", document["system"])

    def test_the_order_of_fixes_decides(self):
        self.slabs("""fix 1 all addforce 1 2 3
fix 2 high setforce 0 0 NULL
fix 3 high addforce 0.5 0 0
fix 4 high aveforce NULL NULL -4
fix 5 low planeforce 0 1 0
fix 6 all nve
run 20
fix 2 high setforce 0.2 NULL NULL
run 20""")

    def test_a_damped_piston(self):
        # LAMMPS's friction lags by half a step.
        self.slabs("mass * 1\nvelocity high set 0 0 0\nfix 1 high setforce 0 0 NULL\n"
                   "fix 2 high aveforce NULL NULL -40\nfix 3 high viscous 10\nfix 4 all nve\ntimestep 0.0005\nrun 100",
                   within=3e-4)

    def test_moves(self):
        self.slabs("""fix 1 film nve
fix 2 high move wiggle 0.1 NULL 0 0.08
fix 3 low move linear 0.5 0 NULL
run 20
run 20
unfix 2
unfix 3
variable way equal vdisplace(0,2)
variable none equal 0
fix 2 high move variable v_way v_none v_none NULL NULL NULL
fix 3 low nve/noforce
run 10""")

    def test_walls(self):
        for wall in ["lj93 zlo -0.7 1 1 2.5 zhi EDGE 0.5 1 2", "lj126 zlo -0.9 1 1 1.12", "lj1043 zhi EDGE 1 1 2.5",
                     "harmonic zlo EDGE 20 0 1.0", "region room lj93 1 1 2.5"]:
            with self.subTest(wall):
                self.slabs(f"region room block INF INF INF INF -0.8 6.6\nfix 1 all nve\nfix wall all wall/{wall}\n"
                           "fix_modify wall energy yes\nrun 20\nunfix wall\nrun 10")

    def test_a_reflecting_wall_and_a_speed_limit(self):
        self.slabs("velocity low set NULL NULL -8\nfix 1 all nve\nfix 2 all wall/reflect zlo EDGE\nrun 30")
        self.slabs("fix 1 all nve/limit 0.002\nrun 30")

    def test_tethers_and_a_tip(self):
        self.slabs("""fix 1 all nve
fix tie low spring/self 50 xz
variable height equal 7-2*step*dt
fix tip all indent 20 sphere 3 4 v_height 2.5
fix_modify tip energy yes
run 20
fix late high spring/self 80
run 20
fix tie low spring/self 50 xz
run 20""")

    def test_momentum_and_velocities_between_runs(self):
        self.slabs("""fix 1 all nve
fix 2 film momentum 5 linear 1 0 1 rescale
run 20
unfix 2
velocity high set 1 NULL 0
velocity low set 0 0.5 0 sum yes
velocity film zero linear
run 20""")

    def test_deform(self):
        # LAMMPS begins each step with the forces from before the box was stretched.
        self.assert_same(script(WARM + """fix 1 all nve
fix 2 all deform 1 x erate 0.2 y scale 1.01 z delta 0.02 -0.02
run 10 start 0 stop 20
run 10 start 0 stop 20
fix 2 all deform 1 x final $(xlo-0.01) $(xhi+0.01) y vel -0.5
run 10"""), 1e-3)

    def test_rigid_dimers(self):
        data = chains_data(terms=1)
        bonds = "".join(f"{k + 1} 1 {6 * k + 1} {6 * k + 2}\n" for k in range(25))
        self.write("chains.data", data[:data.index("Bonds\n")].replace("100 bonds", "25 bonds") + "Bonds\n\n" + bonds)
        text = script("fix 1 all nve\nfix 2 all shake 1e-10 100 0 b 1\nrun 0",
                      bonded="bond_style harmonic\nbond_coeff * 100 1\n")
        self.assertTrue(self.bring(text)["forces"]["bonds"]["rigid"])
        some = text.replace("all shake", "some shake").replace("fix 1", "group some molecule 1\nfix 1")
        self.assertEqual(self.bring(some)["forces"]["bonds"]["rigid"], [2])


if __name__ == "__main__":
    unittest.main()
