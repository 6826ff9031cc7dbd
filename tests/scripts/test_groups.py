"""Named groups, and the controls and changes of forces that real studies use them for."""
import json
import math
import unittest

from peers import PeerTest, as_options


class GroupTest(PeerTest):
    def run_to(self, run_file, *settings, more=()):
        """The sites of final.data by id, each as its unwrapped position and its velocity."""
        self.out = next(self.names)
        self.done = self.cetane("run", run_file, "--out", self.out, *as_options(["engine.threads=1", *settings]), *more)
        text = self.read(self.out + "/final.data").decode()
        edges = [float(line.split()[1]) - float(line.split()[0]) for line in text.splitlines() if "lo " in line]
        atoms, velocities = (text.split(name + "\n\n")[1].split("\n\n")[0].splitlines()
                             for name in ["Atoms # molecular", "Velocities"])
        rows = [[float(word) for word in (one + " " + other).split()] for one, other in zip(atoms, velocities)]
        return {int(row[0]): ([row[3 + k] + row[6 + k] * edges[k] for k in range(3)], row[10:]) for row in rows}

    def refusal(self, run_file, *settings):
        return self.cetane("run", run_file, "--out", next(self.names), *as_options(settings), status=2).stderr


class Groups(GroupTest):
    def members(self, run_file, definition, *settings):
        """Those that stand still when the group is frozen."""
        sites = self.run_to(run_file, f"groups.chosen={definition}", 'system.frozen=["chosen"]', "stage.0.steps=0",
                            *settings)
        return {number for number, (_, velocity) in sites.items() if not any(velocity)}

    def test_each_condition_chooses_its_sites(self):
        run = self.chains()
        start = self.run_to(run, "stage.0.steps=0")
        self.write("own.ndx", "[ other ]\n1 2\n[ Chosen ]\n4 9\n 17\n")
        for definition, wanted in [
                ('{ids=[3, "10-12", "20-29:4"]}', {3, 10, 11, 12, 20, 24, 28}),
                ("{molecules=2, except=[3]}", {7, 8, 9, 10, 11}),
                ('{types=[3], ids="1-20"}', {6, 12, 18}),
                ("{z={above=1, below=3}}", {k for k, (at, _) in start.items() if 1 <= at[2] <= 3}),
                ("{x={below=1}}", {k for k, (at, _) in start.items() if at[0] % 6.5 <= 1}),
                ('{centre=[0, 0, 6.4], radius=1, axes="yz"}', {
                    k for k, (at, _) in start.items()
                    if math.hypot(math.remainder(at[1], 8), math.remainder(at[2] - 6.4, 6.5)) <= 1}),
                ('{index="own.ndx"}', {4, 9, 17}),
                ("{ids=[2, 12], whole_molecules=true}", {1, 2, 3, 4, 5, 12})]:
            with self.subTest(definition):
                self.assertEqual(self.members(run, definition), wanted)
        parts = ["groups.z={ids=1}", 'groups.a={except=["z"], ids="1-3"}']
        self.assertEqual(self.members(run, '{types=["z", "a"]}', *parts), {1, 2, 3})
        self.assertEqual(self.members(run, "{ids=5}", "system.replicate=[2,1,1]"), {5, 155})

    def test_a_wrong_group_is_refused_by_name(self):
        run = self.chains()
        for settings, cause in [(["groups.a={ids=999}"], "no site meets"),
                                (['groups.a={types=["b"]}', 'groups.b={except=["a"]}'], "break the circle"),
                                (['groups.a={ids="9-3"}'], "is no range"),
                                (["groups.a={z={under=1}}"], "under"),
                                (["groups.a={ids=1}", 'stage.0.thermostat={temperature=1, types=["b"]}'], "one of 'a'"),
                                (["groups.a={ids=1}", 'stage.0.drive={velocity=[1,0,0], types=["a"]}'],
                                 "group a, which is not frozen")]:
            self.assertIn(cause, self.refusal(run, *settings))

    def test_a_group_acts_as_the_type_with_the_same_sites(self):
        run = self.chains()
        for settings in [['system.frozen=[X]', "stage.0.drive={types=[X], velocity=[0.1,0,0]}"],
                         ['stage.0.thermostat={temperature=2, types=[X]}', "forces.tether={types=[X], stiffness=3}"],
                         ["stage.0.body_force={force=[1,0,0], types=[X]}", 'analysis={kind="msd", every=5, types=[X]}'],
                         ["forces.pair.3={types=[X,1], epsilon=2, sigma=0.8}"]]:
            by_type, by_group = (self.run_to(run, 'groups.g={ids="6-150:6"}', *(s.replace("X", name) for s in settings))
                                 for name in ["3", '"g"'])
            self.assertEqual(by_type, by_group)
            self.assertNotEqual(by_type, self.run_to(run))

    def test_results_keep_groups_and_what_names_them(self):
        run = self.chains()
        settings = ['groups={Base={molecules="1-5"}, top={molecules="21-25"}}', 'system.frozen=["base"]',
                    "system.periodic=[true,true,false]", 'forces.tether={types=["top"], stiffness=3, axes="xz"}',
                    'forces.wall={style="harmonic", side="zhi", position=7, epsilon=2, cutoff=2.5, types=["top"]}',
                    'forces.pair.3={types=["top", "top"], style="none"}', "output={thermo=50, trajectory=25}",
                    'analysis=[{kind="forces", every=25}, {kind="profile", every=25, types=["top"]}]']
        self.run_to(run, *settings)
        last = self.rows(self.out + "/thermo.csv")[-1]
        self.write("on.toml", f'units = "lj"\nprecision = "double"\n[system]\nread = "{self.out}"\n')
        energy = self.energy("on.toml")
        for term in ["pair", "wall", "external"]:
            self.assert_close(energy[term], float(last[term]), 1e-8)
        self.assertIn("group Base: 30 sites, frozen", self.cetane("inspect", self.out + "/checkpoint.h5").stdout)
        self.cetane("analyse", self.out, "--out", "again")
        self.assertEqual(self.rows("again/forces.csv")[0]["on"], "Base")
        for ours, again in zip(self.rows(self.out + "/forces.csv"), self.rows("again/forces.csv")):
            self.assert_close(float(again["fz (ε/σ)"]), float(ours["fz (ε/σ)"]), 1e-3)


class Controls(GroupTest):
    def test_a_guide_moves_its_sites_as_told_and_they_hold_no_heat(self):
        run = self.chains()
        start = self.run_to(run, "stage.0.steps=0")
        end = self.run_to(run, 'groups.plate={molecules="1-5"}', "output.thermo=50",
                          'stage.0.guide=[{types=["plate"], axes="x", velocity=[2,0,0], force=[3,0,0]},'
                          ' {types=["plate"], axes="z", amplitude=[0,0,0.05], period=0.4}]',
                          'stage.0.thermostat={style="rescale", temperature=1.5, time=0.02}')
        self.assertAlmostEqual(end[1][0][0] - start[1][0][0], 2 * 0.1 + 3 * 0.1**2 / 2, delta=1e-12)
        self.assertAlmostEqual(end[1][0][2] - start[1][0][2], 0.05, delta=1e-12)
        masses = [1, 1.5, 1, 1.5, 1, 2]
        twice_kinetic = sum(masses[(k - 1) % 6] * (v[1]**2 + (k > 30) * (v[0]**2 + v[2]**2))
                            for k, (_, v) in end.items())
        self.assertAlmostEqual(twice_kinetic / (450 - 60 - 1), 1.5, delta=0.01)
        self.assertAlmostEqual(float(self.rows(self.out + "/thermo.csv")[-1]["temperature"]),
                               twice_kinetic / (450 - 60 - 1), delta=1e-7)

    def test_a_piston_conserves_momentum_and_a_damped_one_slows(self):
        run = self.chains()
        piston = 'stage.0.guide={types=[3], as_one=true}'
        end = self.run_to(run, piston)
        masses = [1, 1.5, 1, 1.5, 1, 2]
        self.assertAlmostEqual(sum(masses[(k - 1) % 6] * v[0] for k, (_, v) in end.items()), 0, delta=1e-8)
        start = self.run_to(run, "stage.0.steps=0")
        self.assertAlmostEqual(end[6][1][0] - start[6][1][0], end[12][1][0] - start[12][1][0], delta=1e-12)
        slowed = self.run_to(run, "stage.0.guide={types=[3], velocity=[1,0,0], damping_time=0.05}")
        self.assertAlmostEqual(slowed[6][1][0], math.exp(-2), delta=1e-12)

    def test_a_minimisation_holds_guided_sites(self):
        run = self.chains()
        start = self.run_to(run, "stage.0.steps=0")
        end = self.run_to(run, 'stage=[{minimise=30, guide={types=[3], axes="xy"}}]')
        self.assertEqual(end[6][0][:2], start[6][0][:2])
        self.assertNotEqual(end[6][0][2], start[6][0][2])

    def test_velocities_are_set_drawn_stopped_and_limited(self):
        run = self.gas()
        half = 'groups.half={ids="1-2048"}'

        def velocities(*settings):
            return [v for _, v in self.run_to(run, half, "stage.0.steps=1", *settings).values()]
        before = velocities()
        self.assertEqual(velocities('stage.0.velocity={set=[2,0,0], axes="x", types="half"}'),
                         [[2, *v[1:]] for v in before[:2048]] + before[2048:])
        drawn = velocities('stage.0.velocity={draw=3, types="half"}')
        self.assertAlmostEqual(sum(x * x for v in drawn[:2048] for x in v) / (3 * 2048 - 1.5), 3, delta=1e-9)
        self.assertAlmostEqual(sum(v[0] for v in drawn[:2048]), 0, delta=1e-6)
        stopped = self.run_to(run, "stage.0.steps=1", "stage.0.velocity={add=[1,0,0]}",
                              "stage.0.momentum={every=1, rotation=true, keep_energy=true}").values()
        self.assertAlmostEqual(sum(v[0] for _, v in stopped), 0, delta=1e-6)
        self.assertAlmostEqual(sum(at[0] * v[1] - at[1] * v[0] for at, v in stopped), 0, delta=1e-5)
        self.assertAlmostEqual(sum(x * x for _, v in stopped for x in v), 3 * 4095 + 4096, delta=1e-5)
        for limited, free in zip(velocities("stage.0.limit={distance=0.015}"), before):
            self.assertAlmostEqual(math.hypot(*limited), min(math.hypot(*free), 1.5), delta=1e-12)

    def test_a_reflecting_wall_mirrors(self):
        run = self.gas()
        settings = ["system.periodic=[true,true,false]"]
        free = self.run_to(run, *settings)
        held = self.run_to(run, *settings, 'forces.wall={style="reflect", side="zlo", position=-0.25}')
        self.assertLess(min(at[2] for at, _ in free.values()), -1)
        for (at, _), (there, _) in zip(free.values(), held.values()):
            self.assertAlmostEqual(there[2], abs(at[2] + 0.25) - 0.25, delta=1e-12)

    def test_a_minimisation_stops_at_a_reflecting_wall(self):
        end = self.run_to(self.chains(), "system.periodic=[true,true,false]",
                          'forces.wall={style="reflect", side="zlo", position=0}',
                          "stage=[{minimise=200, body_force={force=[0,0,-5]}}]")
        self.assertEqual(min(at[2] for at, _ in end.values()), 0)

    def test_what_a_guide_or_a_stage_leaves_idle_gets_a_note(self):
        self.run_to(self.chains(), "stage.0.guide={types=[1,3], as_one=true}", "stage.0.forces.spline_start=0.5",
                    "stage.0.thermostat={temperature=1, types=[3]}")
        for note in ["unlike masses", "a guide sets all that motion", "spline_start: does nothing"]:
            self.assertIn(note, self.done.stderr)

    def test_barostats_act_on_their_own_axes_and_ramp(self):
        rows = self.in_cetane(self.gas(), "stage.0.steps=1500", "output.thermo=1500",
                              'stage.0.thermostat={style="langevin", temperature=1, time=0.2}',
                              'stage.0.barostat=[{pressure=[0.125, 0.25], time=0.2, compressibility=5, axes="x"},'
                              ' {pressure=[0.125, 0.25], time=0.2, compressibility=5, axes="yz"}]')
        self.assert_close(rows[-1]["density"], 0.25, 0.08)
        self.assertIn("earlier barostat",
                      self.refusal(self.gas(), 'stage.0.barostat=[{pressure=1}, {pressure=1, axes="z"}]'))

    def test_what_rigid_bonds_cannot_take_is_refused_before_the_run(self):
        run = self.chains()
        for setting, cause in [("stage.0.guide={types=[1]}", "a guide cannot"),
                               ("stage.0.limit={distance=1}", "a limit"),
                               ('forces.wall={style="reflect", side="zlo", position=0}', "reflecting wall")]:
            self.assertIn(cause, self.refusal(run, "forces.bonds.rigid=true", "system.periodic=[true,true,false]",
                                              setting))
        self.run_to(run, "forces.bonds.rigid=true", "stage.0.forces.bonds.rigid=false", "stage.0.limit={distance=1}",
                    "stage.1={steps=5, timestep=0.002, guide={types=[1]}}")


class ChangingForces(GroupTest):
    SOFT = 'pair={types=["all","all"], style="soft", height=5, range=1.5, cutoff=1.5}'

    def test_a_push_off_ramps_the_pairs_alone(self):
        run = self.chains()
        settings = ["groups.all={}", "forces." + self.SOFT, "forces.special=[0,0.5,0.5]", "stage.0.timestep=1e-9"]
        plain = self.in_cetane(run, *settings)[0]
        rows = self.in_cetane(run, *settings, "stage.0.pair_strength=[0.5,3]")
        self.assertGreater(plain["pair"], 10)
        for step, strength in [(0, 0.5), (20, 1.5), (50, 3)]:
            self.assert_close(rows[step]["pair"], strength * plain["pair"], 1e-6)
            self.assert_close(rows[step]["bond"], plain["bond"], 1e-6)
        doubled, higher = (json.loads(self.cetane("energy", run, "--json", *as_options([*settings, setting])).stdout)
                           for setting in ["stage.0.pair_strength=2", "forces.pair.height=10"])
        for ours, wanted in zip(doubled["forces"]["3"] + doubled["virial"], higher["forces"]["3"] + higher["virial"]):
            self.assertAlmostEqual(ours, wanted, delta=1e-7)

    def test_a_push_off_may_be_a_table_that_ends_in_zeros(self):
        self.write("push.txt", "".join(f"{k / 50} {20 * max(1.2 - k / 50, 0)**2}\n" for k in range(151)))
        rows = self.in_cetane(self.chains(), "groups.all={}",
                              'forces.pair={types=["all","all"], style="table", file="push.txt"}')
        self.assert_close(rows[-1]["total"], rows[0]["total"], 1e-3)

    def test_a_checkpoint_holds_the_forces_that_act_and_guards_their_tables(self):
        run = self.chains()

        def table(height):
            self.write("push.txt", "".join(f"{k / 10} {height * (3 - k / 10)**2}\n" for k in range(31)))
        stages = ["groups.all={}", "output={thermo=10, trajectory=10}", "stage.1={steps=40, timestep=0.002}",
                  'stage.1.forces.pair={types=["all","all"], style="table", file="push.txt"}']
        table(0.1)
        self.run_to(run, *stages, more=["--steps", 70])
        self.cetane("convert", self.out + "/checkpoint.h5", "state.data")
        self.write("on.toml", 'units = "lj"\nprecision = "double"\nsystem.read = "state.data"\n')
        self.assert_close(self.energy("on.toml")["pair"], float(self.rows(self.out + "/thermo.csv")[-1]["pair"]), 1e-8)
        self.assertIn("has none", self.cetane("convert", self.out + "/trajectory.h5md", "frame.data").stderr)
        table(0.5)
        self.assertIn("coefficients of stage.1",
                      self.cetane("run", run, "--out", self.out, "--resume", *as_options(stages), status=2).stderr)

    def test_a_longer_cutoff_may_follow_a_stretch(self):
        later = "stage.1={steps=1, timestep=0.002, forces={cutoff=3.4}}"
        self.assertIn("past half the box", self.refusal(self.chains(), later))
        self.run_to(self.chains(), later, "stage.0.strain={rate=[1,0,1]}")

    def test_a_stage_changes_the_forces_as_going_on_would_and_resumes(self):
        run = self.chains()
        change = ('{special=[0,1,1], cutoff=2.5, bonds={coefficients={2=[80,1.05]}}, tether={types=[3], stiffness=9}}')
        stages = ["stage.0.barostat={pressure=1, time=0.2}", "stage.0.thermostat={temperature=1}",
                  f"stage.1={{steps=40, timestep=0.002, forces={change}}}",
                  "stage.2={steps=30, timestep=0.002, forces={tether={types=[3], stiffness=9}}}"]
        whole = self.run_to(run, *stages)
        final = self.read(self.out + "/final.data")
        for step in [50, 70, 95]:
            self.run_to(run, *stages, more=["--steps", step])
            self.cetane("run", run, "--out", self.out, "--resume", *as_options(stages))
            self.assertEqual(self.read(self.out + "/final.data"), final)
        self.run_to(run, *stages[:2])
        self.write("on.toml", f'units = "lj"\nprecision = "double"\nforces = {change}\n'
                   f'system.read = "{self.out}"\nstage = {{steps=70, timestep=0.002}}\n')
        for (at, _), (there, _) in zip(whole.values(), self.run_to("on.toml").values()):
            self.assertAlmostEqual(math.dist(at, there), 0, delta=1e-9)
        self.assertIn("give a later `from`", self.refusal(run, *stages, 'analysis={kind="forces"}'))


if __name__ == "__main__":
    unittest.main()
