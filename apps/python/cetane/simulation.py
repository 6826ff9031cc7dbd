"""A system in motion, held in memory."""
from __future__ import annotations

import contextlib
import copy
import itertools
import os
import shutil
import tempfile
import threading
import weakref
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Iterator

import numpy as np

from . import _core
from .arrays import floats
from .errors import InputError, note
from .settings import (Changes, PathLike, Settings, functions_in, plain, plain_changes, plain_source, whole_number,
                       with_idle_functions)
from .state import State
from .system_files import with_system_on_file
from .tables import Results, Table, read_table
from .watch import Watch


@dataclass(frozen=True)
class _Origin:
    """What a simulation was made from, and in which folder."""

    path: str
    tree: dict[str, Any] | None
    changes: Changes
    folder: str


@dataclass(frozen=True)
class _Addition:
    """A stage that `run` has added, or without a `place` a change of the engine's settings."""

    keys: dict[str, Any]
    folder: str = ""
    place: tuple[int, int] | None = None
    is_spent: bool = False

    def spent(self) -> _Addition:
        """For a stage that is over. Its controls still count in the temperature, so they keep their other keys."""
        stage = {name: with_idle_functions(value) if name == "control" else value
                 for name, value in self.keys["stage"].items()}
        return replace(self, keys={**self.keys, "stage": stage, "observer": []}, is_spent=True)


def _remove(folder: str, owner: int) -> None:
    """A forked child must leave its parent's files alone."""
    if os.getpid() == owner:
        shutil.rmtree(folder, ignore_errors=True)


class Simulation(State):
    """A system with its forces, to be run piece by piece.

    The keywords are a run file's tables and keys: `units`, `build` or `system`, `forces`, `groups`, `seed`,
    `precision`, `engine` and so on. `system` may also be a `cetane.System` or ASE's `Atoms`. Write `from_` and
    `except_` for the keys that are Python's own words. `progress=False` hides the line that tells how the work is
    going.

    It can be copied and pickled, and then goes on with the same bits.
    """

    __slots__ = ("_session", "_origin", "_additions", "_scratch", "_rows", "_notes_given", "_watch", "_turn",
                 "_progress")

    def __init__(self, *, progress: bool = True, **settings: Any) -> None:
        self._open(_Origin(*plain_source(settings), [], os.getcwd()), progress)

    def _prepare(self, origin: _Origin, progress: bool) -> None:
        State.__init__(self)
        # These two keep the user's functions alive, which the compiled part does not.
        self._origin = origin
        self._additions: list[_Addition] = []
        self._progress = bool(progress)
        self._rows: list[_core._Columns] = []
        self._notes_given: set[str] = set()
        self._watch: Watch | None = None
        self._turn = threading.Lock()
        self._scratch = tempfile.mkdtemp(prefix="cetane-")
        weakref.finalize(self, _remove, self._scratch, os.getpid())

    def _open(self, origin: _Origin, progress: bool, *, again: bool = False) -> None:
        self._prepare(origin, progress)
        path = os.path.join(origin.folder, origin.path) if again else origin.path
        with with_system_on_file(origin.tree) as tree, Watch(progress, gives_notes=not again) as watch:
            self._held = self._session = _core.open_session(path, tree, origin.changes, self._scratch, watch)

    @contextlib.contextmanager
    def _alone(self) -> Iterator[None]:
        if not self._turn.acquire(blocking=False):
            raise RuntimeError("the simulation is running; this must wait until that run has ended")
        try:
            yield
        finally:
            self._turn.release()

    def run(self, steps: float | None = None, *, analysis: Any = None, observer: Any = None,
            thermo: int | None = None, **stage: Any) -> Results:
        """Runs one stage, and returns its `results`.

        The keywords are a [[stage]]'s keys: `timestep`, `thermostat`, `drive`, `control` and the rest, or `minimise`.
        Only the `forces` outlast their stage. `analysis` and `observer` look at this stage alone, and `thermo` gives
        the steps between the rows of its totals.

        With `steps` alone, or nothing, it goes on with what is planned: the run file's stages, or one that was stopped.

        Ctrl-C stops it at a whole step. After an Instability, or an exception from a control, a force or a
        decomposition, the simulation is at its last good step.
        """
        measures = {"analysis": analysis, "observer": observer, "thermo": thermo}
        with self._alone(), Watch(self._progress, self) as watch:
            self._watch = watch
            watch.catch_stop_signals()
            try:
                if stage or any(value is not None for value in measures.values()):
                    if not stage and self._session.has_stages_left():
                        raise InputError("run(): `analysis`, `observer` and `thermo` come with a new stage, which "
                                         "needs a `timestep`; to go on with what is planned, leave them out")
                    self._add_stage(plain({"stage": {"steps": steps, **stage}, **measures}))
                    self._session.advance(None, watch)
                else:
                    self._session.advance(self._planned_steps(steps), watch)
            finally:
                self._watch = None
                self._version += 1
                self._release_spent_functions()
        return self.results()

    def _release_spent_functions(self) -> None:
        """Those that will not be called again need not be kept, nor be fit to pickle."""
        stages = (index for index in reversed(range(len(self._additions))) if self._additions[index].place)
        for index in itertools.islice(stages, 1 if self._session.has_stages_left() else 0, None):
            if self._additions[index].is_spent:
                break
            self._additions[index] = self._additions[index].spent()

    def _add_stage(self, keys: dict[str, Any]) -> None:
        addition = _Addition(keys, os.getcwd(), self._session.place())
        notes = self._session.add_stage(keys)
        self._additions.append(addition)
        for function in functions_in(keys):
            function.forget_samples()
        self._rows, self._notes_given = [], set()
        for text in notes:
            note(text)

    def _planned_steps(self, steps: float | None) -> int | None:
        count = None if steps is None else whole_number(steps, "run(): steps", 0)
        if not self._session.has_stages_left() or (count or 0) > self.steps_left:
            left = f"only {self.steps_left} steps are" if self.steps_left else "no stage is"
            raise InputError(f"run(): {left} left of what was planned; for a new stage, give the steps with a "
                             "`timestep` and any controls")
        return count

    @property
    def steps_left(self) -> int:
        """Of the run file's stages, or of one that was stopped."""
        return self._session.steps_left()

    def results(self) -> Results:
        """What has been measured so far in the last stage that `run` was given, or else in the run file's stages."""
        with self._alone():
            self._take_rows()
            names, notes = self._session.findings()
            results = Results({name: read_table(Path(self._scratch, name + ".csv")) for name in names})
            if self._rows:
                results["thermo"] = Table({name: np.array(floats(values)) for name, _, values in self._rows[0]},
                                          {name: unit for name, unit, _ in self._rows[0]})
                results["thermo"]["step"] = results["thermo"]["step"].astype(np.int64)
            is_complete = self._session.step() > 0 and not self._session.has_stages_left()
            unheard = [text for text in notes if is_complete and text not in self._notes_given]
        self._notes_given.update(unheard)
        for text in unheard:
            note(text)
        return results

    def _take_rows(self) -> None:
        pieces = self._rows + [fresh] if (fresh := self._session.take_thermo()) else self._rows
        if pieces:
            self._rows = [[(parts[0][0], parts[0][1], b"".join(values for _, _, values in parts))
                           for parts in zip(*pieces)]]

    def stop(self) -> None:
        """Ends a run early, in a state that can go on: at this step from an observer or a control, and soon from any
        other thread."""
        watch = self._watch
        if watch is not None:
            watch.wants_stop = True
            if watch.thread is threading.current_thread() and self._held is not self._session:
                super().stop()

    def set_engine(self, **keys: Any) -> None:
        """Changes keys of [engine], such as `threads` or `decomposition`. "auto" hands one back to the engine."""
        addition = _Addition(plain({key: "auto" if value is None else value for key, value in keys.items()}))
        with self._alone(), Watch(False) as watch:
            watch.catch_stop_signals()
            self._session.change_engine(addition.keys)
            self._additions.append(addition)

    @contextlib.contextmanager
    def recording(self, path: PathLike, every: int, *, velocities: bool = True,
                  compress: bool = False) -> Iterator[None]:
        """Within the `with` block, every step that is a multiple of `every` goes into an H5MD trajectory."""
        name = os.path.abspath(path)
        if not name.endswith(".h5md"):
            raise InputError(f"{os.fsdecode(path)}: a trajectory is in H5MD; end the name with .h5md")
        self._session.begin_trajectory(name, whole_number(every, "recording: every", 1), velocities, compress)
        try:
            yield
        finally:
            self._session.end_trajectory(name)
        if not os.path.exists(name):
            note(f"{os.fsdecode(path)} was not written, since no step in the block was a multiple of {every}")

    def _save_files(self) -> dict[str, bytes]:
        with self._alone():
            self._take_rows()
            self._session.save(os.path.join(self._scratch, "state.h5"))
            files = {path.name: path.read_bytes() for path in Path(self._scratch).iterdir()}
            os.remove(os.path.join(self._scratch, "state.h5"))
        return files

    def _restore_files(self, files: dict[str, bytes]) -> None:
        for name, content in files.items():
            Path(self._scratch, Path(name).name).write_bytes(content)
        self._session.restore(os.path.join(self._scratch, "state.h5"))
        os.remove(os.path.join(self._scratch, "state.h5"))

    def copy(self) -> Simulation:
        """Another simulation in the same state, with the same plans and the same functions."""
        files = self._save_files()
        twin = object.__new__(type(self))
        twin._prepare(self._origin, self._progress)
        twin._additions, twin._rows = list(self._additions), list(self._rows)
        twin._held = twin._session = self._session.twin(twin._scratch)
        twin._restore_files(files)
        if hasattr(self, "__dict__"):
            vars(twin).update(vars(self))
        return twin

    def __copy__(self) -> Simulation:
        return self.copy()

    def __deepcopy__(self, memo: dict[int, Any]) -> Simulation:
        twin = memo[id(self)] = self.copy()
        if hasattr(self, "__dict__"):
            vars(twin).update(copy.deepcopy(vars(self), memo))
        return twin

    def __getstate__(self) -> dict[str, Any]:
        """As for a resumed run, the input is read again, and must not have changed."""
        return {"files": self._save_files(), "origin": self._origin, "additions": self._additions, "rows": self._rows,
                "progress": self._progress, "own": getattr(self, "__dict__", {})}

    def __setstate__(self, saved: dict[str, Any]) -> None:
        self._open(saved["origin"], saved["progress"], again=True)
        self._additions, self._rows = list(saved["additions"]), list(saved["rows"])
        for addition in self._additions:
            if addition.place is None:
                self._session.change_engine(addition.keys)
            else:
                self._session.repeat_addition(addition.keys, addition.folder, addition.place)
        self._restore_files(saved["files"])
        if saved["own"]:
            vars(self).update(saved["own"])

    def __repr__(self) -> str:
        if self._watch is not None and self._watch.thread is not threading.current_thread():
            return "<cetane.Simulation, running>"
        return f"<cetane.Simulation: {len(self)} sites at step {self.step}>"


def load(run_file: PathLike | Settings, *, set: Settings | None = None, progress: bool = True) -> Simulation:
    """A run file's system at its start. Its stages and analyses are planned, and `run()` goes through them.

    `set` overrides keys as the program's --set does, as in {"stage.0.steps": 500}. None takes a key out.
    """
    simulation = object.__new__(Simulation)
    simulation._open(_Origin(*plain_source(run_file), plain_changes(set), os.getcwd()), progress)
    return simulation
