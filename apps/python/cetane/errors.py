"""What Cetane raises, and its warning."""
from __future__ import annotations

import os
import re
import sys
import warnings
from pathlib import Path
from types import FrameType
from typing import Sequence

_KEYWORDS = {"resume": "resume=True", "view": "view=True", "out": "`out`", "set": "`set`", "vary": "`vary`",
             "steps": "`steps`", "replay": "`replay`", "port": "`port`", "run": "`run_file`", "var": "`variables`",
             "conf": "`conf`", "mdp": "`mdp`", "index": "`index`", "kind": "`analysis`", "from": "`from_`"}


def in_keywords(message: str) -> str:
    """Names Python's keywords where the program's message names its options."""
    message = re.sub(r"\S*/cetane-system-\w+/system\.\w+(:\d+)?", "system", message)
    return re.sub(r"(?<!\S)--([a-z]+)(?![\w-])", lambda option: _KEYWORDS.get(option[1], option[0]), message)


class Error(Exception):
    """The base of Cetane's exceptions."""


class InputError(Error, ValueError):
    """Bad input. Each of its `problems` names a place, a cause and the mend."""

    @property
    def problems(self) -> list[str]:
        """All that was found wrong, in order."""
        return [in_keywords(problem) for problem in self.args]

    def __str__(self) -> str:
        return "\n".join(self.problems)


class Instability(Error, RuntimeError):
    """The run blew up at `step`, by the sites whose ids are `sites`.

    A `Simulation` is then at its last good state. After `cetane.run`, that state is in the file `last_good`.
    """

    def __init__(self, message: str, step: int, sites: Sequence[int]) -> None:
        super().__init__(message, step, sites)
        self.step = step
        self.sites = list(sites)
        self.last_good: Path | None = None

    def __str__(self) -> str:
        return str(self.args[0]) + (f"\nThe last good state is in {self.last_good}" if self.last_good else "")


class OutputError(Error, OSError):
    """A result could not be written."""

    def __str__(self) -> str:
        return in_keywords(super().__str__())


class Note(UserWarning):
    """Something was assumed, does nothing, or must be known before a result is trusted."""


def note(text: str) -> None:
    """Warns at the user's own line."""
    level = 1
    frame: FrameType | None = sys._getframe()
    while frame and os.path.dirname(frame.f_code.co_filename) == os.path.dirname(__file__):
        level, frame = level + 1, frame.f_back
    warnings.warn(in_keywords(text), Note, stacklevel=level)
