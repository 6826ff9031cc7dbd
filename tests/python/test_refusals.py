"""Input that would give wrong numbers, or would do nothing."""
import copy
import pathlib
import pickle
import subprocess
import sys

import numpy as np
import pytest
from systems import chains, film_file, lattice, liquid, liquid_settings, same_state

import cetane


def lennard_jones(r):
    return 4 * (r ** -12 - r ** -6)


def with_pair(energy, **keys):
    return liquid(forces=dict(cutoff=2.5, pair=dict(types=[1, 1], energy=energy), **keys))


def test_a_sampled_function_has_no_tail():
    with pytest.raises(cetane.InputError, match="no tail correction"):
        with_pair(lennard_jones, tail=True)


def test_a_small_jump_is_refused_and_a_kink_is_not():
    with pytest.raises(cetane.InputError, match="jumps .* near 1.[45]"):
        with_pair(lambda r: lennard_jones(r) + 1e-3 * (r < 1.5))
    for smooth in lambda r: lennard_jones(r) + np.abs(r - 1.5), lambda r: lennard_jones(r).astype(np.float32):
        assert np.isfinite(with_pair(smooth).thermo()["pair"])
    with pytest.raises(cetane.InputError, match="make it periodic"):
        chains(torsions=dict(coefficients={1: lambda angle: (angle - np.pi) ** 2}))


@pytest.mark.parametrize("build, forces", [
    (dict(chains=[dict(length=10, count=30)]), {}),
    (dict(force_field="lennard-jones", chains=dict(sites=["A"], count=800), density=0.8), dict(cutoff=4.5))])
def test_the_builder_finds_the_size_of_a_functions_core(build, forces):
    melt = cetane.Simulation(units="lj", build=dict(kind="melt", **build),
                             forces=dict(pair=dict(types=["A", "A"], energy=lennard_jones), **forces))
    assert melt.thermo()["pair"] / len(melt) < 1


def test_what_would_do_nothing_is_refused():
    def generator(state):
        yield

    simulation = liquid()
    for keys, words in [(dict(minimise=5, observer=print), "no steps to look at"),
                        (dict(steps=1, timestep=0.004, forces=dict(external=None)), r"give \[\]"),
                        (dict(steps=1, timestep=0.004, control=generator), "plain function"),
                        (dict(steps=1, thermo=1), "come with a new stage")]:
        with pytest.raises(cetane.InputError, match=words):
            simulation.run(**keys)
    with pytest.raises(cetane.InputError, match="type_masses"):
        lattice(type_masses=np.ones(216))
    with pytest.raises(cetane.InputError, match="too large"):
        simulation.set_velocities(simulation.velocities() * 1e30)


def test_a_control_that_makes_an_overlap_leaves_the_step_before():
    def overlap(state):
        state.set_positions(state.positions()[[1, *range(1, len(state))]])

    simulation = liquid()
    with pytest.raises(cetane.Instability):
        simulation.run(20, timestep=0.004, control=dict(function=overlap, every=10))
    assert simulation.step == 9 and simulation.thermo()["potential"] < 0


def test_a_missing_edge_leaves_a_checkpoint_that_goes_on_rightly():
    calls = []

    def forgetful(reach, space):
        calls.append(reach)
        return [(0, 1)] if len(calls) < 3 else []

    settings = liquid_settings(stage=dict(steps=200, timestep=0.004, barostat=dict(pressure=1, time=1),
                                          thermostat=dict(style="csvr", temperature=1)))
    halves = dict(function=lambda centres, space: centres[:, 0] > 3, neighbours=forgetful)
    with pytest.raises(cetane.InputError):
        cetane.run({**settings, "engine": dict(domains=2, decomposition=halves)}, "broken")
    cetane.run(settings, "broken", resume=True)
    cetane.run(settings, "whole")
    assert pathlib.Path("broken/final.data").read_bytes() == pathlib.Path("whole/final.data").read_bytes()


def test_a_pickle_refuses_a_changed_stage():
    saved = pickle.dumps(cetane.load(film_file()))
    path = pathlib.Path("film.toml")
    path.write_text(path.read_text().replace("timestep = 4.0", "timestep = 2.0"))
    with pytest.raises(cetane.InputError, match="stage.1.timestep has changed"):
        pickle.loads(saved)


def test_past_stages_keep_nothing_that_is_not_needed():
    simulation = liquid()
    for cutoff in 2.4, 2.3, 2.2:
        simulation.run(2, timestep=0.004, observer=lambda state: None, control=lambda state: None,
                       forces=dict(cutoff=cutoff))
    twins = pickle.loads(pickle.dumps(simulation)), copy.deepcopy(simulation)
    assert all(twin.thermo() == simulation.thermo() for twin in twins)
    for one in simulation, *twins:
        one.run(5, timestep=0.004)
    assert all(same_state(twin, simulation) and twin.cutoff == 2.2 for twin in twins)


def test_pauses_add_no_rows():
    simulation = cetane.load(liquid_settings(stage=dict(steps=110, timestep=0.004), output=dict(thermo=50)))
    simulation.run(7)
    assert simulation.run()["thermo"]["step"].tolist() == [0, 50, 100, 110]


def test_each_case_of_a_study_shows_its_own_sites():
    sizes = set()
    control = dict(function=lambda state: sizes.add((len(state), len(state.positions()))))
    cetane.study(liquid_settings(stage=dict(steps=4, timestep=0.004, control=control)), steps=4,
                 vary={"system.replicate": [[1, 1, 1], [2, 1, 1]]})
    assert sizes == {(216, 216), (432, 432)}


def test_the_interpreter_can_end_while_a_daemon_thread_runs():
    script = """
import threading, systems
begun, simulation = threading.Event(), systems.liquid()
stage = dict(steps=10 ** 9, timestep=0.004, control=lambda state: begun.set())
threading.Thread(target=simulation.run, kwargs=stage, daemon=True).start()
begun.wait()
"""
    assert subprocess.run([sys.executable, "-Bc", script], cwd=pathlib.Path(__file__).parent).returncode == 0
