"""The user's functions: what they are given, and checks on what they give back."""
from __future__ import annotations

import functools
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Callable, Coroutine, Generator

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import watch
from .arrays import Floats, Integers, checked, floats, locked, vectors
from .errors import InputError
from .system import Box, BoxFields

if TYPE_CHECKING:
    from . import _core
    from .state import State


@dataclass(frozen=True, eq=False)
class Sites:
    """What an external force is given: the mobile sites of its `types`, in the order of their ids.

    The positions are unwrapped. The force returns their energy, in all or for each, and an N × 3 array of forces.
    """

    positions: Floats
    box: Box
    time: float
    ids: Integers
    types: Integers
    molecules: Integers
    masses: Floats
    charges: Floats


@dataclass(frozen=True, eq=False)
class Space:
    """What a decomposition divides among so many `domains`.

    `lo` and `hi` are the box's corners; along an open axis, the stretch that the molecules occupy. The `loads` are
    points that stand for the work, each with one of the `weights`. There are none if the engine's `balance` is "none".
    """

    domains: int
    box: Box
    lo: Floats
    hi: Floats
    loads: Floats
    weights: Floats

    def balanced_cuts(self, places: ArrayLike, lo: float | None = None, hi: float | None = None) -> Floats:
        """The boundaries that give each domain the same weight, from each load's place along any one coordinate.

        Without loads, they divide the stretch from `lo` to `hi` evenly.
        """
        along = checked(places, (len(self.loads),), "balanced_cuts: places")
        shares = np.arange(1, self.domains) / self.domains
        if len(along) == 0:
            if lo is None or hi is None:
                raise InputError('balanced_cuts: there are no loads, as `balance` is "none"; give `lo` and `hi`')
            return lo + (hi - lo) * shares
        order = np.argsort(along)
        weight_below = np.cumsum(self.weights[order]) - self.weights[order] / 2
        return np.asarray(np.interp(shares * self.weights.sum(), weight_below, along[order]))


class Function:
    """One of the user's functions. The compiled part calls the method that its key stands for."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self.function = function
        named = function.func if isinstance(function, functools.partial) else function
        self.name = str(getattr(named, "__name__", type(named).__name__))
        self._sampled: dict[bytes, Floats] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        return Function, (self.function,)

    def forget_samples(self) -> None:
        self._sampled.clear()

    def energies(self, data: bytes) -> Floats:
        """The reader goes over its keys several times, and must find the same potential."""
        if data not in self._sampled:
            places = floats(data)
            try:
                with np.errstate(all="ignore"):
                    found = self.function(places.copy())
            except (TypeError, ValueError) as error:
                error.add_note(f"{self.name} is given one array of all distances or angles. Use NumPy's functions, and "
                               "numpy.where for an `if`; or wrap it in numpy.vectorize.")
                raise
            self._sampled[data] = checked(found, places.shape, f"the energies from {self.name}").copy()
        return self._sampled[data]

    def choose_sites(self, topology: dict[str, Any], rows: bytes) -> dict[str, NDArray[Any]]:
        chosen = np.frombuffer(rows, np.uint32)
        fields: dict[str, NDArray[Any]] = {
            name: np.frombuffer(topology[name], np.int64)[chosen] for name in ("ids", "types", "molecules")}
        fields["masses"] = np.array(topology["type_masses"])[fields["types"] - 1]
        fields["charges"] = floats(topology["charges"])[chosen]
        return {name: locked(values) for name, values in fields.items()}

    def effects(self, chosen: dict[str, NDArray[Any]], positions: bytes, box: BoxFields, time: float) -> Floats:
        """A row for each site: its energy, and its force."""
        count = len(chosen["ids"])
        found = self.function(Sites(vectors(positions), _box_from(box), time, **chosen))
        if not isinstance(found, tuple) or len(found) != 2:
            raise InputError(f"the external force {self.name} must return two things: the energy, and the forces")
        rows = np.zeros((count, 4))
        rows[:, 1:] = checked(found[1], (count, 3), f"the forces from {self.name}")
        # Only the sum of the energies is ever shown, so a total may stand with the first site.
        energies = [found[0]] if np.ndim(found[0]) == 0 else found[0]
        length = 1 if np.ndim(found[0]) == 0 else count
        rows[:length, 0] = checked(energies, (length,), f"the energy from {self.name}")
        if not np.isfinite(rows).all():
            row, column = np.argwhere(~np.isfinite(rows[:, ::-1]))[0]
            what = "an energy" if column == 3 else f"site {chosen['ids'][row]} a force"
            raise InputError(f"the external force {self.name} gave {what} that is not finite, at the time {time:g}")
        return rows

    def describe_space(self, domains: int, box: BoxFields, bounds: bytes, loads: bytes, weights: bytes) -> Space:
        lo, hi = vectors(bounds)
        return Space(domains, _box_from(box), lo, hi, vectors(loads), floats(weights))

    def domains(self, data: bytes, space: Space) -> NDArray[np.int32]:
        centres = vectors(data)
        if len(centres) == 0:
            return np.zeros(0, np.int32)
        found = checked(self.function(centres, space), (len(centres),), f"the domains from {self.name}", np.int64)
        if found.min() < 0 or found.max() >= space.domains:
            wrong = np.flatnonzero((found < 0) | (found >= space.domains))[0]
            raise InputError(f"the decomposition {self.name} gave {found[wrong]} for the point "
                             f"{centres[wrong].round(4).tolist()}; it must give 0 to {space.domains - 1}")
        return found.astype(np.int32)

    def neighbours(self, reach: float, space: Space) -> list[list[int]]:
        found = self.function(reach, space)
        edges = checked(found if isinstance(found, np.ndarray) or found is None else list(found), (-1, 2),
                        f"the edges from {self.name}", np.int64)
        return list(edges.clip(-2 ** 31, 2 ** 31 - 1).tolist())

    @staticmethod
    def spare_state() -> State:
        """For a run that has no Simulation to show."""
        from .state import State  # which needs this module

        return State()

    def observe(self, lent: _core.State, spare: State) -> None:
        try:
            self._show(lent, spare)
        except BaseException as error:
            # The step is whole, so the run can stop here and go on later.
            running = watch.current.get()
            running.failure = running.failure or error
            lent.stop()

    def control(self, lent: _core.State, spare: State) -> None:
        if isinstance(self._show(lent, spare), np.ndarray):
            raise InputError(f"the control {self.name} returned an array, which would change nothing; have it call "
                             "set_positions or set_velocities")

    def _show(self, lent: _core.State, spare: State) -> object:
        own = watch.current.get().state
        state = spare if own is None else own
        with state._borrowing(lent):
            result = self.function(state)
        if isinstance(result, (Generator, Coroutine)):
            result.close()
            raise InputError(f"{self.name} yields or is async, so a call to it does nothing; give a plain function")
        return result


@functools.lru_cache(maxsize=4)
def _box_from(fields: BoxFields) -> Box:
    """Checking a box anew at every step would cost as much as a small force."""
    return Box(*fields)
