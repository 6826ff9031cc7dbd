"""Sites, their bonds and their box, as arrays."""
from __future__ import annotations

from dataclasses import dataclass, field
from types import MappingProxyType
from typing import Any, Mapping, Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .arrays import Flags, Floats, Integers, checked, locked
from .errors import InputError

Triple = tuple[float, float, float]
BoxFields = tuple[Triple, Triple, tuple[bool, bool, bool], Triple, int]

#: The sites in each kind of bonded term.
TERMS = {"bond": 2, "angle": 3, "torsion": 4, "improper": 4, "listed_pair": 2}


@dataclass(frozen=True, init=False)
class Box:
    """From the corner `lo` to the corner `hi`. Along an axis that is not periodic, these only set the volume.

    The `tilt` is LAMMPS's xy, xz and yz.
    """

    lo: Triple
    hi: Triple
    periodic: tuple[bool, bool, bool]
    tilt: Triple
    dimensions: int

    def __init__(self, lo: ArrayLike, hi: ArrayLike, periodic: ArrayLike = (True, True, True),
                 tilt: ArrayLike = (0, 0, 0), dimensions: int = 3) -> None:
        if np.isin(periodic, (0, 1)).all():
            periodic = np.asarray(periodic, bool)
        for name, values in ("lo", lo), ("hi", hi), ("periodic", periodic), ("tilt", tilt):
            kind = np.bool_ if name == "periodic" else np.float64
            object.__setattr__(self, name, tuple(checked(values, (3,), f"the box's {name}", kind).tolist()))
        object.__setattr__(self, "dimensions", dimensions)

    @property
    def edges(self) -> Floats:
        """The lengths along x, y and z."""
        return locked(np.subtract(self.hi, self.lo))

    @property
    def cell(self) -> Floats:
        """The three edges as rows, with their tilts."""
        (x, y, z), (xy, xz, yz) = self.edges, self.tilt
        return locked(np.array([[x, 0, 0], [xy, y, 0], [xz, yz, z]]))

    @property
    def volume(self) -> float:
        """The area, in two dimensions."""
        return float(np.prod(self.edges[:self.dimensions]))


@dataclass(frozen=True, init=False, eq=False, repr=False)
class System:
    """Sites and their bonded terms: what `State.system` gives, and what the keyword `system` takes.

    Site types and the types of terms count from 1, as in a run file. Terms name their sites by row, from 0. A system
    cannot be changed, but `dataclasses.replace` makes another from it.
    """

    positions: Floats
    box: Box
    type_masses: Floats
    types: Integers
    type_names: tuple[str, ...]
    velocities: Floats
    charges: Floats
    ids: Integers
    molecules: Integers
    frozen: Flags
    groups: Mapping[str, Flags] = field(hash=False)
    bonds: Integers
    bond_types: Integers
    angles: Integers
    angle_types: Integers
    torsions: Integers
    torsion_types: Integers
    impropers: Integers
    improper_types: Integers
    listed_pairs: Integers
    listed_pair_types: Integers

    def __init__(self, positions: ArrayLike, box: Box, type_masses: ArrayLike = (1.0,), *,
                 types: ArrayLike | None = None, type_names: Sequence[str] | None = None,
                 velocities: ArrayLike | None = None, charges: ArrayLike | None = None, ids: ArrayLike | None = None,
                 molecules: ArrayLike | None = None, frozen: ArrayLike | None = None,
                 groups: Mapping[str, ArrayLike] | None = None, **terms: ArrayLike) -> None:
        """All sites are of type 1, at rest and mobile, unless they are told otherwise.

        `terms` are `bonds`, `angles`, `torsions`, `impropers` and `listed_pairs`, each a row of sites for a term, with
        `bond_types` and so on. `frozen` and each of the `groups` have a flag for each site.
        """
        def take(name: str, values: object, usual: object, shape: tuple[int, ...], kind: type) -> NDArray[Any]:
            array = checked(np.broadcast_to(np.asarray(usual), shape) if values is None else values, shape,
                            f"System: {name}", kind)
            if not np.isfinite(array).all():
                raise InputError(f"System: {name}: row {np.argwhere(~np.isfinite(array))[0][0]} is not finite")
            object.__setattr__(self, name, locked(array))
            return array

        if not isinstance(box, Box):
            raise InputError("System: box: give a cetane.Box, as Box(lo, hi)")
        object.__setattr__(self, "box", box)
        size = len(take("positions", np.asarray(positions), 0, (-1, 3), np.float64))
        type_count = len(take("type_masses", np.asarray(type_masses), 0, (-1,), np.float64))
        if "masses" in terms or (types is None and type_count > 1):
            raise InputError("System: masses go by type; give `type_masses`, and for more than one each site's `types`")
        _require_within("types", take("types", types, 1, (size,), np.int64), 1, type_count, "as type_masses has")
        take("velocities", velocities, 0, (size, 3), np.float64)
        take("charges", charges, 0, (size,), np.float64)
        if (np.diff(take("ids", ids, np.arange(1, size + 1), (size,), np.int64), prepend=0) <= 0).any():
            raise InputError("System: ids: they must be positive, and ascend")
        take("molecules", molecules, 0, (size,), np.int64)
        take("frozen", frozen, False, (size,), np.bool_)
        object.__setattr__(self, "type_names", _checked_names(type_names, type_count))
        object.__setattr__(self, "groups", MappingProxyType({
            name: locked(checked(flags, (size,), f"System: groups: {name}", np.bool_))
            for name, flags in (groups or {}).items()}))
        for kind, width in TERMS.items():
            sites = take(kind + "s", terms.pop(kind + "s", ()), 0, (-1, width), np.int64)
            _require_within(kind + "s", sites, 0, size - 1, "which are the rows of the sites")
            take(kind + "_types", terms.pop(kind + "_types", None), 1, (len(sites),), np.int64)
        if terms:
            raise TypeError(f"System() got an unexpected keyword argument {next(iter(terms))!r}")

    @property
    def masses(self) -> Floats:
        """Of each site."""
        return locked(self.type_masses[self.types - 1])

    def select(self, *types: int | str) -> Flags:
        """Which sites are of any of these types, by number or name, or in any of these groups."""
        chosen = np.zeros(len(self), bool)
        for given in types:
            if given in self.groups:
                chosen |= self.groups[str(given)]
            elif given in self.type_names or given in range(1, len(self.type_names) + 1):
                chosen |= self.types == (self.type_names.index(given) + 1 if isinstance(given, str) else given)
            else:
                known = ", ".join(repr(name) for name in (*self.type_names, *self.groups) if name)
                raise InputError(f"no site type or group is called {given!r}; give a number from 1 to "
                                 f"{len(self.type_names)}" + (f", or one of {known}" if known else ""))
        return chosen

    def __len__(self) -> int:
        return len(self.positions)

    def __repr__(self) -> str:
        return f"<cetane.System: {len(self)} sites of {len(self.type_names)} types, {len(self.bonds)} bonds>"

    def __reduce__(self) -> tuple[Any, ...]:
        return _from_fields, ({**vars(self), "groups": dict(self.groups)},)


def _from_fields(fields: dict[str, Any]) -> System:
    return System(**fields)


def _require_within(name: str, values: Integers, least: int, most: int, reason: str) -> None:
    if values.size and not least <= values.min() <= values.max() <= most:
        wrong = values.min() if values.min() < least else values.max()
        raise InputError(f"System: {name}: {wrong} will not do; give {least} to {most}, {reason}")


def _checked_names(names: Sequence[str] | None, count: int) -> tuple[str, ...]:
    if names is None:
        return ("",) * count
    if isinstance(names, str) or len(names) != count or not all(isinstance(name, str) for name in names):
        raise InputError(f"System: type_names: give a list of {count} names, one for each of type_masses")
    return tuple(str(name) for name in names)


def from_topology(topology: Mapping[str, Any], positions: Floats, velocities: Floats | None, box: Box) -> System:
    """From what the compiled part gives."""
    kinds = {"charges": np.float64, "frozen": np.bool_}
    fields = {name: np.frombuffer(value, kinds.get(name, np.int64)) if isinstance(value, bytes) else value
              for name, value in topology.items()}
    fields["groups"] = {name: np.frombuffer(flags, np.bool_) for name, flags in topology["groups"].items()}
    for kind, width in TERMS.items():
        fields[kind + "s"] = fields[kind + "s"].reshape(-1, width)
    return System(positions, box, velocities=velocities, **fields)
