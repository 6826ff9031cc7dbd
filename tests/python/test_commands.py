"""The program's commands from Python, and the wheel."""
import json
import os
import pathlib
import signal
import subprocess
import sys
import tomllib

import numpy as np
import pytest
from systems import BATH, FILM, files_in, film_file, liquid_settings

import cetane


def test_a_run_leaves_the_programs_files(program):
    program("run", film_file(), "--out", "theirs", "--set", "output.trajectory=40")
    results = cetane.run("film.toml", out="ours", set={"engine.threads": 1, "output.trajectory": 40})
    cetane.run(tomllib.loads(FILM), "from a dict", set={"output.trajectory": np.int32(40)})
    assert sorted(os.listdir("ours")) == sorted(os.listdir("theirs"))
    assert files_in("from a dict") == files_in("theirs")
    for name in "final.data", "thermo.csv", "chains.csv":
        assert files_in("ours")[name] == files_in("theirs")[name]
    assert results["thermo"]["step"].tolist() == [0, 50, 100, 150, 200]
    assert (results["thermo"].units["pressure"], results["chains"].label("rg2")) == ("atm", "rg2 (Å²)")
    assert (results.summary["engine"]["threads"], results.folder) == (1, pathlib.Path("ours"))


def test_a_loaded_file_has_the_programs_forces_also_those_of_its_first_stage(program):
    for setting in "seed=1", "stage=[{steps=1, timestep=1, pair_strength=0.5}]":
        theirs = json.loads(program("energy", film_file(), "--json", "--set", setting, "--set", "analysis=[]"))
        film = cetane.load("film.toml", set={**tomllib.loads(setting), "analysis": None})
        assert film.forces().tolist() == [theirs["forces"][str(number)] for number in film.ids]
        assert film.thermo()["potential"] == theirs["energy"]["potential"]


def test_all_mistakes_are_named_in_pythons_words():
    with pytest.raises(cetane.InputError) as caught:
        cetane.run(film_file(), set={"forces.cutof": 9, "stage.1.steps": "many"})
    assert len(caught.value.problems) == 2 and "did you mean 'cutoff'" in str(caught.value)
    cetane.run("film.toml", "out", steps=0, set={"analysis": None})
    with pytest.raises(ValueError, match="not empty; name another with `out`, .* resume=True"):
        cetane.run("film.toml", "out")
    with pytest.raises(OSError, match="cannot be used as a folder"):
        cetane.run("film.toml", "film.toml/out")
    for wrong, words in [({"seed": {1}}, "type set"), ({"seed": 2 ** 70}, "too large"),
                         ({"nothing": None}, "no such key"),
                         ({"seed": print}, "the function print"),
                         ({"stage.1.control": "f"}, "a function, from Python")]:
        with pytest.raises(cetane.InputError, match=words):
            cetane.run("film.toml", set=wrong)


@pytest.mark.parametrize("trouble", [KeyboardInterrupt, ZeroDivisionError])
def test_a_run_that_is_interrupted_resumes_to_the_same_bytes(trouble):
    def interrupt(state):
        if state.step == 40:
            signal.raise_signal(signal.SIGINT) if trouble is KeyboardInterrupt else 1 / 0

    def brake(state):
        state.set_velocities(0.99 * state.velocities())

    settings = liquid_settings(stage=dict(steps=20_000 if trouble is KeyboardInterrupt else 100, timestep=0.004,
                                          control=dict(function=brake, every=7)))
    cetane.run(settings, "whole", steps=300)
    with pytest.raises(trouble):
        cetane.run({**settings, "observer": dict(function=interrupt, every=20)}, "broken", steps=300)
    assert 40 <= cetane.read_results("broken")["thermo"]["step"][-1] < 100
    cetane.run(settings, "broken", steps=300, resume=True)
    assert files_in("broken") == files_in("whole")
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_an_unstable_run_names_its_last_good_state():
    with pytest.raises(cetane.Instability, match="last-good.data") as caught:
        cetane.run(liquid_settings(stage=dict(steps=1000, timestep=0.1)), "out")
    assert caught.value.last_good.exists() and caught.value.sites and caught.value.step > 0


def test_a_decomposition_in_numpy_goes_into_a_study():
    def stripes(centres, space):
        return (centres[:, 0] * 3).astype(int) % space.domains

    results = cetane.study(liquid_settings(stage=dict(steps=1, timestep=0.004)), steps=20,
                           vary={"decomposition": ["slabs", stripes], "domains": [3]}, set={"engine.threads": 1})
    assert results["study"]["decomposition"].tolist() == ["slabs", "stripes"]
    assert results["study"]["identical"].tolist() == ["yes", "yes"]
    assert results["study"]["exported"][1] > results["study"]["exported"][0]


def test_a_trajectory_of_a_run_with_functions_is_analysed():
    stage = dict(steps=100, timestep=0.004, thermostat=BATH, control=lambda state: None)
    analysis = dict(kind="rdf", every=20, range=2.5)
    results = cetane.run(liquid_settings(stage=stage, analysis=analysis, output=dict(trajectory=20),
                                         precision="double"))
    again = cetane.analyse(results, analysis)["rdf"]
    assert list(again) == list(results["rdf"])
    np.testing.assert_array_equal(*(np.array(list(table.values())) for table in (again, results["rdf"])))


@pytest.mark.filterwarnings("ignore::cetane.Note")
def test_a_potential_of_ones_own_is_exported_and_imported_again():
    forces = dict(cutoff=2.5, pair=dict(types=[1, 1], energy=lambda r: 5 * np.exp(-r * r)))
    settings = liquid_settings(forces=forces, stage=dict(steps=1, timestep=0.001), precision="double")
    back = cetane.import_input(cetane.export(settings, "lammps", "out") / "in.lammps", "back")
    np.testing.assert_allclose(cetane.load(back).forces(), cetane.load(settings).forces(), atol=1e-4)
    with pytest.raises(cetane.InputError, match="control"):
        cetane.export(settings, "lammps", set={"stage.control": print})


def test_the_wheel_runs_in_a_fresh_environment_and_gives_the_programs_bytes(source, build, program, monkeypatch):
    monkeypatch.delenv("PYTHONPATH")
    pip = [sys.executable, "-m", "pip", "--quiet"]
    subprocess.run([*pip, "wheel", "--no-index", "--no-deps", "--config-settings", f"build-dir={build}", source],
                   check=True)
    subprocess.run([sys.executable, "-m", "venv", "--system-site-packages", "--without-pip", "env"], check=True)
    subprocess.run(["env/bin/python", *pip[1:], "install", "--no-index", *pathlib.Path().glob("*.whl")], check=True)
    film = source / "data/workloads/film/run.toml"
    script = "import cetane, sys; assert 'env' in cetane.__file__; cetane.run(sys.argv[1], out='ours', steps=100)"
    subprocess.run(["env/bin/python", "-c", script, film], check=True)
    subprocess.run(["env/bin/cetane", "run", film, "--steps", "100", "--out", "packed"], check=True)
    program("run", film, "--steps", 100, "--out", "theirs")
    assert files_in("ours") == files_in("theirs") == files_in("packed") != {}


def test_the_stubs_are_those_of_the_module(source, monkeypatch):
    monkeypatch.setenv("MYPYPATH", str(source / "apps/python"))
    subprocess.run([sys.executable, "-m", "mypy.stubtest", "--mypy-config-file", source / "pyproject.toml",
                    "cetane._core"], check=True)


@pytest.mark.parametrize("example, picture, said",
                         [("film", "profile.png", "rg2"), ("friction", "friction.png", "200 m/s"),
                          ("own_decomposition", "shells.png", "yes")])
def test_the_examples_run(source, example, picture, said):
    steps = {"film": 300, "friction": 150, "own_decomposition": 5}[example]
    done = subprocess.run([sys.executable, source / f"apps/examples/{example}.py", str(steps)], check=True,
                          capture_output=True, text=True)
    assert said in done.stdout and pathlib.Path(picture).read_bytes().startswith(b"\x89PNG")


@pytest.mark.filterwarnings("ignore::cetane.Note")
def test_the_manuals_code_runs(source):
    film_file()
    names = {}
    blocks = [part.split("```")[0] for part in (source / "docs/python.md").read_text().split("```python\n")[1:]]
    assert len(blocks) > 4
    for block in blocks:
        exec(block.replace("_000", "0"), names)
