"""Cetane's forces for ASE's optimisers, integrators and the rest."""
from __future__ import annotations

import dataclasses
import warnings
from typing import Any, Sequence

import numpy as np
from ase import Atoms
from ase.calculators import calculator

from .arrays import Floats, Integers
from .ase_atoms import electron_volts, upright_frame
from .errors import InputError, Note
from .simulation import Simulation
from .system import Box

__all__ = ["Calculator"]

#: So that a cell which shrinks a little needs no more copies.
_ROOM = 1.1
_FORCES_OF_PLACE = {"external", "wall", "tip", "tether"}


def _differ(first: Atoms, second: Atoms) -> bool:
    """In anything but their places and their motion."""
    readings = Atoms.get_atomic_numbers, Atoms.get_initial_charges, Atoms.get_pbc
    labels = {"type", "type_name", "molecule"} & first.arrays.keys() & second.arrays.keys()
    return not (all(np.array_equal(read(first), read(second)) for read in readings)
                and all(np.array_equal(first.arrays[name], second.arrays[name]) for name in labels))


def _undo_wrapping(moves: Floats, bonds: Integers) -> Floats:
    """The whole edges to add to each atom's move, in shares of the edges, so that bonded atoms have moved alike."""
    shifts = np.zeros_like(moves)
    if not np.rint(moves[bonds[:, 0]] - moves[bonds[:, 1]]).any():
        return shifts
    partners: dict[int, list[int]] = {}
    for first, second in [*bonds.tolist(), *bonds[:, ::-1].tolist()]:
        partners.setdefault(first, []).append(second)
    while partners:
        waiting = [partners.popitem()]
        for atom, others in waiting:
            for other in set(others) & partners.keys():
                shifts[other] = shifts[atom] + np.rint(moves[atom] - moves[other])
                waiting.append((other, partners.pop(other)))
    return shifts


class Calculator(calculator.Calculator):  # type: ignore[misc]
    """Gives the energy, the forces and the stress, in ASE's units.

    Either it takes the forces that a `simulation` has now, for atoms that are its sites, as those of its `to_ase` are.
    Or it takes a Simulation's keywords, for any atoms in any cell: `forces` and the rest, by default in "metal" units
    and double precision. Any bonds and tethers then come from the first atoms that it sees, until the elements, the
    charges or `pbc` change.
    """

    implemented_properties = ["energy", "free_energy", "forces", "stress"]

    def __init__(self, simulation: Simulation | None = None, **settings: Any) -> None:
        self._simulation: Simulation | None = None
        self._is_given = False
        self._first: Atoms | None = None  # ASE forgets its own `atoms` at every change
        self._bonds: Integers = np.zeros((0, 2), np.int64)
        self._copies = np.ones(3, int)
        self._images: Floats = np.zeros((1, 1, 3))
        super().__init__()
        if simulation is not None:
            self._adopt(simulation.copy())
            self._first, self._is_given = simulation.to_ase(), True
        self.set(**settings)

    def set(self, **settings: Any) -> dict[str, Any]:
        """Changes keywords, from the next calculation on."""
        if settings and self._is_given:
            raise InputError("Calculator: a simulation has its own settings; give either that, or keywords")
        if "build" in settings or {"read", "replicate", "thin", "trim"} & dict(settings.get("system") or {}).keys():
            raise InputError("Calculator: the atoms are the system; leave out the keys that make or reshape one")
        if settings:
            self.parameters.update(settings)
            self._simulation = self._first = None
            self.reset()
        return settings

    def todict(self, skip_default: bool = True) -> dict[str, Any]:
        """ASE writes this into its trajectories, which cannot hold functions."""
        return {}

    def _adopt(self, simulation: Simulation) -> None:
        if simulation._access.has_rigid_bonds():
            raise InputError("Calculator: ASE moves each atom by itself, so no bond can be rigid; set "
                             "forces.bonds.rigid to False")
        self._simulation = simulation

    def _make(self, atoms: Atoms, forces: dict[str, Any], **system: Any) -> Simulation:
        settings: dict[str, Any] = {"units": "metal", "precision": "double", "progress": False, **self.parameters}
        settings.update(forces=forces, system={**(settings.get("system") or {}), **system, "read": atoms})
        return Simulation(**settings)

    def _begin(self, atoms: Atoms, edges: Floats) -> None:
        """The cell is replicated if it is too small for the cutoff, now or once it has these edges."""
        box, rotation = upright_frame(atoms)
        bare = atoms.copy()
        bare.set_constraint()
        bare.positions, bare.cell = atoms.positions @ rotation, box.cell
        bare.set_celldisp(box.lo)
        forces = dict(self.parameters.get("forces") or {})
        self._copies = np.ones(3, int)
        if any(box.periodic):
            # A metal's cutoff is in its file. Without images, any cell will do to ask for it.
            with warnings.catch_warnings(category=Note, action="ignore"):
                probe = self._make(bare, {**forces, "tail": None, "coulomb": {"method": "none"}}, periodic=[False] * 3)
            cutoff = max(probe.cutoff, (forces.get("coulomb") or {}).get("cutoff", 0))
            needed = np.ceil(2 * _ROOM * cutoff / np.minimum(edges, box.edges))
            self._copies = np.where(box.periodic, needed, 1).astype(int)
        self._require_own_frame(rotation)
        simulation = self._make(bare, forces, replicate=self._copies)
        moved = simulation.positions().reshape(-1, len(atoms), 3) - bare.positions
        self._images = np.rint(moved @ np.linalg.inv(box.cell))
        self._bonds = np.unique(simulation.system().bonds % len(atoms), axis=0)
        self._adopt(simulation)

    def _require_own_frame(self, rotation: Floats) -> None:
        """A force that goes by place would be shown other places than the atoms'."""
        for key in _FORCES_OF_PLACE & {key for key, value in (self.parameters.get("forces") or {}).items() if value}:
            if self._copies.prod() > 1 or not np.allclose(rotation, np.eye(3), rtol=0, atol=1e-12):
                raise InputError(f"Calculator: forces.{key} needs a cell that is {2 * _ROOM:g} cutoffs wide, with its "
                                 "first edge along x and its second in the xy plane; repeat the atoms, or turn them")

    def _made_whole(self, positions: Floats, box: Box) -> Floats:
        """The simulation does this by itself, but only for its own cell."""
        if self._first is None or self._copies.prod() == 1:
            return positions
        first_box, first_rotation = upright_frame(self._first)
        before = self._first.positions @ first_rotation @ np.linalg.inv(first_box.cell)
        moves = (positions @ np.linalg.inv(box.cell) - before) * box.periodic
        return positions + _undo_wrapping(moves, self._bonds) @ box.cell

    def _place(self, simulation: Simulation, atoms: Atoms, box: Box, rotation: Floats) -> None:
        old = simulation.box
        wraps = np.array(old.periodic) & (np.arange(3) < old.dimensions)
        cell = box.cell * self._copies[:, None]
        lo = np.where(wraps, box.lo, old.lo)
        fitted = dataclasses.replace(old, lo=lo, hi=np.where(wraps, lo + cell.diagonal(), old.hi),
                                     tilt=cell[[1, 2, 2], [0, 0, 1]])
        positions = self._made_whole(atoms.positions @ rotation, box) + self._images @ box.cell
        simulation.set_positions(positions.reshape(-1, 3), fitted)

    def calculate(self, atoms: Atoms | None = None, properties: Sequence[str] = ("energy",),
                  system_changes: Sequence[str] = calculator.all_changes) -> None:
        """ASE calls this."""
        atoms = self.atoms if atoms is None else atoms
        self.results: dict[str, Any] = {}
        box, rotation = upright_frame(atoms)
        if self._first is None or _differ(atoms, self._first):
            if self._is_given:
                raise InputError("Calculator: the atoms must be the simulation's sites, in their order and with their "
                                 "elements, charges and `pbc`, as its to_ase() gives them")
            self._first, self._simulation = atoms.copy(), None
        if self._simulation is None or not self._is_given and (
                box.edges * self._copies < 2 * self._simulation.cutoff)[atoms.pbc].any():
            first, self._first, self._simulation = self._first, None, None
            self._begin(first, box.edges)
            self._first = first
        self._require_own_frame(rotation)
        assert self._simulation is not None
        self._place(self._simulation, atoms, box, rotation)
        super().calculate(atoms, properties, system_changes)

        unit = electron_volts(self._simulation.units)
        cells = self._copies.prod()
        energy = unit * self._simulation.thermo()["potential"] / cells
        forces = unit * self._simulation.forces()[:len(atoms)] @ rotation.T
        self.results = {"energy": energy, "free_energy": energy, "forces": forces}
        if atoms.cell.rank == 3:
            stress = -unit * rotation @ self._simulation.virial() @ rotation.T / (cells * atoms.get_volume())
            self.results["stress"] = stress[[0, 1, 2, 1, 0, 0], [0, 1, 2, 2, 2, 1]]
