"""Loads, thermostats on groups and axes, and the other controls act in the peers as in Cetane. test_round_trip.py
follows those that draw no numbers site by site."""
import math
import re
import unittest

from peers import IN_GROMACS, SCALES, PeerTest, as_options, box_edges, data_section

OPEN_Z = "system.periodic=[true,true,false]"
HALVES = 'groups={first={ids=["1-2048"]}, second={except=["first"]}}'
PLATES = ["groups={base={z={below=0.9}}, lid={z={above=4.8}}}", 'system.frozen=["base","lid"]', OPEN_Z]


class Controls(PeerTest):
    def final_data(self, run_file, *settings):
        """Cetane's."""
        out = next(self.names)
        self.cetane("run", run_file, "--out", out, *as_options(["engine.threads=1", *settings]))
        return out + "/final.data"

    def gromacs_rows(self, name="confout.gro"):
        """Each site's position and velocity, and then the box's edges."""
        *sites, box = self.read(f"{self.out}/{name}").decode().splitlines()[2:]
        width = (len(sites[0]) - 20) // 6
        return ([[float(line[at:at + width]) for at in range(20, len(line), width)] for line in sites],
                [float(word) for word in box.split()])

    def velocities_in_lammps(self, *settings):
        self.in_lammps(*settings)
        rows = data_section(self.read(self.out + "/final.data").decode(), "Velocities")
        return [rows[site] for site in sorted(rows)]

    def velocities_in_gromacs(self, *settings, name="confout.gro"):
        self.in_gromacs(*settings)
        return [row[3:] for row in self.gromacs_rows(name)[0]]

    @staticmethod
    def temperature(velocities, axes=(0, 1, 2)):
        """Of sites of the reduced gas."""
        return sum(velocity[axis]**2 for velocity in velocities for axis in axes) / len(velocities) / len(axes)

    def test_a_load_presses_a_plate_at_the_same_rate(self):
        """The plate has sites of three masses, and then of one. Cetane sets its speed only every fourth step."""
        for units, more in [("lj", []), ("real", ["system.masses={1=20, 2=20, 3=20}"]),
                            ("metal", ["system.periodic.2=true"])]:
            with self.subTest(units):
                length, _, _, time, _, pressure = SCALES[units]
                settings = [f"groups={{base={{z={{below={0.9 * length}}}}}, lid={{z={{above={4.8 * length}}}}}}}",
                            *PLATES[1:], "stage.0.steps=400", f"stage.0.timestep={0.0005 * time}", *more,
                            f"stage.0.drive={{types=['lid'], load={10 * pressure}, velocity=[{length / time},0,0], "
                            f"damping_time={0.1 * time}}}"]
                self.in_lammps(self.chains(units), *settings)
                start, theirs = self.positions(self.out + "/system.data"), self.positions(self.out + "/final.data")
                ours = self.positions(self.final_data("chains.toml", *settings))
                for site in [25, 30, 150]:
                    self.assertLess(ours[site][2], start[site][2] - 0.05 * length)
                    self.assert_close(theirs[site][2] - start[site][2], ours[site][2] - start[site][2], 0.02)
                    self.assert_close(theirs[site][0] - start[site][0], 0.2 * length, 1e-9)
                self.assertEqual(theirs[1], start[1])

    def test_a_damped_piston_and_a_moving_swing(self):
        for guide, distance in [("force=[0,0,-9], as_one=true, damping_time=0.05, velocity=[0,0,0]", 1e-3),
                                ("amplitude=[0,0,0.03], period=0.07, velocity=[0,0,0.5]", 1e-8)]:
            settings = [f"stage.0.guide={{types=[3], axes='z', {guide}}}"]
            self.in_lammps(self.chains(), *settings)
            self.assert_same_vectors(self.positions(self.out + "/final.data"),
                                     self.positions(self.final_data("chains.toml", *settings)), distance)

    def test_a_tip_starts_and_stops_within_stages(self):
        settings = ["forces.tip={centre=[1,4,3], radius=2, stiffness=30, velocity=[5,0,-5], start=0.03, stop=0.15}",
                    "stage=[{steps=30, timestep=0.002}, {steps=20, timestep=0.002}, {steps=50, timestep=0.002}]"]
        self.in_lammps(self.chains(), *settings)
        self.assert_same_vectors(self.positions(self.out + "/final.data"),
                                 self.positions(self.final_data("chains.toml", *settings)), 1e-8)

    def test_tethers_keep_the_anchors_of_an_earlier_run(self):
        result = self.final_data(self.chains(), "forces.tether={types=[1,3], stiffness=40, axes='xz'}")
        run_file = self.write("on.toml", f'units = "lj"\nsystem.read = "{result}"\n')
        ours = self.starting_energy(run_file)
        self.assertGreater(ours["external"], 10)
        self.assert_close(self.in_lammps(run_file)[0][0]["PotEng"], ours["potential"], 1e-9)
        self.assert_close(self.in_gromacs(run_file)[0][0]["Position Rest."], ours["external"], 1e-5)

    def test_each_group_has_its_own_thermostat(self):
        """The noise of 2,048 sites is 2%."""
        for style in ["csvr", "langevin", "nose-hoover"]:
            hot, cool = (f"{{style='{style}', temperature={ends}, time=0.1, types=['{name}']}}"
                         for name, ends in [("first", [1, 2]), ("second", 0.7)])
            for baths, second in [(f"[{hot}, {cool}]", 0.7), (hot, 1)]:
                for run in [self.velocities_in_lammps, self.velocities_in_gromacs]:
                    with self.subTest(style=style, peer=run.__name__, second=second):
                        velocities = run(self.gas(), HALVES, "stage.0.steps=300", "stage.0.thermostat=" + baths)
                        self.assert_close(self.temperature(velocities[:2048]), 2, 0.1)
                        self.assert_close(self.temperature(velocities[2048:]), second, 0.1)

    def test_a_thermostat_on_one_axis_heats_that_at_its_rate(self):
        for style, after in [("csvr", 2 - math.exp(-1)), ("langevin", 2 - math.exp(-2)), ("rescale", 2)]:
            with self.subTest(style):
                velocities = self.velocities_in_lammps(
                    self.gas(), "system.replicate=[2,2,1]",
                    f"stage.0.thermostat={{style='{style}', temperature=2, time=1, axes='y'}}")
                self.assert_close(self.temperature(velocities, [1]), after, 0.04)
                self.assert_close(self.temperature(velocities, [0, 2]), 1, 0.03)

    def test_a_thermostat_leaves_guided_motion_alone(self):
        for style, speed in [("csvr", 0), ("nose-hoover", 3), ("langevin", 3)]:
            with self.subTest(style):
                velocities = self.velocities_in_lammps(
                    self.gas(), HALVES, f"stage.0.thermostat={{style='{style}', temperature=2, time=0.05}}",
                    f"stage.0.guide={{types=['first'], axes='x', velocity=[{speed},0,0]}}")
                self.assertLess(max(abs(velocity[0] - speed) for velocity in velocities[:2048]), 1e-9)
                self.assert_close(self.temperature(velocities[:2048], [1, 2]), 2, 0.1)
                self.assert_close(self.temperature(velocities[2048:]), 2, 0.1)

    def test_new_velocities_are_drawn_at_their_temperature(self):
        velocities = self.velocities_in_lammps(self.gas(), HALVES,
                                               "stage.0.velocity={draw=3, types=['first'], axes='xz'}")
        self.assert_close(self.temperature(velocities[:2048], [0, 2]), 3, 0.001)
        self.assert_close(self.temperature(velocities[:2048], [1]), 1, 0.1)
        self.assert_close(self.temperature(velocities[2048:]), 1, 0.05)
        plain = "{steps=5, timestep=0.01}"
        stages = f"stage=[{plain}, {{steps=0, timestep=0.01, velocity.draw=3}}, {plain}]"
        self.assert_close(self.temperature(self.velocities_in_gromacs("gas.toml", stages, name="stage-3.gro")), 3, 0.01)

    def test_gromacs_pushes_holds_and_stops_groups(self):
        start = [self.gas(), HALVES, "system.temperature=0", "system.masses={1=2}"]
        for bath in [[], ["stage.0.thermostat={style='langevin', temperature=0, time=1e9}"]]:
            velocities = self.velocities_in_gromacs(
                *start, *bath, "stage.0.body_force=[{force=[1,0,2]}, {force=[0,3,0], types=['second']}]",
                "stage.0.guide={types=['first'], axes='z', velocity=[0,0,0]}")
            self.assert_same_vectors({1: velocities[0], 2: velocities[-1]}, {1: [0.5, 0, 0], 2: [0.5, 1.5, 1]}, 0.03)
        thrown = "stage.0.velocity=[{add=[1,0,0], types=['first']}, {set=[-1,0,0], types=['second']}]"
        self.assertEqual(self.velocities_in_gromacs(*start, thrown)[0], [1, 0, 0])
        stopped = self.velocities_in_gromacs(*start, thrown, "stage.0.momentum=[{types=['first'], every=10}, "
                                             "{types=['second'], every=10}]")
        self.assertEqual(self.temperature(stopped), 0)

    def test_a_body_force_has_its_size_in_real_units_in_gromacs(self):
        velocities = self.velocities_in_gromacs(self.gas("real"), "system.temperature=0",
                                                "stage.0.body_force={force=[0.1,0,0]}")
        self.assert_close(velocities[0][0], 100 * 0.1 / 14 / 2390.06 * 945, 0.015)

    def test_barostats_on_some_axes(self):
        """A gas at 1/8 is brought to 1/5, so its volume goes to 5/8. Parrinello and Rahman's swings about that."""
        def settings(pressure, *parts):
            barostats = ", ".join(f"{{pressure={pressure}, axes='{axes}', time=1, compressibility=5}}"
                                  for axes in parts)
            return ["stage.0.steps=1000", "stage.0.thermostat={style='langevin', temperature=1, time=0.2}",
                    f"stage.0.barostat=[{barostats}]"]
        for pressure, *parts in [(0.2, "z"), (0.2, "xy"), (0.2, "x"), ([0.125, 0.2], "xz", "y")]:
            with self.subTest(parts):
                held = [axis not in "".join(parts) for axis in "xyz"]
                self.in_lammps(self.gas(), *settings(pressure, *parts))
                edges = box_edges(self.read(self.out + "/final.data").decode())
                self.assert_close(math.prod(edges), 0.625 * 32**3, 0.12)
                self.assertEqual([edge == 32 for edge in edges], held)
                if len(parts) == 1:
                    self.in_gromacs("gas.toml", *settings(pressure, *parts))
                    means = re.search(r"A V E R A G E S.*?Energies \(kJ/mol\)\n(.*?)\n\n", self.log, re.DOTALL)[1]
                    mean = self.gromacs_table(means.splitlines())["Pressure (bar)"]
                    self.assert_close(mean, 0.2 * IN_GROMACS["lj"][2], 0.1)
                    self.assertEqual([edge == 32 for edge in self.gromacs_rows()[1]], held)

    def test_strains_follow_each_other(self):
        stretch = "{steps=100, timestep=9.45, strain={rate=[1e-4,0,-2e-4]}}"
        settings = [self.gas("real"), f"stage=[{stretch}, {stretch}]"]
        ours = box_edges(self.read(self.final_data(*settings)).decode())
        self.assert_close(ours[0], 128 * 1.0945**2, 1e-9)
        self.in_lammps(*settings)
        self.assert_same_vectors({1: box_edges(self.read(self.out + "/final.data").decode())}, {1: ours}, 1e-9)
        self.in_gromacs(*settings)
        self.assert_same_vectors({1: [10 * edge for edge in self.gromacs_rows("stage-2.gro")[1]]}, {1: ours}, 0.6)

    def test_a_minimisation_holds_and_pulls(self):
        settings = ["forces.pair.2.epsilon=0", "forces.tether={types=[3], stiffness=10}",
                    "stage={minimise={iterations=3000, force=1e-4}, body_force={types=[3], force=[2,4,0]}, "
                    "guide=[{types=[3], axes='y'}, {types=[1,2]}]}"]
        self.in_lammps(self.chains(), *settings)
        start = self.positions(self.out + "/system.data")
        expected = {site: [x + 0.1 * (site % 6 == 0), y, z] for site, (x, y, z) in start.items()}
        self.assert_same_vectors(self.positions(self.out + "/final.data"), expected, 1e-4)
        self.assert_same_vectors(self.positions(self.final_data("chains.toml", *settings)), expected, 1e-4)

    def test_groups_and_later_forces_have_their_energies_in_gromacs(self):
        start = [self.chains(), *PLATES[:2], "groups.odd={molecules=['1-25:2']}"]
        pairs = ("[{types=[1,1], epsilon=2, sigma=0.9}, {types=[2,2], epsilon=1, sigma=0.9}, "
                 "{types=[3,3], epsilon=1, sigma=1}, {types=['odd',2], style='none'}]")
        still = "steps=0, timestep=0.002"
        stages = f"[{{{still}}}, {{{still}, forces={{pair={pairs}, cutoff=2.5}}}}, {{{still}, pair_strength=0.5}}]"
        first, changed, weakened = (rows[0] for rows in self.in_gromacs(*start, "stage=" + stages))
        self.assert_close(first["LJ (SR)"], self.starting_energy(*start)["pair"], 1e-5)
        ours = self.starting_energy(*start, "forces.pair=" + pairs, "forces.cutoff=2.5")["pair"]
        self.assert_close(changed["LJ (SR)"], ours, 1e-5)
        self.assert_close(weakened["LJ (SR)"], ours / 2, 1e-5)

    def test_a_later_tether_ties_where_the_sites_then_are_in_gromacs(self):
        stages = self.in_gromacs(self.chains(), "stage=[{steps=50, timestep=0.002}, {steps=50, timestep=0.002, "
                                 "forces.tether={types=[3], stiffness=50}}, {steps=10, timestep=0.002}]")
        self.assertLess(stages[1][0]["Position Rest."], 0.02 * stages[1][-1]["Position Rest."])
        self.assert_close(stages[2][0]["Position Rest."], stages[1][-1]["Position Rest."], 1e-4)

    def test_stiff_bonds_stand_in_for_rigid_ones(self):
        """Even for a spring of no stiffness. The step is too long for the springs, and not for rigid bonds."""
        settings = ["forces.bonds.rigid=true", "forces.bonds.coefficients.2=[0,3.8]", "stage.0.timestep=12",
                    "stage.0.steps=300", "stage.0.thermostat={temperature=302, time=200}"]
        (first, last), = self.in_lammps(self.chains("real", terms=1), *settings)
        self.assertRegex(self.notes, "each step of 12 fs becomes 2 of 6 fs")
        self.assert_close(first["PotEng"], self.starting_energy("chains.toml", *settings)["potential"], 1e-8)
        self.assertEqual(last["Time"], 3600)
        self.assert_close(last["Temp"], 302, 0.2)
        at = self.positions(self.out + "/final.data")
        lengths = [math.dist(at[site], at[site + 1]) for site in range(2, 150, 6)]
        self.assertLess(max(abs(length - 3.8) for length in lengths), 0.2 * 3.8)


if __name__ == "__main__":
    unittest.main()
