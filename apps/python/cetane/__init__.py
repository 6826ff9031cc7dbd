"""Molecular dynamics of chain molecules on substrates.

Keywords are the keys of a run file, and are read by the same code. `Simulation` and `load` keep a system in memory, to
be run piece by piece. `run` does what the program does, with checkpoints and a report.
"""
from ._core import version as __version__
from .commands import analyse, export, import_input, run, study
from .errors import Error, InputError, Instability, Note, OutputError
from .functions import Sites, Space
from .simulation import Simulation, load
from .state import Picture, State
from .system import Box, System
from .tables import Results, Table, read_results
from .units import Units

__all__ = ["Box", "Error", "InputError", "Instability", "Note", "OutputError", "Picture", "Results", "Simulation",
           "Sites", "Space", "State", "System", "Table", "Units", "__version__", "analyse", "export", "import_input",
           "load", "read_results", "run", "study"]
