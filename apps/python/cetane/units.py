"""The unit systems."""
from __future__ import annotations

from dataclasses import dataclass

from . import _core
from .errors import InputError


@dataclass(frozen=True)
class Units:
    """The names of a system's units, and two constants.

    `boltzmann` is the energy of one unit of temperature, and `kinetic_to_energy` that of mass × velocity².
    """

    name: str
    boltzmann: float
    kinetic_to_energy: float
    length: str
    time: str
    energy: str
    temperature: str
    pressure: str
    density: str

    @staticmethod
    def named(name: str) -> Units:
        """One of "real", "metal" and "lj"."""
        for fields in _core.unit_systems():
            if fields["name"] == name.strip().lower():
                return Units(**fields)
        raise InputError(f"units: {name!r} will not do; give one of real, metal, lj")
