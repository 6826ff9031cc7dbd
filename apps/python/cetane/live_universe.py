"""An MDAnalysis Universe that follows a simulation."""
from __future__ import annotations

from typing import Any, NoReturn

import MDAnalysis
import numpy as np
from MDAnalysis.coordinates.base import SingleFrameReaderBase
from MDAnalysis.lib.mdamath import triclinic_box

from .state import State

#: MDAnalysis works in Å, ps and kJ/mol. Reduced units stay as they are.
_PICOSECONDS = {"real": 1e-3}


class _PresentFrame(SingleFrameReaderBase):  # type: ignore[misc]
    """Its timestep is made anew whenever the simulation has changed. Edits to that would reach nothing, and raise."""

    def __init__(self, state: State) -> None:
        self._state = state
        self._version = -1
        self.n_atoms = len(state)
        super().__init__("a running simulation", dt=1.0)

    def _read_first_frame(self) -> None:
        """The property `ts` does that."""

    @property
    def ts(self) -> Any:
        if self._version != self._state._version:
            self._ts = self._present_timestep()
            self._version = self._state._version
        return self._ts

    @property
    def frame(self) -> int:
        """Selections that update themselves go by this."""
        return self._state._version

    def _present_timestep(self) -> Any:
        state = self._state
        picoseconds = _PICOSECONDS.get(state.units.name, 1.0)
        ts = self._Timestep(self.n_atoms, velocities=True, dt=1.0)
        ts.frame = 0
        ts.positions, ts.velocities = state.positions(), state.velocities() / picoseconds
        box = state.box
        cell = np.array(box.cell)
        # MDAnalysis takes every axis to be periodic, so the images along an open one are put out of reach.
        for axis in np.flatnonzero(~np.array(box.periodic) | (np.arange(3) >= box.dimensions)):
            cell[axis, axis] = 3 * max(cell[axis, axis], np.ptp(ts.positions[:, axis]))
        ts.dimensions = triclinic_box(*cell) if any(box.periodic) else None
        ts.time, ts.data["step"] = state.time * picoseconds, state.step
        for array in ts._pos, ts._velocities, ts._unitcell:
            array.flags.writeable = False
        return ts

    def copy(self) -> _PresentFrame:
        return _PresentFrame(self._state)

    def add_transformations(self, *transformations: object) -> NoReturn:
        raise ValueError("a live Universe cannot be changed; transform a copy, from MDAnalysis.Merge(universe.atoms)")


def live_universe(state: State) -> MDAnalysis.Universe:
    system = state.system()
    labels, residues = np.unique(system.molecules, return_inverse=True)
    universe = MDAnalysis.Universe.empty(len(system), len(labels), atom_resindex=residues,
                                         residue_segindex=np.zeros(len(labels), int))
    names = np.array([name or str(number) for number, name in enumerate(system.type_names, 1)], object)
    attributes = {"ids": system.ids, "names": names[system.types - 1], "masses": system.masses,
                  "types": system.types.astype(str).astype(object), "charges": system.charges, "resids": labels,
                  "resnums": labels, "segids": ["SYSTEM"]}
    for name, values in attributes.items():
        universe.add_TopologyAttr(name, np.array(values))
    for name, sites in {"bonds": system.bonds, "angles": system.angles, "dihedrals": system.torsions,
                        "impropers": system.impropers}.items():
        universe.add_TopologyAttr(name, list(map(tuple, sites.tolist())))
    universe.trajectory = _PresentFrame(state)
    return universe
