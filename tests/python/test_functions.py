"""Potentials, forces, controls and decompositions that are Python functions."""
import numpy as np
import pytest
from systems import BATH, chains, lattice, liquid, same_state

import cetane

ENGINES = [dict(threads=1), dict(threads=2, domains=5, sync="neighbour"),
           dict(threads=3, domains=4, sync="fork", skin=0.1)]


def own_pair(energy, **keys):
    return dict(cutoff=2.5, pair=dict(types=[1, 1], energy=energy), **keys)


def lennard_jones(r):
    return 4 * (r ** -12 - r ** -6)


def test_a_pair_potential_is_one_call_and_gives_the_built_in_forces():
    calls = []
    ours = liquid(precision="double",
                  forces=own_pair(lambda r: calls.append(r) or np.where(r < 2.5, lennard_jones(r), 0)))
    theirs = liquid(precision="double")
    np.testing.assert_allclose(ours.forces(), theirs.forces(), atol=1e-6 * abs(theirs.forces()).max())
    assert ours.thermo()["pair"] == pytest.approx(theirs.thermo()["pair"], rel=1e-9) and len(calls) == 1
    ours.write("kept.data")
    with pytest.warns(cetane.Note, match="model is kept"):
        kept = cetane.Simulation(units="lj", precision="double", system=dict(read="kept.data"))
    np.testing.assert_array_equal(kept.forces(), ours.forces())


def test_a_pair_potential_serves_the_builder_and_a_later_stage():
    melt = cetane.Simulation(units="lj", forces=dict(cutoff=2.5, pair=dict(types=["A", "A"], energy=lennard_jones)),
                             build=dict(kind="melt", force_field="lennard-jones", chains=dict(sites=["A"], count=200),
                                        density=0.8))
    before = melt.thermo()["pair"]
    melt.run(0, timestep=1, forces=own_pair(lambda r: 2 * lennard_jones(r)))
    assert melt.thermo()["pair"] == pytest.approx(2 * before, rel=1e-5)


@pytest.mark.parametrize("energy, words",
                         [(lambda r: 1.0, "shape"), (lambda r: None, "None"), (lambda r: r * 1j, "complex"),
                          (lambda r: np.where(r < 1, np.inf, 0), "must be finite"),
                          (lambda r: np.sqrt(2 - r), "must be finite"),
                          (lambda r: 1.0 * (r < 1.5), "jumps")])
def test_a_potential_that_will_not_do_is_refused(energy, words):
    with pytest.raises(cetane.InputError, match=words):
        liquid(forces=own_pair(energy))


def test_bonded_potentials_give_the_built_in_forces():
    theirs = chains()
    theirs.run(300, timestep=0.004, thermostat=BATH)
    ours = chains(bonds=dict(coefficients={1: dict(energy=lambda r: 50 * (r - 1.1) ** 2, range=[0.5, 2])}),
                  angles=dict(coefficients={1: lambda theta: 2 * (theta - np.radians(150)) ** 2}),
                  torsions=dict(coefficients={1: lambda phi: 0.1 * (1 + np.cos(3 * phi))}))
    ours.set_positions(theirs.positions())
    np.testing.assert_allclose(ours.forces(), theirs.forces(), atol=1e-5)
    with pytest.raises(cetane.InputError, match="`range`"):
        chains(bonds=dict(coefficients={1: np.square}))


def test_an_external_force_is_the_tether_that_it_describes_under_a_barostat_too():
    start = lattice()

    def springs(sites):
        stretch = sites.positions - sites.box.lo - start.positions[sites.ids - 1] * sites.box.edges / start.box.edges
        return 3 * (stretch ** 2).sum(axis=1), -6 * stretch

    pairs = dict(cutoff=2.5, pair=dict(types=[1, 1], epsilon=1, sigma=1))
    common = dict(precision="double", groups=dict(few=dict(ids=[1, 2])))
    ours = liquid(**common, forces=dict(pairs, external=dict(function=springs, types=["few"])))
    theirs = liquid(**common, forces=dict(pairs, tether=dict(types=["few"], stiffness=3)))
    for one in ours, theirs:
        one.run(60, timestep=0.004, thermostat=BATH, barostat=dict(pressure=2, time=0.4))
    np.testing.assert_allclose(ours.positions(), theirs.positions(), atol=1e-7)
    assert ours.thermo() == pytest.approx(theirs.thermo(), rel=1e-5, abs=1e-5) and ours.thermo()["external"] > 0.01
    assert ours.box != start.box


def test_a_force_on_a_centre_of_mass_has_the_same_bits_under_any_engine_and_is_one_call_a_step():
    calls = []

    def trap(sites):
        calls.append(sites.time)
        offset = sites.positions.mean(axis=0) - [sites.time, 3, 3]
        return 50 * offset @ offset, np.broadcast_to(-100 * offset / len(sites.ids), sites.positions.shape)

    runs = [liquid(engine=engine) for engine in ENGINES]
    for one in runs:
        one.run(minimise=3, forces=dict(external=trap))
        calls.clear()
        one.run(100, timestep=0.004, thermo=0)
        assert calls == pytest.approx([0.004 * step for step in range(1, 101)])
    assert same_state(runs[0], runs[1]) and same_state(runs[0], runs[2])
    assert runs[0].positions()[:, 0].mean() < lattice().positions[:, 0].mean() - 0.05
    runs[0].run(0, timestep=1, forces=dict(external=[]))
    assert runs[0].thermo()["external"] == 0


def test_a_control_acts_between_steps_with_any_engine():
    def hold_temperature(state):
        state.set_velocities(state.velocities() * (2 / state.thermo()["temperature"]) ** 0.5)

    runs = [liquid(engine=engine) for engine in ENGINES]
    for one in runs:
        rows = one.run(40, timestep=0.004, thermo=5, control=dict(function=hold_temperature, every=10))["thermo"]
        assert (abs(rows["temperature"] - 2) < 1e-12).tolist() == [False] + [False, True] * 4
    assert same_state(runs[0], runs[1]) and same_state(runs[0], runs[2])
    with pytest.raises(cetane.InputError, match="would change nothing"):
        runs[0].run(1, timestep=0.004, control=lambda state: 2 * state.velocities())


def test_new_velocities_keep_rigid_bonds():
    simulation = chains(bonds=dict(style="harmonic", coefficients={1: [50, 1.1]}, rigid=True))
    simulation.set_velocities(np.random.default_rng(3).normal(size=(216, 3)))
    first, second = simulation.system().bonds.T
    links, speeds = (values[second] - values[first] for values in (simulation.positions(), simulation.velocities()))
    assert abs((links * speeds).sum(axis=1)).max() < 1e-9 < abs(speeds).min()


@pytest.mark.parametrize("role", ["control", "external", "observer"])
def test_after_an_exception_it_goes_on_to_the_same_bits_and_no_control_acts_twice(role):
    def stage(fails):
        def trip(here, step):
            if here == role and step == 37 and fails:
                raise fails.pop()

        def push(state):
            trip("control", state.step)
            acts.append(state.step)
            state.set_velocities(state.velocities() + 1e-4 * len(acts))

        def field(sites):
            trip("external", round(sites.time / 0.004))
            return np.sin(sites.positions[:, 0]), -np.cos(sites.positions) * [1, 0, 0]

        acts = []
        return dict(timestep=0.004, thermostat=BATH, forces=dict(external=field), thermo=1,
                    control=dict(function=push, every=37 if role == "control" else 5),
                    observer=dict(function=lambda state: trip("observer", state.step), every=1))

    broken, whole = liquid(), liquid()
    with pytest.raises(KeyError, match="mine"):
        broken.run(80, **stage([KeyError("mine")]))
    assert broken.step == (37 if role == "observer" else 36)
    assert broken.run()["thermo"].to_pandas().equals(whole.run(80, **stage([]))["thermo"].to_pandas())
    assert same_state(broken, whole)


def test_a_simulation_cannot_be_looked_at_in_the_middle_of_a_step():
    simulation = liquid()
    with pytest.raises(RuntimeError, match="middle of a step"):
        simulation.run(1, timestep=0.004, forces=dict(external=lambda sites: simulation.positions()))
    with pytest.raises(RuntimeError, match="running"):
        simulation.run(1, timestep=0.004, control=lambda state: simulation.run(1, timestep=1))
    assert simulation.step == 0


def test_a_decomposition_gets_all_centres_in_one_call_and_changes_no_bit():
    sizes = []

    def wedges(centres, space):
        def turn(points):
            return np.arctan2(*(points - (space.lo + space.hi) / 2).T[:2])

        sizes.append(len(centres))
        return np.searchsorted(space.balanced_cuts(turn(space.loads)), turn(centres))

    ours, theirs = chains(), chains()
    ours.set_engine(decomposition=wedges, domains=4, piece=0, balance="count")
    for one in ours, theirs:
        one.run(300, timestep=0.004, thermostat=BATH)
    assert same_state(ours, theirs) and set(sizes) == {36} and len(sizes) > 3
    assert np.bincount(ours.domains()).min() > 30 and ours.summary()["engine"]["decomposition"] == "wedges"


def test_a_wrong_decomposition_or_graph_is_refused_and_another_can_take_over():
    def halves(centres, space):
        return (centres[:, 0] > 3) + (0 if healthy else 5)

    healthy = True
    ours, theirs = liquid(engine=dict(decomposition=halves, domains=2)), liquid()
    for decomposition, words in [(lambda centres, space: centres[:, 0], "whole numbers"),
                                 (dict(function=halves, neighbours=lambda reach, space: []), "lacks the edge")]:
        with pytest.raises(cetane.InputError, match=words):
            ours.set_engine(decomposition=decomposition)
    ours.set_engine(decomposition=dict(function=halves, neighbours=lambda reach, space: [(0, 1)]))
    ours.run(5, timestep=0.004)
    healthy = False
    with pytest.raises(cetane.InputError, match="must give 0 to 1"):
        ours.run(400, timestep=0.004)
    ours.set_engine(decomposition=None)
    ours.run()
    theirs.run(5, timestep=0.004), theirs.run(400, timestep=0.004)
    assert same_state(ours, theirs)
