"""Small systems, as settings."""
import itertools
import pathlib

import numpy as np

import cetane

FILM = """units = "real"
[build]
kind = "film"
chains = [{ length = 8, count = 40 }]
substrate = { cells = [6, 6], layers = 2 }
[forces]
cutoff = 9.0
[[stage]]
minimise = 5
[[stage]]
steps = 120
timestep = 4.0
thermostat = { style = "langevin", temperature = [300, 350] }
[[stage]]
steps = 80
timestep = 2.0
thermostat = { style = "nose-hoover", temperature = 300 }
forces = { cutoff = 8.5 }
[[analysis]]
kind = "chains"
every = 10
[output]
thermo = 50
"""
BATH = dict(style="langevin", temperature=1.0)


def film_file():
    pathlib.Path("film.toml").write_text(FILM)
    return "film.toml"


def lattice(side=6, spacing=1.12, **fields):
    points = np.array(list(itertools.product(range(side), repeat=3))) * spacing
    points += np.random.default_rng(1).uniform(0.4, 0.5, points.shape)
    return cetane.System(points, cetane.Box([0, 0, 0], [side * spacing] * 3), **fields)


def liquid_settings(**changes):
    return {"units": "lj", "system": dict(read=lattice(), temperature=1.0),
            "forces": dict(cutoff=2.5, pair=[dict(types=[1, 1], epsilon=1, sigma=1)]), **changes}


def liquid(**changes):
    return cetane.Simulation(**liquid_settings(**changes))


def chains(**forces):
    """Rows of six beads, in double precision."""
    rows = np.arange(216).reshape(-1, 6)

    def along(width):
        return np.lib.stride_tricks.sliding_window_view(rows, width, axis=1).reshape(-1, width)

    usual = dict(cutoff=2.5, special=[0, 1, 1], pair=[dict(types=[1, 1], epsilon=1, sigma=1)],
                 bonds=dict(style="harmonic", coefficients={1: [50, 1.1]}),
                 angles=dict(style="harmonic", coefficients={1: [2, 150]}),
                 torsions=dict(style="harmonic", coefficients={1: [0.1, 1, 3]}))
    system = lattice(bonds=along(2), angles=along(3), torsions=along(4), molecules=np.arange(216) // 6 + 1)
    return cetane.Simulation(units="lj", precision="double", system=system, forces={**usual, **forces})


def same_state(first, second):
    return (first.step, first.box, first.positions().tobytes(), first.velocities().tobytes()) == (
        second.step, second.box, second.positions().tobytes(), second.velocities().tobytes())


def files_in(folder):
    """Those that hold no times."""
    return {path.name: path.read_bytes() for path in pathlib.Path(folder).iterdir()
            if path.suffix in (".csv", ".data", ".h5md", ".txt")}
