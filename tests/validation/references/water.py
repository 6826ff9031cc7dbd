"""Writes a GROMACS input of 512 rigid SPC/E molecules on a cubic lattice, each turned at random."""
import itertools
import pathlib
import sys

import numpy

SIDE, SPACING = 8, 0.311  # nm, for 0.995 g/cm³
MOLECULES = SIDE ** 3
MASS = MOLECULES * (15.9994 + 2 * 1.008)
BOND, SPAN = 0.1, 0.16330
TOPOLOGY = f"""[ defaults ]
1 2
[ atomtypes ]
OW 15.9994 -0.8476 A 0.316557 0.650194
HW 1.008 0.4238 A 0 0
[ moleculetype ]
SOL 2
[ atoms ]
1 OW 1 SOL OW 1
2 HW 1 SOL HW1 1
3 HW 1 SOL HW2 1
[ settles ]
1 1 {BOND} {SPAN}
[ exclusions ]
1 2 3
2 3
[ system ]
Water
[ molecules ]
SOL {MOLECULES}
"""


def write(folder):
    draw = numpy.random.default_rng(1)
    height = numpy.sqrt(BOND ** 2 - SPAN ** 2 / 4)
    shape = numpy.array([[0, 0, 0], [SPAN / 2, height, 0], [-SPAN / 2, height, 0]])
    rows = []
    for number, cell in enumerate(itertools.product(range(SIDE), repeat=3), 1):
        turn = numpy.linalg.qr(draw.normal(size=(3, 3)))[0]
        for name, at in zip(["OW", "HW1", "HW2"], SPACING * (numpy.array(cell) + 0.5) + shape @ turn):
            rows.append(f"{number:5}SOL  {name:>5}{len(rows) + 1:5}" + "".join(f"{value:11.6f}" for value in at))
    (folder / "conf.gro").write_text("\n".join(["Water", str(len(rows)), *rows, 3 * f"{SIDE * SPACING:10.5f}", ""]))
    (folder / "topol.top").write_text(TOPOLOGY)


if __name__ == "__main__":
    write(pathlib.Path(sys.argv[1]))
