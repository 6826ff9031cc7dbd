"""Nothing dangles. `./dev sanitize` runs these under the address sanitizer."""
import gc
import os
import weakref

import numpy as np
import pytest
from systems import liquid, liquid_settings

import cetane


def test_arrays_outlive_their_simulation():
    kept = []

    def keep(*arrays):
        # Copying to bytes goes through memcpy, which the sanitizer watches.
        kept.extend((array, array.tobytes()) for array in arrays)

    def field(sites):
        keep(sites.positions, sites.masses)
        return 0, np.zeros_like(sites.positions)

    def halves(centres, space):
        keep(centres, space.loads, space.weights, space.lo)
        return centres[:, 0] > 3

    def look(state):
        keep(state.positions(), state.velocities(), state.forces(), state.virial(), state.domains(), state.types)

    simulation = liquid(engine=dict(threads=2, domains=2, decomposition=halves))
    results = simulation.run(30, timestep=0.004, forces=dict(external=field), observer=dict(function=look, every=10),
                             control=dict(function=look, every=10), analysis=dict(kind="rdf", every=10, range=2.5))
    look(simulation)
    keep(*results["thermo"].values(), *results["rdf"].values(), simulation.system().positions[::2])
    with pytest.raises(cetane.Instability):
        simulation.run(100, timestep=0.5)
    look(simulation.copy())
    gone = weakref.ref(simulation)
    del simulation, results
    gc.collect()
    liquid(seed=5).run(10, timestep=0.004)
    assert gone() is None and len(kept) > 100
    assert all(array.tobytes() == content for array, content in kept)


def test_a_state_that_outlives_its_run_raises():
    states = []
    cetane.run(liquid_settings(stage=dict(steps=1, timestep=0.004),
                               observer=lambda state: states.append((state, state._access))))
    for stale in states[0]:
        with pytest.raises(RuntimeError, match="keep the arrays"):
            stale.positions()


def test_a_function_that_names_its_simulation_does_not_keep_it_alive():
    def make():
        simulation = liquid()
        simulation.run(2, timestep=0.004, control=lambda state: simulation.step,
                       forces=dict(external=lambda sites: (0 * id(simulation), 0 * sites.positions)))
        return weakref.ref(simulation), simulation._scratch

    gone, scratch = make()
    gc.collect()
    assert gone() is None and not os.path.exists(scratch)
