"""Cetane's forces for ASE's optimisers, integrators and the rest."""
from __future__ import annotations

import dataclasses
import warnings
from typing import Any, Sequence

import numpy as np
from ase import Atoms
from ase.calculators import calculator

from .arrays import Floats
from .ase_atoms import electron_volts, upright_frame
from .errors import InputError, Note
from .simulation import Simulation
from .system import Box

__all__ = ["Calculator"]

#: So that a cell which shrinks a little needs no more copies.
_ROOM = 1.1


class Calculator(calculator.Calculator):  # type: ignore[misc]
    """Gives the energy, the forces and the stress, in ASE's units.

    Either it takes the forces of a `simulation`, for atoms that are its sites, as those of its `to_ase` are. Or it
    takes a Simulation's keywords, for any atoms in any cell: `forces` and the rest, by default in "metal" units and
    double precision. Any bonds are then found in the first atoms that it sees.
    """

    implemented_properties = ["energy", "free_energy", "forces", "stress"]

    def __init__(self, simulation: Simulation | None = None, **settings: Any) -> None:
        self._simulation: Simulation | None = None
        self._is_given = False
        self._copies = np.ones(3, int)
        self._images: Floats = np.zeros((1, 1, 3))
        super().__init__()
        if simulation is not None:
            self._adopt(simulation.copy())
            self._is_given = True
        self.set(**settings)

    def set(self, **settings: Any) -> dict[str, Any]:
        """Changes keywords, from the next calculation on."""
        if settings and self._is_given:
            raise InputError("Calculator: a simulation has its own settings; give either that, or keywords")
        if "build" in settings or {"read", "replicate", "thin", "trim"} & dict(settings.get("system") or {}).keys():
            raise InputError("Calculator: the atoms are the system; leave out the keys that make or reshape one")
        if settings:
            self.parameters.update(settings)
            self._simulation = None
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

    def _begin(self, atoms: Atoms, box: Box, rotation: Floats) -> None:
        """A cell that is too small for the cutoff is replicated."""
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
            self._copies = np.where(box.periodic, np.ceil(2 * _ROOM * cutoff / box.edges), 1).astype(int)
        simulation = self._make(bare, forces, replicate=self._copies)
        moved = simulation.positions().reshape(-1, len(atoms), 3) - bare.positions
        self._images = np.rint(moved @ np.linalg.inv(box.cell))
        self._adopt(simulation)

    def _place(self, simulation: Simulation, atoms: Atoms, box: Box, rotation: Floats) -> None:
        old = simulation.box
        if len(atoms) * self._copies.prod() != len(simulation):
            raise InputError(f"Calculator: there are {len(atoms)} atoms for {len(simulation)} sites")
        wraps = np.array(old.periodic) & (np.arange(3) < old.dimensions)
        if (atoms.pbc != wraps).any():
            raise InputError(f"Calculator: the atoms' `pbc` must be the simulation's, {wraps.tolist()}")
        cell = box.cell * self._copies[:, None]
        lo = np.where(wraps, box.lo, old.lo)
        fitted = dataclasses.replace(old, lo=lo, hi=np.where(wraps, lo + cell.diagonal(), old.hi),
                                     tilt=cell[[1, 2, 2], [0, 0, 1]])
        simulation.set_positions((atoms.positions @ rotation + self._images @ box.cell).reshape(-1, 3), fitted)

    def calculate(self, atoms: Atoms | None = None, properties: Sequence[str] = ("energy",),
                  system_changes: Sequence[str] = calculator.all_changes) -> None:
        """ASE calls this."""
        before = self.atoms
        atoms = before if atoms is None else atoms
        self.results: dict[str, Any] = {}
        box, rotation = upright_frame(atoms)
        is_other = before is None or not all(np.array_equal(read(atoms), read(before)) for read in (
            Atoms.get_atomic_numbers, Atoms.get_initial_charges, Atoms.get_pbc))
        if self._is_given and before is not None and is_other:
            raise InputError("Calculator: the elements, the charges and `pbc` are the simulation's, and cannot change")
        if self._simulation is None or not self._is_given and (
                is_other or (box.edges * self._copies < 2 * self._simulation.cutoff)[atoms.pbc].any()):
            self._simulation = None
            self._begin(atoms, box, rotation)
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
