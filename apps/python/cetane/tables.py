"""Results as named columns, which pandas and matplotlib take as they are."""
from __future__ import annotations

import csv
import html
import json
import os
from pathlib import Path
from typing import TYPE_CHECKING, Any, Iterable, Mapping, NoReturn

import numpy as np
from numpy.typing import NDArray

from .errors import InputError

if TYPE_CHECKING:
    import pandas


class Table(dict[str, NDArray[Any]]):
    """A dict of columns, each an array. A standard error is in the column NAME_error, and NaN stands for no value.

    `units` has each column's unit, and `notes` what a reader must know before trusting the numbers.
    """

    def __init__(self, columns: Mapping[str, NDArray[Any]] | None = None, units: Mapping[str, str] | None = None,
                 notes: Iterable[str] = ()) -> None:
        super().__init__(columns or {})
        self.units = dict(units or {})
        self.notes = list(notes)

    def __missing__(self, name: str) -> NoReturn:
        raise KeyError(f"there is no column {name!r}, but there are {', '.join(self)}")

    def label(self, name: str) -> str:
        """The column's name with its unit, for an axis."""
        return f"{name} ({self.units[name]})" if self.units.get(name) else name

    def to_pandas(self) -> pandas.DataFrame:
        """The units and the notes go into its `attrs`."""
        import pandas

        frame = pandas.DataFrame(dict(self))
        frame.attrs.update(units=dict(self.units), notes=list(self.notes))
        return frame

    def _cells(self) -> list[list[str]]:
        """The headings, and the first and last rows."""
        def column(name: str) -> list[str]:
            values = list(self[name])
            shown = values if len(values) <= 20 else [*values[:8], "…", *values[-8:]]
            return [self.label(name), *(f"{value:.6g}" if isinstance(value, float) else str(value) for value in shown)]

        return [list(row) for row in zip(*map(column, self))]

    def __repr__(self) -> str:
        rows = self._cells()
        widths = [max(map(len, cells)) for cells in zip(*rows)]
        lines = ["  ".join(map(str.rjust, row, widths)) for row in rows]
        return "\n".join(lines + [f"note: {note}" for note in self.notes]) or "<an empty cetane.Table>"

    def _repr_html_(self) -> str:
        rows = ("".join(f"<t{kind}>{html.escape(cell)}</t{kind}>" for cell in row)
                for kind, row in zip("h" + "d" * 20, self._cells()))
        notes = "".join(f"<p>Note: {html.escape(note)}</p>" for note in self.notes)
        return f"<table>{''.join(f'<tr>{row}</tr>' for row in rows)}</table>{notes}"


class Results(dict[str, Table]):
    """Tables by name: "thermo", and one for each analysis.

    If they come from a `folder`, `summary` holds its summary.json.
    """

    def __init__(self, tables: Mapping[str, Table] | None = None, folder: Path | None = None) -> None:
        super().__init__(tables or {})
        self.folder = folder
        self.summary: dict[str, Any] = {}

    def __missing__(self, name: str) -> NoReturn:
        raise KeyError(f"there is no result {name!r}" + (f", but there are {', '.join(self)}" if self else ""))

    def __repr__(self) -> str:
        return f"<cetane.Results{f' in {self.folder}' if self.folder else ''}: {', '.join(self) or 'no tables'}>"


def _name_and_unit(heading: str) -> tuple[str, str]:
    """A unit stands last, in brackets, and may hold brackets itself."""
    depth = 0
    for place in reversed(range(1, len(heading))):
        depth += {")": 1, "(": -1}.get(heading[place], 0)
        if depth == 0:
            is_unit = heading[place - 1:place + 1] == " (" and heading.endswith(")")
            return (heading[:place - 1], heading[place + 1:-1]) if is_unit else (heading, "")
    return heading, ""


def _column(name: str, cells: tuple[str, ...]) -> NDArray[Any]:
    try:
        values = np.array([float(cell) if cell else np.nan for cell in cells])
    except ValueError:
        return np.array(cells)
    return values.astype(np.int64) if name == "step" and np.isfinite(values).all() else values


def read_table(path: Path) -> Table:
    """A last row that a running simulation has not finished is left out."""
    text = path.read_text(encoding="utf-8-sig", errors="replace")
    headings, *rows = list(csv.reader(text[:text.rfind("\n") + 1].splitlines())) or [[]]
    rows = [row or [""] for row in rows]
    if any(len(row) != len(headings) for row in rows):
        raise InputError(f"{path}: its rows differ in length, so it is not as Cetane wrote it")
    table = Table()
    for heading, cells in zip(headings, zip(*rows) if rows else [()] * len(headings)):
        name, unit = _name_and_unit(heading)
        name = heading if name in table else name
        table[name], table.units[name] = _column(name, cells), unit
    if (notes := path.with_suffix(".notes.txt")).exists():
        table.notes = notes.read_text(encoding="utf-8", errors="replace").splitlines()
    if (metadata := path.with_name(path.name + "-metadata.json")).exists():
        for column in json.loads(metadata.read_text(encoding="utf-8"))["tableSchema"]["columns"]:
            table.units[column["titles"]] = column.get("schema:unitText", "")
    return table


def read_results(folder: str | os.PathLike[str]) -> Results:
    """The tables in a folder that a run, a sweep, a study or an analysis has filled, from Python or by the program."""
    path = Path(folder)
    if not path.is_dir():
        raise InputError(f"{path}: there is no such folder; check the path")
    results = Results({table.stem: read_table(table) for table in sorted(path.glob("*.csv"))}, path)
    if (summary := path / "summary.json").exists():
        results.summary = json.loads(summary.read_text(encoding="utf-8"))
    return results
