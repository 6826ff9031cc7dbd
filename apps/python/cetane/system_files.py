"""A system in memory goes to the same readers as one in a file, by way of a file that holds every bit of it."""
from __future__ import annotations

import contextlib
import tempfile
from pathlib import Path
from typing import Any, Iterable, Iterator, TextIO

import numpy as np
from numpy.typing import NDArray

from .arrays import Flags, Integers
from .errors import InputError, note
from .system import System

_SECTIONS = {"bond": "Bonds", "angle": "Angles", "torsion": "Dihedrals", "improper": "Impropers"}


def is_atoms(value: object) -> bool:
    """ASE need not be installed."""
    return any(kind.__module__ == "ase.atoms" for kind in type(value).__mro__)


def write_rows(file: TextIO, *columns: NDArray[Any], prefix: str = "") -> None:
    """Each of `columns` is one column, or a table of several."""
    lists: list[Iterable[Any]] = []
    for column in columns:
        lists += column.T.tolist() if column.ndim == 2 else [column.tolist()]
    file.writelines(prefix + " ".join(map(str, row)) + "\n" for row in zip(*lists))


def _write_data(system: System, file: TextIO) -> None:
    box = system.box
    terms = {kind: (getattr(system, kind + "s"), getattr(system, kind + "_types")) for kind in _SECTIONS}
    terms = {kind: arrays for kind, arrays in terms.items() if len(arrays[0])}
    file.write(f"A system from Python\n\n{len(system)} atoms\n{len(system.type_masses)} atom types\n")
    for kind, (sites, types) in terms.items():
        word = _SECTIONS[kind].lower()
        file.write(f"{len(sites)} {word}\n{types.max()} {word[:-1]} types\n")
    file.writelines(f"{lo!r} {hi!r} {axis}lo {axis}hi\n" for axis, lo, hi in zip("xyz", box.lo, box.hi))
    if any(box.tilt):
        file.write("{!r} {!r} {!r} xy xz yz\n".format(*box.tilt))
    write_rows(file, system.listed_pair_types, system.ids[system.listed_pairs], prefix="# cetane listed pair ")
    file.write("\nMasses\n\n")
    for number, (mass, name) in enumerate(zip(system.type_masses.tolist(), system.type_names), 1):
        if name and name.split() != [name]:
            raise InputError(f"System: type_names: {name!r} will not do; give one word")
        file.write(f"{number} {mass!r}{' # ' + name if name else ''}\n")
    charges = [system.charges] if system.charges.any() else []
    file.write(f"\nAtoms # {'full' if charges else 'molecular'}\n\n")
    write_rows(file, system.ids, system.molecules, system.types, *charges, system.positions)
    file.write("\nVelocities\n\n")
    write_rows(file, system.ids, system.velocities)
    for kind, (sites, types) in terms.items():
        file.write(f"\n{_SECTIONS[kind]}\n\n")
        write_rows(file, np.arange(1, len(sites) + 1), types, system.ids[sites])


def _choice_of(ids: Integers) -> dict[str, Any]:
    """A group's keys, with ranges, since results keep them."""
    if len(ids) == 0:
        return {"ids": []}
    return {"ids": [f"{run[0]}-{run[-1]}" for run in np.split(ids, np.flatnonzero(np.diff(ids) != 1) + 1)]}


def _add_groups(tree: dict[str, Any], ids: Integers, groups: dict[str, Flags], frozen: list[Any]) -> None:
    given = tree.get("groups", {})
    if groups and isinstance(given, dict):
        for name in groups.keys() & given.keys():
            raise InputError(f"groups.{name}: the system has a group of this name; give this one another")
        tree["groups"] = {**{name: _choice_of(ids[flags]) for name, flags in groups.items()}, **given}
    if frozen:
        more = tree["system"].get("frozen", [])
        tree["system"]["frozen"] = frozen + (more if isinstance(more, list) else [more])


def _lay_out_system(system: System, tree: dict[str, Any], folder: Path) -> Path:
    path = folder / "system.data"
    with open(path, "w", encoding="utf-8") as file:
        _write_data(system, file)
    if str(tree.get("units", "lj")).lower() != "lj" and (system.type_masses == 1).all():
        note("system: every mass is 1; a System takes none from the names, so give `type_masses`")
    tree["system"].setdefault("periodic", list(system.box.periodic))
    tree["system"].setdefault("dimensions", system.box.dimensions)
    frozen: list[Any] = np.setdiff1d(system.types, system.types[~system.frozen]).tolist()
    rest = system.frozen & ~np.isin(system.types, frozen)
    groups = dict(system.groups)
    if rest.any():
        fitting = [name for name, flags in groups.items() if (flags <= system.frozen).all() and (rest <= flags).all()]
        name = fitting[0] if fitting else next(
            name for name in ("frozen" + "_" * count for count in range(len(groups) + 1)) if name not in groups)
        groups.setdefault(name, rest)
        frozen.append(name)
    _add_groups(tree, system.ids, groups, frozen)
    return path


def _lay_out_atoms(atoms: Any, tree: dict[str, Any], folder: Path) -> Path:
    from . import ase_atoms  # which needs ASE

    path = folder / "system.xyz"
    with open(path, "w", encoding="utf-8") as file:
        ase_atoms.write_xyz(atoms, file)
    fixed = ase_atoms.fixed_atoms(atoms)
    if fixed.any():
        _add_groups(tree, np.arange(1, len(atoms) + 1), {"fixed": fixed}, ["fixed"])
    return path


@contextlib.contextmanager
def with_system_on_file(tree: dict[str, Any] | None) -> Iterator[dict[str, Any] | None]:
    """The settings, with a file's name in place of any `System` or `Atoms`. The file lasts as long as the block."""
    keys = tree.get("system") if tree else None
    system: Any = keys.get("read") if isinstance(keys, dict) else None
    if tree is None or not isinstance(keys, dict) or not (isinstance(system, System) or is_atoms(system)):
        yield tree
        return
    tree = {**tree, "system": dict(keys)}
    with tempfile.TemporaryDirectory(prefix="cetane-system-") as folder:
        lay_out = _lay_out_system if isinstance(system, System) else _lay_out_atoms
        tree["system"]["read"] = str(lay_out(system, tree, Path(folder)))
        yield tree
