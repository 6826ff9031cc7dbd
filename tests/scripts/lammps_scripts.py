"""Scripts on 150 sites, and the comparison of their imports with LAMMPS."""
import json
import re
import tomllib

from peers import ONE_THREAD, PeerTest, as_options, chains_data

BONDED = """bond_style harmonic
bond_coeff 1 200 1.0
bond_coeff 2 100 0.95
angle_style harmonic
angle_coeff * 30 115
dihedral_style opls
dihedral_coeff * 1 -0.2 2 0.3
"""
PAIRS = """pair_style lj/cut 2.5
pair_coeff 1 1 1.0 1.0
pair_coeff 2 2 0.6 0.9 2.0
pair_coeff 3 3 0.8 1.1
"""
WARM = "velocity all create 1.0 4711\ntimestep 0.002\n"
SLABS = """region low block INF INF INF INF INF 1.0
region high block INF INF INF INF 4.8 INF
group low region low
group high region high
group film subtract all low high
"""
EXACT = as_options(["precision=double", "engine.threads=1"])


def script(body, boundary="p p p", pairs=PAIRS, bonded=BONDED, units="lj", before=""):
    return (f"units {units}\nboundary {boundary}\natom_style molecular\n{before}read_data chains.data\n"
            "thermo_style custom step pe\nthermo_modify norm no format float %.15g\n" + bonded + pairs + body + "\n")


def rows_of(text, heading):
    """By id, the numbers of a data file's section."""
    rows = re.search(rf"^{heading}.*\n\n((?:.+\n)+)", text, re.MULTILINE).group(1).splitlines()
    return {int(row.split()[0]): [float(word) for word in row.split()[1:]] for row in rows}


class ScriptTest(PeerTest):
    def setUp(self):
        super().setUp()
        self.write("chains.data", chains_data())

    def bring(self, text, *options):
        """Imports a script. Keeps the run file's name in `run_file`, and the notes in `notes`."""
        self.out = next(self.names)
        self.run_file = self.out + "/run.toml"
        self.notes = self.cetane("import", self.write("in.lammps", text), "--out", self.out, *options).stderr
        return tomllib.loads(self.read(self.run_file).decode())

    def refusals(self, text, *options):
        """Each as its place and its text."""
        out = next(self.names)
        done = self.cetane("import", self.write("in.lammps", text), "--out", out, *options, status=2)
        self.assertFalse((self.folder / out / "run.toml").exists())
        return re.findall(r"^(?:error: )?\s*([\w./]+(?::\d+)?): (.*)", done.stderr, re.MULTILINE)

    def assert_refused(self, text, command, cause):
        """For that alone, at the last line that begins with `command`."""
        line = max(k for k, words in enumerate(text.splitlines(), 1) if words.startswith(command))
        found = self.refusals(text)
        self.assertEqual([place for place, _ in found], [f"in.lammps:{line}"], found)
        self.assertIn(cause, found[0][1])

    def lammps(self, text, *options):
        """Its first potential energy, and its last state as a data file."""
        self.write("peer.lammps", text + "\nwrite_data peer.data nocoeff\n")
        self.log = self.call("lmp", "-in", "peer.lammps", "-log", "none", *options, env=ONE_THREAD).stdout
        energy = re.search(r"^ *Step.*\n *\S+ +(\S+)", self.log, re.MULTILINE).group(1)
        return float(energy), self.read("peer.data").decode()

    def potential(self):
        """With what the notes say that frozen sites add."""
        ours = json.loads(self.cetane("energy", self.run_file, "--json", *EXACT).stdout)["energy"]["potential"]
        return ours + sum(map(float, re.findall(r"which add (\S+)", self.notes)))

    def assert_same(self, text, within=1e-8, energy_within=1e-8):
        """In the starting energy, and in the box and all positions after the runs. Returns the run file."""
        energy, theirs = self.lammps(text)
        document = self.bring(text)
        self.assertAlmostEqual(self.potential(), energy, delta=energy_within * max(abs(energy), 100))
        self.cetane("run", self.run_file, "--out", self.out + "/results", *EXACT)
        ours = self.read(self.out + "/results/final.data").decode()
        boxes = [[[float(word) for word in re.search(rf"(\S+) (\S+) {axis}lo", data).groups()] for axis in "xyz"]
                 for data in (theirs, ours)]
        periodic = document["system"]["periodic"]
        edges = [hi - lo if wraps else 1e300 for (lo, hi), wraps in zip(boxes[0], periodic)]
        for axis in range(3):
            for side in range(2 * periodic[axis]):
                self.assertAlmostEqual(boxes[0][axis][side], boxes[1][axis][side], delta=within)
        theirs, ours = rows_of(theirs, "Atoms"), rows_of(ours, "Atoms")
        self.assertEqual({site: row[:2] for site, row in ours.items()}, {site: row[:2] for site, row in theirs.items()})
        gaps = [a - b - edge * round((a - b) / edge)
                for site in ours for a, b, edge in zip(ours[site][2:5], theirs[site][2:5], edges)]
        self.assertLess(max(map(abs, gaps)), within)
        return document
