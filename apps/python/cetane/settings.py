"""Makes keywords into the plain tree that the run file's reader takes. It knows no key but `system`."""
from __future__ import annotations

import keyword
import os
import re
from typing import Any, Iterator, Mapping, Sequence, Union

import numpy as np

from .errors import InputError
from .functions import Function
from .system import System
from .system_files import is_atoms

PathLike = Union[str, "os.PathLike[str]"]
Settings = Mapping[str, Any]
Changes = list[tuple[str, Any]]

_DEEPEST = 32


def plain(value: object, place: str = "", depth: int = 0) -> Any:
    """A copy in dicts, lists, scalars and Functions. A key whose value is None is left out."""
    if depth > _DEEPEST:
        raise InputError(f"{place}: keys or values nest deeper than {_DEEPEST}; does something contain itself?")
    if isinstance(value, (np.ndarray, np.generic)) and value.dtype.kind in "biufUO":
        value = value.tolist()
    if isinstance(value, os.PathLike):
        value = os.fsdecode(value)
    if isinstance(value, int) and abs(value) >= 2 ** 63:
        raise InputError(f"{place}: {value} is too large")
    if isinstance(value, str) and "\0" in value:
        raise InputError(f"{place}: the text holds a zero byte; take that out")
    if isinstance(value, (bool, int, float, str, Function)):
        return value
    if isinstance(value, Mapping):
        return _plain_table(value, place, depth)
    if isinstance(value, Sequence) and not isinstance(value, (bytes, bytearray)):
        return [plain(item, f"{place}.{index}", depth + 1) for index, item in enumerate(value)]
    if callable(value):
        return Function(value)
    raise InputError(f"{place}: a value of type {type(value).__name__} will not do; give a number, a string, a list, "
                     "a dict or a function")


def _plain_key(key: object, place: str) -> str:
    if isinstance(key, bool) or not isinstance(key, (str, int, np.integer)):
        raise InputError(f"{place or 'the settings'}: the key {key!r} will not do; give a string or a type's number")
    name = str(key)
    return name[:-1] if name.endswith("_") and keyword.iskeyword(name[:-1]) else name


def _plain_table(table: Mapping[Any, Any], place: str, depth: int) -> dict[str, Any]:
    result: dict[str, Any] = {}
    seen = set()
    for key, value in table.items():
        name = _plain_key(key, place)
        inner = f"{place}.{name}" if place else name
        if name.lower() in seen:
            raise InputError(f"{inner}: the key is given twice; keep one")
        seen.add(name.lower())
        if isinstance(value, System) or is_atoms(value):
            if inner not in ("system", "system.read"):
                raise InputError(f"{inner}: a system can stand only as the keyword `system`, or as its `read`")
            kept = value if isinstance(value, System) else value.copy()
            result[name] = {"read": kept} if inner == "system" else kept
        elif value is not None:
            result[name] = plain(value, inner, depth + 1)
        elif re.fullmatch(r"stage(\.\d+)?\.forces\.(external|wall|tip|tether)", inner):
            raise InputError(f"{inner}: None would leave it acting; give [] to end it, or leave the key out")
    return result


def functions_in(tree: object) -> Iterator[Function]:
    if isinstance(tree, Function):
        yield tree
    elif isinstance(tree, (dict, list)):
        for branch in tree.values() if isinstance(tree, dict) else tree:
            yield from functions_in(branch)


def _idle(state: object) -> None:
    """Stands in for a function that will not be called again."""


def with_idle_functions(tree: Any) -> Any:
    if isinstance(tree, dict):
        return {key: with_idle_functions(branch) for key, branch in tree.items()}
    if isinstance(tree, list):
        return [with_idle_functions(branch) for branch in tree]
    return Function(_idle) if isinstance(tree, Function) else tree


def plain_changes(changes: Settings | None) -> Changes:
    """Dotted keys with their values, as the program's --set takes them. None takes a key out."""
    if not isinstance(changes, Mapping | None):
        raise InputError('set: give a dict of dotted keys and their values, as in {"engine.threads": 2}')
    return [(".".join(_plain_key(part, "set") for part in str(key).split(".")),
             None if value is None else plain(value, f"set {key}")) for key, value in (changes or {}).items()]


def plain_source(source: PathLike | Settings) -> tuple[str, dict[str, Any] | None]:
    """A run file's path; or a name for messages and for a folder of results, with the tree."""
    return ("python", plain(source)) if isinstance(source, Mapping) else (os.fsdecode(source), None)


def whole_number(value: object, what: str, least: int, most: int = 2 ** 52) -> int:
    """As in a run file, 1e5 is one."""
    is_number = isinstance(value, (int, float, np.integer, np.floating)) and not isinstance(value, bool)
    number: Any = value
    if not (is_number and least <= number <= most and number == int(number)):
        raise InputError(f"{what}: {value!r} will not do; give a whole number from {least} to {most}")
    return int(number)
