"""What the tests of the builder share."""
import collections
import json
import re

import numpy as np

from support import ProgramTest

KELVIN = 0.0019872067  # in kcal/mol


def melt_of(chains, force_field="opls-aa", cutoff=6, more=""):
    """A run file. `chains` are the keys of each kind."""
    kinds = ", ".join(f"{{ {keys} }}" for keys in chains)
    return (f'units = "real"\nforces.cutoff = {cutoff}\n[build]\nkind = "melt"\n'
            f'force_field = {json.dumps(force_field)}\nchains = [{kinds}]\n{more}\n')


class Built:
    """A built system, from its data file, and the notes that came with it."""

    def __init__(self, text, notes):
        self.notes = notes
        self.box = np.array(re.findall(r"(\S+) (\S+) [xyz]lo", text), dtype=float)
        self.sections, self.styles = collections.defaultdict(list), {}
        heading = None
        for line in text.splitlines()[1:]:
            if line[:1].isalpha():
                heading, _, self.styles[line.split(" #")[0]] = line.partition(" # ")
            elif line and not line.startswith("#") and heading:
                self.sections[heading].append(line.split())
        self.types = [row[3] for row in self.sections["Masses"]]
        atoms = np.array(self.sections["Atoms"], dtype=float)
        self.names = [self.types[int(number) - 1] for number in atoms[:, 2]]
        self.census = collections.Counter(self.names)
        self.edges = self.box[:, 1] - self.box[:, 0]
        self.positions = atoms[:, -6:-3] + atoms[:, -3:] * self.edges
        self.charges = atoms[:, 3] if atoms.shape[1] == 10 else np.zeros(len(atoms))
        self.molecules = [list(np.flatnonzero(atoms[:, 1] == number)) for number in np.unique(atoms[:, 1])]
        self.neighbours = collections.defaultdict(list)
        for row in self.sections["Bonds"]:
            self.neighbours[int(row[2]) - 1].append(int(row[3]) - 1)
            self.neighbours[int(row[3]) - 1].append(int(row[2]) - 1)

    def coefficients(self, kind):
        return [[float(word) for word in row[1:]] for row in self.sections[kind + " Coeffs"]]

    def angles(self):
        """The sites and the angle in radians of each path of two bonds."""
        for centre, around in self.neighbours.items():
            for a, b in ((a, b) for a in around for b in around if a < b):
                u, v = self.positions[[a, b]] - self.positions[centre]
                yield (a, centre, b), np.arccos(u @ v / np.linalg.norm(u) / np.linalg.norm(v))

    def torsions(self):
        """Likewise of three bonds; trans is at π."""
        for b, c in ((b, c) for b, around in self.neighbours.items() for c in around if b < c):
            for a, d in ((a, d) for a in self.neighbours[b] for d in self.neighbours[c] if a != c and d != b):
                u, v, w = np.diff(self.positions[[a, b, c, d]], axis=0)
                m, n = np.cross(u, v), np.cross(v, w)
                yield (a, b, c, d), np.arccos(np.clip(m @ n / np.linalg.norm(m) / np.linalg.norm(n), -1, 1))


class BuildingTest(ProgramTest):
    """`run` is a run file's text, and `settings` override its keys."""

    def arguments(self, run, settings):
        flags = [word for setting in ("engine.threads=1", *settings) for word in ("--set", setting)]
        return [self.write("run.toml", run), *flags]

    def build(self, run, *settings):
        (self.folder / "built.data").unlink(missing_ok=True)
        notes = self.cetane("convert", *self.arguments(run, settings), "built.data").stderr
        return Built(self.read("built.data").decode(), notes)

    def refusal(self, run, *settings):
        return self.cetane("energy", *self.arguments(run, settings), status=2).stderr
