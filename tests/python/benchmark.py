"""Times a run file from Python beside the program, in turns: benchmark.py PROGRAM RUN.toml [TURNS]."""
import statistics
import subprocess
import sys
import tempfile
import time
from typing import Any, Callable

import numpy as np
from numpy.typing import NDArray

import cetane

program, run_file = sys.argv[1:3]
turns = int(sys.argv[3]) if len(sys.argv) > 3 else 15


def slabs(centres: NDArray[np.float64], space: cetane.Space) -> NDArray[np.intp]:
    return np.asarray(np.searchsorted(space.balanced_cuts(space.loads[:, 0]), centres[:, 0]))


def by_program(out: str) -> None:
    subprocess.run([program, "run", run_file, "--out", out], check=True, capture_output=True)


ways: dict[str, Callable[[str], Any]] = {
    "the program": by_program,
    "cetane.run": lambda out: cetane.run(run_file, out, progress=False),
    "Simulation.run": lambda out: cetane.load(run_file, progress=False).run(),
    "a decomposition in NumPy": lambda out: cetane.run(run_file, out, set={"engine.decomposition": slabs},
                                                       progress=False)}
seconds: dict[str, list[float]] = {name: [] for name in ways}
for turn in range(turns):
    for name in [*ways][turn % len(ways):] + [*ways][:turn % len(ways)]:
        with tempfile.TemporaryDirectory() as folder:
            start = time.perf_counter()
            ways[name](folder)
            seconds[name].append(time.perf_counter() - start)

for name, times in seconds.items():
    low, median, high = statistics.quantiles(np.divide(times, seconds["the program"]))
    print(f"{name:26}{statistics.median(times):7.3f} s, {median:.3f} of the program's time ({low:.3f} to {high:.3f})")
