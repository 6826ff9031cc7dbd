"""To and from ASE's Atoms, which are in Å, eV and atomic mass units. Reduced units stand for those."""
from __future__ import annotations

import re
from typing import TextIO

import ase
import ase.constraints
import ase.data
import ase.units
import numpy as np

from .arrays import Flags, Floats
from .errors import InputError, note
from .system import Box, System
from .system_files import write_rows
from .units import Units


def electron_volts(units: Units) -> float:
    """One unit of energy."""
    return float(ase.units.kcal / ase.units.mol) if units.name == "real" else 1.0


def _symbol(name: str, mass: float) -> str:
    if not name:
        nearest = int(np.abs(ase.data.atomic_masses[1:] - mass).argmin()) + 1
        return str(ase.data.chemical_symbols[nearest]) if abs(ase.data.atomic_masses[nearest] - mass) < 0.005 else "X"
    # Capitals, as in NA, CL and CA, are an element only by its mass.
    number = ase.data.atomic_numbers.get(name[:2].capitalize())
    if number and abs(ase.data.atomic_masses[number] - mass) < 0.1:
        return name[:2].capitalize()
    start = re.match("[A-Z][a-z]?", name)
    return start[0] if start and start[0] in ase.data.atomic_numbers else "X"


def to_atoms(system: System, units: Units) -> ase.Atoms:
    symbols = np.array([_symbol(name, mass) for name, mass in zip(system.type_names, system.type_masses)])
    box = system.box
    atoms = ase.Atoms(symbols[system.types - 1], system.positions, masses=system.masses, cell=box.cell, celldisp=box.lo,
                      pbc=[wraps and axis < box.dimensions for axis, wraps in enumerate(box.periodic)])
    speed = {"real": 1 / ase.units.fs, "metal": 1e-3 / ase.units.fs}.get(units.name, 1)
    atoms.set_velocities(system.velocities * speed)
    if system.charges.any():
        atoms.set_initial_charges(system.charges)
    atoms.new_array("type", system.types)
    atoms.new_array("molecule", system.molecules)
    if all(system.type_names):
        atoms.new_array("type_name", np.array(system.type_names)[system.types - 1])
    if system.frozen.any():
        atoms.set_constraint(ase.constraints.FixAtoms(mask=system.frozen))
    return atoms


def upright_frame(atoms: ase.Atoms) -> tuple[Box, Floats]:
    """A box with the same images, whose first edge lies along x and whose second in the xy plane, and the rotation into
    it: a row vector times that."""
    periodic = atoms.pbc
    if (atoms.cell.lengths()[periodic] == 0).any() or np.linalg.matrix_rank(
            atoms.cell[:] * periodic[:, None]) < periodic.sum():
        raise InputError("the atoms are periodic along an edge that their cell lacks; set the cell, or `pbc`")
    cell = np.array(atoms.cell[:])
    rotation = np.eye(3)
    is_upright = not np.triu(cell, 1)[periodic].any() and (cell.diagonal()[periodic] > 0).all() and not (
        cell[np.ix_(periodic, ~periodic)].any())
    if not is_upright:
        complete = np.array(ase.cell.Cell(cell * periodic[:, None]).complete())
        # A mirror would change the hand of molecules, so the last edge gives way, which changes no image.
        complete[2] *= np.sign(np.linalg.det(complete))
        rotation, triangle = np.linalg.qr(complete.T)
        rotation = rotation * np.sign(triangle.diagonal())
        cell = np.where(periodic[:, None], complete, cell) @ rotation
    positions = atoms.positions @ rotation
    lo = np.ravel(atoms.get_celldisp()) @ rotation
    hi = lo + np.abs(cell.diagonal())
    is_flat = ~periodic & (hi - lo < 1e-9)
    margin = 5.0
    lo, hi = np.where(is_flat, positions.min(0) - margin, lo), np.where(is_flat, positions.max(0) + margin, hi)
    tilt = [cell[row, column] if periodic[row] and periodic[column] else 0 for row, column in ((1, 0), (2, 0), (2, 1))]
    return Box(lo, hi, periodic, tilt), rotation


def fixed_atoms(atoms: ase.Atoms) -> Flags:
    fixed = np.zeros(len(atoms), bool)
    for constraint in atoms.constraints:
        if not isinstance(constraint, ase.constraints.FixAtoms):
            raise InputError(f"the atoms have a constraint {type(constraint).__name__}, and only FixAtoms carries "
                             "over; take it off, and use a `guide` or rigid bonds")
        fixed[constraint.index] = True
    return fixed


def _require_types_fit_symbols(atoms: ase.Atoms) -> None:
    """The arrays from `to_ase` would win over elements that were changed since."""
    symbols = atoms.get_chemical_symbols()
    stale = "type" in atoms.arrays and len(set(zip(atoms.arrays["type"], symbols))) > len(set(atoms.arrays["type"]))
    for name, symbol in set(zip(atoms.arrays.get("type_name", ()), symbols)):
        stale = stale or not (str(name).upper().startswith(symbol.upper()) or "X" in (symbol, _symbol(str(name), 0)))
    if stale:
        raise InputError("system: the atoms' elements contradict their arrays `type` or `type_name`; change those too, "
                         "or delete them")


def write_xyz(atoms: ase.Atoms, file: TextIO) -> None:
    """ASE's own writer keeps eight decimals."""
    if len(atoms) == 0:
        raise InputError("system: there are no atoms")
    _require_types_fit_symbols(atoms)
    box, rotation = upright_frame(atoms)
    if not np.array_equal(rotation, np.eye(3)):
        note("the atoms are turned, so that the cell's first edge lies along x and its second in the xy plane")
    columns = {"species:S:1": np.array(atoms.get_chemical_symbols()), "pos:R:3": atoms.positions @ rotation,
               "masses:R:1": atoms.get_masses(), "momenta:R:3": atoms.get_momenta() @ rotation}
    if atoms.get_initial_charges().any():
        columns["initial_charges:R:1"] = atoms.get_initial_charges()
    for name, kind in ("type", "I"), ("type_name", "S"), ("molecule", "I"), ("mol-id", "I"):
        if name in atoms.arrays:
            columns[f"{name}:{kind}:1"] = atoms.arrays[name]

    def words(values: object) -> str:
        return " ".join(map(str, np.ravel(np.array(values)).tolist()))

    file.write(f'{len(atoms)}\nLattice="{words(box.cell)}" Origin="{words(box.lo)}" '
               f'pbc="{words(np.where(box.periodic, "T", "F"))}" Properties={":".join(columns)}\n')
    write_rows(file, *columns.values())
