"""Small GROMACS inputs, and what GROMACS and the importer make of them."""
import itertools
import json
import random
import re
import tomllib

from peers import ONE_THREAD
from support import ProgramTest

KCAL = 4.184
BOX = (3.3, 2.7, 2.7)
CHAINS = 18
TYPES = """[ defaults ]
1 2 yes 0.5 0.5
[ atomtypes ]
END 15.035 0 A 0.375 0.81
MID 14.027 0 A 0.395 0.38
"""
TABLES = """[ bondtypes ]
END MID 1 0.153 200000
MID MID 1 0.154 250000
[ angletypes ]
END MID MID 1 112 500
MID MID MID 1 114 520
[ dihedraltypes ]
X MID MID X 3 8.4 16.8 1.1 -26.3 0.4 0.7
"""
ATOMS = "[ atoms ]\n" + "".join(f"{k} {'END' if k in (1, 6) else 'MID'} 1 HEX C{k} {k}\n" for k in range(1, 7))
TERMS = {"pair": ["LJ (SR)", "LJ-14"], "bond": ["Bond", "G96Bond", "Morse", "FENE Bonds", "Harmonic Pot."],
         "angle": ["Angle", "G96Angle", "U-B"], "torsion": ["Proper Dih.", "Ryckaert-Bell.", "Fourier Dih."],
         "improper": ["Improper Dih.", "Per. Imp. Dih."], "coulomb": ["Coulomb (SR)", "Coulomb-14", "Coul. recip."]}


def along_chain(section, atoms, ending):
    """A term on each run of so many atoms."""
    return f"[ {section} ]\n" + "".join(" ".join(str(first + k) for k in range(atoms)) + f" {ending}\n"
                                        for first in range(1, 8 - atoms))


def listed_pairs(ending="1", apart=3):
    return "[ pairs ]\n" + "".join(f"{k} {k + apart} {ending}\n" for k in range(1, 7 - apart))


def topology(types=TYPES, tables=TABLES, nrexcl=3, atoms=ATOMS, bonds="1", angles="1", dihedrals="3", more="", end=""):
    terms = [along_chain(*term) for term in [("bonds", 2, bonds), ("angles", 3, angles), ("dihedrals", 4, dihedrals)]
             if term[2]]
    return (f"{types}{tables}[ moleculetype ]\nHEX {nrexcl}\n{atoms}{''.join(terms)}{more}"
            f"[ system ]\nHexane\n[ molecules ]\nHEX {CHAINS}\n{end}")


def configuration():
    """Zigzags of bonds 0.154 nm long, half of which are split across the box, with more decimals than usual."""
    draw = random.Random(1)
    rows = []
    for number, (x, y, z) in enumerate(itertools.product([1.7, 3.0], [0.5, 1.0, 1.5], [0.6, 1.1, 1.6]), 1):
        at = [x, y, z]
        for k in range(6):
            step = [0.129, 0.084 * (-1)**k, draw.uniform(-0.03, 0.03)]
            length = sum(value**2 for value in step)**0.5
            at = [value + 0.154 * part / length for value, part in zip(at, step)]
            numbers = [value % edge for value, edge in zip(at, BOX)] + [draw.gauss(0, 0.3) for _ in range(3)]
            rows.append(f"{number:5}HEX  {f'C{k + 1}':>5}{len(rows) + 1:5}" + "".join(f"{v:15.10f}" for v in numbers))
    return f"Hexane\n{len(rows)}\n" + "\n".join(rows) + "\n{} {} {}\n".format(*BOX)


def index(**groups):
    return "".join(f"[ {name} ]\n{' '.join(map(str, atoms))}\n"
                   for name, atoms in {"System": range(1, 6 * CHAINS + 1), **groups}.items())


class GromacsImportTest(ProgramTest):
    def setUp(self):
        super().setUp()
        self.folders = (f"out{k}" for k in itertools.count())
        self.write("conf.gro", configuration())

    def give(self, top=None, mdp="", ndx=None):
        self.write("topol.top", top or topology())
        self.write("grompp.mdp", mdp)
        (self.folder / "index.ndx").unlink(missing_ok=True)
        if ndx:
            self.write("index.ndx", ndx)

    def imported(self, *arguments, **options):
        """The run file. Keeps its folder in `out`, and in `said` all that the command printed."""
        self.out = next(self.folders)
        done = self.cetane("import", "topol.top", "--out", self.out, *arguments, **options)
        self.said = " ".join((done.stdout + done.stderr).split())
        return tomllib.loads(self.read(self.out + "/run.toml").decode())

    def refusals(self):
        return self.cetane("import", "topol.top", "--out", "refused", status=2).stderr

    def ours(self):
        return json.loads(self.cetane("energy", self.out + "/run.toml", "--json", "--set", "precision=double",
                                      "--set", "engine.threads=1").stdout)

    def run_ours(self):
        self.cetane("run", self.out + "/run.toml", "--out", self.out + "/results", "--set", "precision=double",
                    "--set", "engine.threads=1")
        return self.rows(self.out + "/results/thermo.csv")

    def gmx(self, *arguments, **options):
        exact = {**ONE_THREAD, "GMX_NBNXN_EWALD_ANALYTICAL": "1"}  # its tables are coarser than these tests
        return self.call("gmx_d", "-nobackup", *arguments, env=exact, **options).stdout

    def run_theirs(self):
        self.write("peer.mdp", self.read("grompp.mdp").decode() + "\nnstfout = 1\nverlet-buffer-tolerance = -1\n"
                   "rlist = 1.3\n")
        self.gmx("grompp", "-f", "peer.mdp", "-r", "conf.gro", "-maxwarn", 9,
                 *(["-n", "index.ndx"] if (self.folder / "index.ndx").exists() else []))
        self.gmx("mdrun", "-nt", 1, "-notunepme", "-c", "last.g96")

    def theirs(self):
        """The starting energies and forces, in kcal/mol and Å."""
        self.run_theirs()
        self.gmx("energy", "-dp", input=" ".join(map(str, range(1, 16))) + "\n0\n")
        table = self.read("energy.xvg").decode()
        values = next(row for row in table.splitlines() if row[0] not in "#@").split()[1:]
        energies = {name: float(value) / KCAL for name, value in zip(re.findall(r'legend "(.*)"', table), values)}
        rows = re.findall(r"f\[ *\d+\]=\{(.*)\}", self.gmx("dump", "-f", "traj.trr"))
        return energies, [[float(value) / KCAL / 10 for value in row.split(",")] for row in rows]

    def assert_agrees(self, top=None, mdp="", ndx=None, mobile=None, close=1e-8, close_forces=1e-5):
        """In each term, but for the constants that the import names, and in the forces. Returns the run file."""
        self.give(top, mdp, ndx)
        run = self.imported()
        ours, (energies, forces) = self.ours(), self.theirs()
        self.energies = ours["energy"], energies
        named = sum(map(float, re.findall(r"two frozen atoms, of (\S+) kcal", self.said)))
        for excess in re.findall(r"`tail` is (\S+) kcal", self.said):
            named += ours["energy"]["tail"] - energies["Disper. corr."] - float(excess)
        found = {**ours["energy"], "pair": ours["energy"]["pair"] + ours["energy"]["wall"] + named}
        for term, names in TERMS.items():
            wanted = sum(energies.get(name, 0) for name in names)
            self.assertAlmostEqual(found[term], wanted, delta=close * max(abs(wanted), 100), msg=term)
        if "constraints" not in mdp + (top or ""):  # GROMACS's forces are the same, and it gives them to 6 digits
            for atom in mobile or range(1, 6 * CHAINS + 1):
                for value, wanted in zip(ours["forces"][str(atom)], forces[atom - 1]):
                    self.assertAlmostEqual(value, wanted, delta=close_forces * max(abs(wanted), 1), msg=atom)
        return run

    def assert_same_path(self, top=None, mdp="", ndx=None, drift="comm-mode = none", close=1e-6):
        self.give(top, f"dt = 0.002\nnsteps = 40\n{drift}\n{mdp}", ndx)
        self.imported()
        self.run_ours()
        self.run_theirs()
        theirs = re.search(r"POSITION\n(.*?)END", self.read("last.g96").decode(), re.DOTALL).group(1).splitlines()
        rows = self.read(self.out + "/results/final.data").decode().split("Atoms")[1].split("\n\n")[1].splitlines()
        self.assertEqual(len(rows), len(theirs))
        for row in map(str.split, rows):
            for ours, wanted, edge in zip(row[-6:-3], theirs[int(row[0]) - 1].split()[-3:], BOX):
                apart = float(ours) / 10 - float(wanted)
                self.assertLess(abs(apart - edge * round(apart / edge)), close, f"atom {row[0]}")

    def assert_refused(self, wanted, top=None, mdp="", ndx=None):
        """`wanted` has a pair for each refusal: the start of the line that it must name, and words of its cause."""
        self.give(top, mdp, ndx)
        said = self.refusals()
        found = re.findall(r"^\W*(?:error: )?([\w./]+):(\d+): (.*)", said, re.MULTILINE)
        self.assertEqual(len(found), len(wanted), said)
        lines = [(self.read(name).decode().splitlines() or [""])[int(line) - 1] for name, line, _ in found]
        for start, cause in wanted:
            self.assertTrue(any(line.startswith(start) and cause in text for line, (_, _, text) in zip(lines, found)),
                            f"{start}: {cause}\n{said}")
        self.assertFalse((self.folder / "refused").exists())
