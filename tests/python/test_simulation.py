"""A simulation in memory: its stages, its edits, and all that can go wrong."""
import concurrent.futures
import copy
import dataclasses
import os
import pathlib
import pickle
import signal
import threading
import tomllib

import numpy as np
import pandas
import pytest
from systems import BATH, FILM, chains, film_file, lattice, liquid, same_state

import cetane


def test_stages_give_the_programs_bytes_however_they_are_cut(program):
    program("run", film_file(), "--out", "theirs")
    theirs = cetane.read_results("theirs")
    planned = cetane.load("film.toml")
    for steps in 7, 113, 30:
        planned.run(steps)
    settings = tomllib.loads(FILM)
    stages = settings.pop("stage")
    added = cetane.Simulation(**settings)
    for stage in stages:
        results = added.run(**stage)
    for name, film, found in ("planned", planned, planned.run()), ("added", added, results):
        film.write(name)
        assert pathlib.Path(name).read_bytes() == pathlib.Path("theirs/final.data").read_bytes()
        assert found["chains"].to_pandas().equals(theirs["chains"].to_pandas())
        assert found["thermo"]["pressure"][-1] == pytest.approx(theirs["thermo"]["pressure"][-1], rel=1e-14)
    assert results["thermo"]["step"].tolist() == [150, 200]


def test_a_stages_analysis_sees_that_stage_alone():
    simulation = liquid()
    simulation.run(30, timestep=0.004)
    seen = []
    results = simulation.run(40, timestep=0.004, analysis=dict(kind="series", every=10, from_=45), thermo=0,
                             observer=dict(function=lambda state: seen.append(state.step), every=10))
    assert (list(results), results["series"]["step"].tolist(), seen) == (["series"], [50, 60, 70], [40, 50, 60, 70])
    assert list(simulation.run(10, timestep=0.004)) == ["thermo"] and len(seen) == 4
    assert pandas.DataFrame(results["series"]).shape[0] == 3 and "<table>" in results["series"]._repr_html_()


def test_what_is_wrong_or_idle_is_said_and_changes_nothing():
    film = cetane.load(film_file())
    for keys, words in [(dict(timestep=1, thermostat=dict(temprature=1)), "did you mean 'temperature'"),
                        (dict(timestep=1, barostat=dict(pressure=1)), "which is open"),
                        (dict(timestep=1, forces=dict(cutoff=50)), "cutoff"), (dict(thermo=5), "timestep"),
                        (dict(timestep=1, analysis=dict(kind="rdf", stage=0)), "leave the key out")]:
        with pytest.raises(cetane.InputError, match=words):
            film.run(10, **keys)
    with pytest.raises(cetane.InputError, match="only 200 steps are left"):
        film.run(201)
    whole = cetane.load("film.toml")
    assert film.run()["chains"].to_pandas().equals(whole.run()["chains"].to_pandas()) and same_state(film, whole)
    with pytest.warns(cetane.Note, match="frozen, and is left out") as notes:
        film.run(1, timestep=1, body_force=dict(force=[1, 0, 0], types=["Au", "CH3"]))
    assert notes[0].filename == __file__
    with pytest.warns(cetane.Note, match="takes the place of what is left"):
        cetane.load("film.toml").run(1, timestep=1)
    with pytest.warns(cetane.Note, match="no trajectory"):
        cetane.load("film.toml", set={"output.trajectory": 5}).run(1)
    with pytest.warns(cetane.Note, match="has seen no frame"):
        liquid().run(5, timestep=0.001, analysis=dict(kind="rdf"))


def test_an_edit_that_would_reach_nothing_raises():
    simulation = liquid()
    for array in simulation.positions(), simulation.forces(), simulation.masses, simulation.system().types:
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 1
        with pytest.raises(ValueError):
            array.flags.writeable = True
    for target, name in (simulation, "timestep"), (simulation, "step"), (simulation, "positions"), (simulation.box,
                                                                                                    "hi"):
        with pytest.raises(AttributeError):
            setattr(target, name, 1)
    with pytest.raises(cetane.InputError, match="only looks"):
        simulation.run(1, timestep=0.001, observer=lambda state: state.set_positions(state.positions()))


@pytest.mark.parametrize("stretch, tilt", [(1, 0), (1.02, 0), (1.5, 0), (1, 1.3)])
def test_edits_give_the_forces_of_a_fresh_simulation(stretch, tilt):
    simulation = liquid(precision="double")
    simulation.run(10, timestep=0.004)
    box = cetane.Box([0, 0, 0], stretch * simulation.box.edges, tilt=[tilt, 0, 0])
    images = np.random.default_rng(2).integers(-40, 40, (216, 3))
    positions = (lattice().positions / simulation.box.edges + images)[::-1] @ box.cell
    simulation.set_positions(positions, box)
    fresh = liquid(precision="double", system=dataclasses.replace(lattice(), positions=positions, box=box))
    np.testing.assert_array_equal(simulation.positions(), positions)
    np.testing.assert_allclose(simulation.forces(), fresh.forces(), atol=1e-8)


def test_a_bad_edit_is_refused_and_leaves_the_state():
    film = cetane.load(film_file())
    before = film.copy()
    overlapping = film.positions().copy()
    overlapping[8:16] = overlapping[:8]
    for edit, words in [(lambda: film.set_positions(overlapping), "stays as it was"),
                        (lambda: film.set_positions(overlapping[1:]), "shape"),
                        (lambda: film.set_positions(overlapping * np.nan), "not finite"),
                        (lambda: film.set_velocities(film.velocities() + 1), "frozen"),
                        (lambda: film.set_positions(film.positions(), dataclasses.replace(film.box, hi=[9] * 3)),
                         "cutoff")]:
        with pytest.raises(cetane.InputError, match=words):
            edit()
    film.run(), before.run()
    assert same_state(film, before)


def test_molecules_that_were_wrapped_are_made_whole():
    simulation = chains()
    forces = simulation.forces()
    simulation.set_positions((simulation.positions() + 3) % simulation.box.edges)
    np.testing.assert_allclose(simulation.forces(), forces, atol=1e-7)


def test_a_systems_copy_makes_the_same_simulation():
    given = lattice(type_masses=[1, 2], types=np.arange(216) % 2 + 1, type_names=["A", "B"], ids=np.arange(216) * 2 + 5,
                    frozen=np.arange(216) < 9, groups={"odd": np.arange(216) % 3 == 1}, charges=[0.1, -0.1] * 108,
                    velocities=np.outer(np.arange(216) > 8, [0.1, 0.2, 1 / 3]))
    forces = dict(cutoff=2.5, coulomb=dict(method="mesh"),
                  pair=[dict(types=[name] * 2, epsilon=1, sigma=1) for name in "AB"])
    with pytest.warns(cetane.Note, match="mesh"):
        taken = liquid(system=pickle.loads(pickle.dumps(given)), forces=forces).system()
        again = liquid(system=taken, forces=forces).system()
    for name, value in vars(given).items():
        for system in taken, again:
            assert np.array_equal(value["odd"], system.select("odd")) if name == "groups" else np.array_equal(
                value, getattr(system, name)), name
    with pytest.raises(cetane.InputError, match="bonds: 216 will not do"):
        lattice(bonds=[[0, 216]])


def test_after_an_instability_it_is_at_the_last_good_step():
    simulation = liquid()
    simulation.run(20, timestep=0.004)
    twin = simulation.copy()
    stage = dict(timestep=0.004, thermostat=dict(BATH, temperature=[1, 3e6]))
    with pytest.raises(cetane.Instability) as caught:
        simulation.run(3000, **stage)
    last = caught.value.step - 1
    twin.run(3000, **stage, observer=dict(function=lambda state: state.step == last and state.stop(), every=1))
    assert simulation.step == last > 20 and same_state(simulation, twin)
    assert simulation.thermo() == twin.thermo() and simulation.picture(width=64, height=64)[:4] == b"\x89PNG"
    assert pickle.loads(pickle.dumps(caught.value)).sites == caught.value.sites


def test_ctrl_c_stops_in_a_state_that_goes_on_to_the_same_bits():
    stage = dict(timestep=0.004, thermostat=dict(BATH, temperature=[1, 2]), analysis=dict(kind="rdf", range=2.5))
    simulation = liquid()

    def press(state):
        if state.step == 0:
            os.kill(os.getpid(), signal.SIGINT)

    with pytest.raises(KeyboardInterrupt):
        simulation.run(500, **stage, observer=press)
    assert simulation.steps_left > 0
    whole = liquid()
    assert simulation.run()["rdf"].to_pandas().equals(whole.run(500, **stage)["rdf"].to_pandas())
    assert same_state(simulation, whole)


def test_a_run_lets_other_threads_work_and_be_stopped_by_them():
    simulation, begun = liquid(), threading.Event()
    with concurrent.futures.ThreadPoolExecutor() as pool:
        running = pool.submit(simulation.run, 10 ** 12, timestep=0.004,
                              observer=dict(function=lambda _: begun.set(), every=10 ** 12))
        begun.wait()
        for use in simulation.positions, simulation.run, simulation.copy:
            with pytest.raises(RuntimeError, match="at work|running"):
                use()
        simulation.stop()
        running.result()
    assert 0 < simulation.steps_left <= 10 ** 12


def test_several_run_at_once_with_the_bits_of_one():
    def finished(seed):
        simulation = liquid(seed=seed, engine=dict(threads=2, domains=3))
        simulation.run(300, timestep=0.004, thermostat=BATH,
                       control=dict(function=lambda state: state.positions().sum(), every=50))
        return simulation

    with concurrent.futures.ThreadPoolExecutor(4) as pool:
        first, second, third, _ = pool.map(finished, [1, 2, 1, 3])
    assert same_state(first, third) and same_state(second, finished(2)) and not same_state(first, second)


@pytest.mark.parametrize("duplicate", [copy.deepcopy, lambda one: pickle.loads(pickle.dumps(one))])
def test_a_duplicate_goes_on_with_the_same_bits_and_results(duplicate):
    film = cetane.load(film_file(), set={"analysis.1": dict(kind="series", every=10)})
    film.run(130)
    film.set_velocities(film.velocities() * 0.5)
    film.set_engine(threads=1, domains=3)
    twin = duplicate(film)
    for one in film, twin:
        one.run()
        one.run(60, timestep=2, thermostat=dict(temperature=300), spring=dict(types=["CH3"], stiffness=1))
    third = duplicate(twin)
    assert same_state(film, twin) and same_state(film, third) and third.thermo() == film.thermo()
    for name, table in film.results().items():
        assert third.results()[name].to_pandas().equals(table.to_pandas()), name
    assert third.summary()["engine"]["domains"] == 3 and len(third.results()["series"]["step"]) == 27


def test_a_pickle_whose_input_has_changed_is_refused():
    saved = pickle.dumps(cetane.load(film_file()))
    pathlib.Path("film.toml").write_text(FILM.replace("9.0", "9.5"))
    with pytest.raises(cetane.InputError, match="has changed since"):
        pickle.loads(saved)


def test_a_recording_spans_stages_and_overwrites_nothing():
    simulation = liquid(precision="double")
    simulation.run(20, timestep=0.004)
    with simulation.recording("one.h5md", every=10):
        simulation.run(15, timestep=0.004)
        with pytest.raises(cetane.InputError, match="one set of forces"):
            simulation.run(1, timestep=0.004, forces=dict(cutoff=2))
        simulation.run(15, timestep=0.002)
    found = cetane.analyse("one.h5md", dict(kind="series", quantities=["stress"]))["series"]
    assert found["step"].tolist() == [20, 30, 40, 50]
    for write in lambda: simulation.write("one.h5md"), simulation.recording("one.h5md", 5).__enter__:
        with pytest.raises(cetane.InputError, match="exists already"):
            write()
