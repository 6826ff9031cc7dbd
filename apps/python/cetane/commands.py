"""The program's commands. Each takes a run file's path, or a dict of its tables, and leaves the program's files."""
from __future__ import annotations

import contextlib
import os
import signal
from pathlib import Path
from typing import Any, Iterable, Iterator, Literal, Mapping, Sequence

from . import _core
from .errors import InputError, Instability
from .functions import Function
from .settings import PathLike, Settings, plain, plain_changes, plain_source, whole_number
from .system_files import with_system_on_file
from .tables import Results, read_results
from .watch import Watch


def _name(path: PathLike | None) -> str:
    return "" if path is None else os.fsdecode(path)


@contextlib.contextmanager
def _source(run_file: PathLike | Settings, changes: Settings | None) -> Iterator[_core._Source]:
    path, given = plain_source(run_file)
    with with_system_on_file(given) as tree:
        yield path, tree, plain_changes(changes)


def run(run_file: PathLike | Settings, out: PathLike | None = None, *, set: Settings | None = None,
        steps: int | None = None, resume: bool = False, view: bool = False, port: int | None = None,
        replay: PathLike | None = None, progress: bool = True) -> Results:
    """Runs all stages into the folder `out`, as `cetane run` does and with the same bytes.

    `set` overrides keys, as in {"engine.threads": 1}. `steps` stops after that step of the whole run, and `resume` goes
    on from the folder's checkpoint. `view` serves the live page, on any free `port`, and `replay` repeats the changes
    in a steering.csv. Ctrl-C and SIGTERM leave a checkpoint, and then take their usual course.
    """
    if port is not None and not view:
        raise InputError("run(): `port` does nothing without view=True")
    last = None if steps is None else whole_number(steps, "run(): steps", 0)
    serves = whole_number(port or 0, "run(): port", 0, 65535) if view else None
    signals = signal.SIGINT, signal.SIGTERM, signal.SIGHUP
    with _source(run_file, set) as source, Watch(progress, signals=signals) as watch:
        try:
            _core.run(source, _name(out), last, bool(resume), serves, _name(replay), watch)
        except Instability as instability:
            instability.last_good = Path(watch.folder, "last-good.data") if watch.folder else None
            raise
    return read_results(watch.folder)


def _label(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key} = {_label(inner)}" for key, inner in value.items()) + "}"
    if isinstance(value, list):
        return f"[{', '.join(map(_label, value))}]"
    return value.name if isinstance(value, Function) else str(value).lower() if isinstance(value, bool) else str(value)


def _labelled(key: str, values: Iterable[Any]) -> list[tuple[str, Any]]:
    if isinstance(values, (str, Mapping)) or not isinstance(values, Iterable):
        raise InputError(f"vary: {key}: give a list of values")
    made = plain(list(values), f"vary: {key}")
    labels = [_label(value) for value in made]
    # Functions can share a name, and a study takes cases of one label for the same physics.
    return [(f"{label} {index + 1}" if labels.count(label) > 1 and not isinstance(value, (int, float, str)) else label,
             value) for index, (label, value) in enumerate(zip(labels, made))]


def study(run_files: PathLike | Settings | Sequence[PathLike | Settings], out: PathLike | None = None, *,
          vary: Mapping[str, Iterable[Any]] | None = None, set: Settings | None = None, steps: int = 200,
          progress: bool = True) -> Results:
    """Times every combination of the values in `vary`, as `cetane study` does. Gives "study" and "speed-up".

    A key without a dot is one of [engine]: {"decomposition": ["slabs", my_function], "domains": [4, 16]}.
    """
    if not isinstance(vary, Mapping | None):
        raise InputError('vary: give a dict of keys and their values, as in {"domains": [4, 16]}')
    varied = [(str(key), _labelled(key, values)) for key, values in (vary or {}).items()]
    files = [run_files] if isinstance(run_files, (str, os.PathLike, Mapping)) else list(run_files)
    if not files:
        raise InputError("study(): the list of run files is empty")
    with contextlib.ExitStack() as stack:
        sources = [stack.enter_context(_source(file, set)) for file in files]
        if len(sources) > 1:
            sources = [(path if tree is None else f"{path}-{number}", tree, changes)
                       for number, (path, tree, changes) in enumerate(sources, 1)]
        watch = stack.enter_context(Watch(progress))
        _core.study(sources, varied, _name(out), whole_number(steps, "study(): steps", 1, 100_000), watch)
    return read_results(watch.folder)


def analyse(results: PathLike | Results, analysis: Any = None, out: PathLike | None = None, *,
            run_file: PathLike | None = None, progress: bool = True) -> Results:
    """Runs analyses over a trajectory, or over that of a folder of results, as `cetane analyse` does.

    `analysis` is one table of keys, or a list; by default, those of the run. `run_file` gives other forces.
    """
    path = results.folder if isinstance(results, Results) else results
    if path is None:
        raise InputError("analyse(): these results are in no folder; give the path of a trajectory")
    with Watch(progress) as watch:
        _core.analyse(_name(path), None if analysis is None else plain(analysis, "analysis"), _name(run_file),
                      _name(out), watch)
    return read_results(watch.folder)


def export(run_file: PathLike | Settings, to: Literal["lammps", "gromacs"], out: PathLike | None = None, *,
           set: Settings | None = None, progress: bool = True) -> Path:
    """Writes a ready input for another program, as `cetane export` does. Returns its folder."""
    if to not in ("lammps", "gromacs"):
        raise InputError(f'export(): to: {to!r} will not do; give "lammps" or "gromacs"')
    with _source(run_file, set) as source, Watch(progress) as watch:
        _core.export(source, to, _name(out), watch)
    return Path(watch.folder)


def import_input(path: PathLike, out: PathLike | None = None, *, variables: Mapping[str, object] | None = None,
                 conf: PathLike | None = None, mdp: PathLike | None = None, index: PathLike | None = None,
                 progress: bool = True) -> Path:
    """Turns a LAMMPS script or a GROMACS topology into a run file, as `cetane import` does. Returns that file.

    `variables` are the script's. `conf`, `mdp` and `index` are GROMACS's files, by default those beside the topology.
    """
    with Watch(progress) as watch:
        _core.import_input(_name(path), _name(out), [f"{name}={value}" for name, value in (variables or {}).items()],
                           _name(conf), _name(mdp), _name(index), watch)
    return Path(watch.folder, "run.toml")
