"""Looking at a simulation, and changing its sites."""
from __future__ import annotations

import contextlib
import dataclasses
import json
import os
from pathlib import Path
from typing import TYPE_CHECKING, Any, Iterator

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from .arrays import Flags, Floats, Integers, checked, floats, locked, vectors
from .errors import InputError
from .settings import PathLike, plain
from .system import Box, System, from_topology
from .units import Units

if TYPE_CHECKING:
    import ase
    import MDAnalysis


class Picture(bytes):
    """The bytes of a PNG file, which a notebook shows."""

    def save(self, path: PathLike) -> None:
        """Writes the file."""
        Path(path).write_bytes(self)

    def _repr_png_(self) -> bytes:
        return bytes(self)

    def __repr__(self) -> str:
        return f"<cetane.Picture: {int.from_bytes(self[16:20])} × {int.from_bytes(self[20:24])} pixels>"


class State:
    """A simulation as it is now: what an observer or a control is given.

    Arrays have a row for each site, in the order of the ids. Each is a copy, which stays as it is and cannot be written
    to. To change the sites, call `set_positions` or `set_velocities`.
    """

    __slots__ = ("_held", "_version", "_first_system", "__weakref__")

    def __init__(self) -> None:
        self._held: _core.State | None = None
        self._version = 0  # which grows whenever the sites may have changed
        self._first_system: System | None = None

    @property
    def _access(self) -> _core.State:
        if self._held is None:
            raise RuntimeError("this state could be looked at only while its run called the function; keep the arrays "
                               "that you need instead")
        return self._held

    @contextlib.contextmanager
    def _borrowing(self, lent: _core.State) -> Iterator[None]:
        own, self._held = self._held, lent
        self._version += 1
        try:
            yield
        finally:
            self._held = own
            self._version += 1

    @property
    def _topology(self) -> System:
        if self._first_system is None:
            self._first_system = from_topology(self._access.topology(), self.positions(), None, self.box)
        return self._first_system

    @property
    def step(self) -> int:
        """The steps taken since the simulation began."""
        return self._access.step()

    @property
    def time(self) -> float:
        """The time since it began."""
        return self._access.time()

    @property
    def units(self) -> Units:
        """Those of all numbers that go in and come out."""
        return Units.named(self._access.units())

    @property
    def box(self) -> Box:
        """As it is now."""
        return Box(*self._access.box())

    @property
    def cutoff(self) -> float:
        """The longest range of any pair force."""
        return self._access.cutoff()

    @property
    def ids(self) -> Integers:
        """Each site's id, as in files."""
        return self._topology.ids

    @property
    def types(self) -> Integers:
        """Each site's type, from 1."""
        return self._topology.types

    @property
    def type_names(self) -> tuple[str, ...]:
        """The name of each type, the first being that of type 1."""
        return self._topology.type_names

    @property
    def masses(self) -> Floats:
        """Each site's mass."""
        return self._topology.masses

    @property
    def charges(self) -> Floats:
        """Each site's charge."""
        return self._topology.charges

    @property
    def molecules(self) -> Integers:
        """The label of each site's molecule."""
        return self._topology.molecules

    @property
    def frozen(self) -> Flags:
        """Whether each site is frozen."""
        return self._topology.frozen

    def select(self, *types: int | str) -> Flags:
        """Which sites are of any of these types, by number or name, or in any of these groups."""
        return self._topology.select(*types)

    def positions(self) -> Floats:
        """Unwrapped, so that molecules are whole."""
        return vectors(self._access.positions())

    def velocities(self) -> Floats:
        """Under `shear`, they are relative to the flow."""
        return vectors(self._access.velocities())

    def forces(self) -> Floats:
        """Of the potential: without those of rigid bonds, and without what a stage adds."""
        return vectors(self._access.forces())

    def virial(self) -> Floats:
        """Σ r f of the pair, bonded and Coulomb forces and the tail, as a 3 × 3 tensor."""
        return locked(floats(self._access.virial())[[[0, 3, 4], [3, 1, 5], [4, 5, 2]], ])

    def domains(self) -> Integers:
        """The domain that each site was last assigned to."""
        return locked(np.frombuffer(self._access.domains(), np.int32).astype(np.int64))

    def thermo(self) -> dict[str, float]:
        """The temperature, the energies and the pressure, by the names of the columns in thermo.csv."""
        return {name: float(floats(values)[0]) for name, _, values in self._access.thermo()}

    def summary(self) -> dict[str, Any]:
        """What the engine has chosen, and where its time has gone, as in summary.json."""
        return dict(json.loads(self._access.summary()))

    def system(self) -> System:
        """A copy of the sites with their bonded terms."""
        return dataclasses.replace(self._topology, positions=self.positions(), velocities=self.velocities(),
                                   box=self.box)

    def set_positions(self, positions: ArrayLike, box: Box | None = None) -> None:
        """Moves the sites, into a new `box` if one is given. Molecules are made whole, and rigid bonds put right."""
        if not isinstance(box, Box | None):
            raise InputError("set_positions: box: give a cetane.Box, as Box(lo, hi)")
        self._access.set_positions(checked(positions, (len(self.ids), 3), "set_positions"),
                                   dataclasses.astuple(box) if box else None)
        self._version += 1

    def set_velocities(self, velocities: ArrayLike) -> None:
        """Those of frozen sites must stay as they are. What would stretch a rigid bond is taken away."""
        self._access.set_velocities(checked(velocities, (len(self.ids), 3), "set_velocities"))
        self._version += 1

    def stop(self) -> None:
        """From an observer or a control: ends the run at this step."""
        self._access.stop()

    def picture(self, **view: Any) -> Picture:
        """Takes the keys of a run file's `output.view`, such as `colour="molecule"`, `elevation` and `width`."""
        return Picture(self._access.draw(plain(view)))

    def write(self, path: PathLike, *, overwrite: bool = False) -> None:
        """By the name's ending: .xyz, .gro, .dump, or a data file with the model, which `system.read` can go on
        from."""
        self._access.write(os.fsdecode(path), bool(overwrite))

    def to_ase(self) -> ase.Atoms:
        """A copy in ASE's units. A united atom gets its heavy atom's symbol, and frozen sites are fixed."""
        from .ase_atoms import to_atoms

        return to_atoms(self.system(), self.units)

    def universe(self) -> MDAnalysis.Universe:
        """An MDAnalysis Universe whose one frame is always the present state."""
        from .live_universe import live_universe

        return live_universe(self)

    def __len__(self) -> int:
        return len(self.ids)

    def _repr_png_(self) -> bytes:
        return bytes(self.picture(width=720, height=480))
