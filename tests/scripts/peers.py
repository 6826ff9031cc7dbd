"""Runs exports in LAMMPS and GROMACS, by the commands that the exported files give."""
import itertools
import math
import os
import random
import re
import shlex

from support import ProgramTest

ONE_THREAD = {**os.environ, "OMP_NUM_THREADS": "1", "OMPI_MCA_ess_singleton_isolated": "1", "OMPI_MCA_btl": "self",
              "OMPI_MCA_pml": "ob1"}
# One unit of each system in GROMACS's: kJ/mol, K, bar.
IN_GROMACS = {"lj": (1, 120.27236, 16.605391), "real": (4.184, 1, 1.01325), "metal": (96.485332, 1, 1)}
# The same liquid in each system: its length, energy, mass, time, temperature and pressure.
SCALES = {"lj": (1, 1, 1, 1, 1, 1), "real": (4, 0.6, 14, 945, 302, 643), "metal": (4, 0.026, 14, 0.945, 302, 651)}


def as_options(settings):
    return [word for setting in settings for word in ["--set", setting]]


def chains_data(length=1, mass=1, plane=False, terms=3, seed=1):
    """Zigzags of five sites, between loose sites of type 3, with two types of each of the first `terms` kinds."""
    draw = random.Random(seed)
    rows = list(itertools.product(range(5), [None] if plane else range(5)))
    atoms, lists = [], [[], [], []]
    for molecule, (y, z) in enumerate(rows, 1):
        first = len(atoms) + 1
        for k in range(6):
            at = [5 + 0.85 * k + 0.8 * (k == 5), 0.3 + 1.6 * y + 0.5 * (k % 2), 0.2 + 1.3 * (z or 0)]
            at = [length * (value + draw.uniform(-0.06, 0.06)) for value in at]
            atoms.append(f"{molecule} {1 + k % 2 if k < 5 else 3} {at[0]} {at[1]} {0 if plane else at[2]}")
        for kind in range(terms):
            lists[kind] += [f"{1 + k % 2} " + " ".join(str(first + k + n) for n in range(kind + 2))
                            for k in range(4 - kind)]
    sections = [("Masses", [mass, 1.5 * mass, 2 * mass]), ("Atoms # molecular", atoms),
                *zip(["Bonds", "Angles", "Dihedrals"], lists[:terms])]
    return (f"Chains\n\n{len(atoms)} atoms\n3 atom types\n"
            + "".join(f"{len(found)} {name.lower()}\n2 {name.lower()[:-1]} types\n" for name, found in sections[2:])
            + f"\n0 {6.5 * length} xlo xhi\n0 {8 * length} ylo yhi\n"
            + ("-0.5 0.5" if plane else f"0 {6.5 * length}") + " zlo zhi\n"
            + "".join(f"\n{name}\n\n" + "".join(f"{k} {row}\n" for k, row in enumerate(found, 1))
                      for name, found in sections))


def data_section(text, heading):
    """The rows of a data file's section, by id."""
    rows = re.search(rf"^{heading}.*\n\n((?:.+\n)+)", text, re.MULTILINE)[1].splitlines()
    return {int(row.split()[0]): [float(word) for word in row.split()[1:]] for row in rows}


def box_edges(text):
    return [float(hi) - float(lo) for lo, hi in re.findall(r"^(\S+) (\S+) .lo .hi$", text, re.MULTILINE)]


def unwrapped_positions(text):
    """Of a data file with image flags, by id."""
    edges = box_edges(text)
    return {site: [row[axis - 6] + row[axis - 3] * edges[axis] for axis in range(3)]
            for site, row in data_section(text, "Atoms").items()}


class PeerTest(ProgramTest):
    def setUp(self):
        super().setUp()
        self.names = (f"out{k}" for k in itertools.count())

    def chains(self, units="lj", plane=False, terms=3):
        """A run file of 150 sites that uses every kind of coefficient."""
        length, energy, mass, time, temperature, _ = SCALES[units]
        self.write("chains.data", chains_data(length, mass, plane, terms))
        stiffness = 200 * energy / length**2
        bonded = [f'bonds = {{style="harmonic", coefficients={{1=[{stiffness},{length}], '
                  f'2=[{stiffness / 2},{0.95 * length}]}}}}',
                  f'angles = {{style="harmonic", coefficients={{1=[{30 * energy},115], 2=[{40 * energy},110]}}}}',
                  f'torsions = {{style="opls", coefficients={{1=[{energy},{-0.2 * energy},{2 * energy},{energy / 3}], '
                  f'2=[{2 * energy},0,{energy},0]}}}}']
        pairs = ", ".join(f"{{types=[{k},{k}], epsilon={epsilon * energy}, sigma={sigma * length}}}"
                          for k, epsilon, sigma in [(1, 1, 1), (2, 0.6, 0.9), (3, 0.8, 1.1)])
        return self.write("chains.toml", "\n".join([
            f'units = "{units}"', 'precision = "double"', "[system]", 'read = "chains.data"',
            f"dimensions = {2 if plane else 3}", f"temperature = {temperature}", "[forces]", f"cutoff = {3 * length}",
            f"pair = [{pairs}]", *bonded[:terms], "[[stage]]", "steps = 50", f"timestep = {0.002 * time}", ""]))

    def gas(self, units="lj"):
        """A run file of 4,096 sites that do not interact, at a reduced temperature of 1 and pressure of 1/8."""
        length, _, mass, time, temperature, _ = SCALES[units]
        sites = [" ".join(str(2 * length * k) for k in at) for at in itertools.product(range(16), repeat=3)]
        self.write("gas.data", "Gas\n\n4096 atoms\n1 atom types\n\n"
                   + "".join(f"0 {32 * length} {axis}lo {axis}hi\n" for axis in "xyz")
                   + f"\nMasses\n\n1 {mass}\n\nAtoms # atomic\n\n"
                   + "".join(f"{k} 1 {at}\n" for k, at in enumerate(sites, 1)))
        return self.write("gas.toml", f'units = "{units}"\n[system]\nread = "gas.data"\ntemperature = {temperature}\n'
                          f"[forces]\ncutoff = {length}\npair = {{types=[1,1], epsilon=0, sigma={length}}}\n"
                          f"[[stage]]\nsteps = 100\ntimestep = {0.01 * time}\n")

    def export(self, target, run_file, settings):
        """Keeps the folder in `out`, and the notes in `notes`."""
        self.out = next(self.names)
        self.notes = self.cetane("export", run_file, "--to", target, "--out", self.out,
                                 *as_options(["engine.threads=1", *settings])).stderr

    def in_cetane(self, run_file, *settings):
        """The rows of thermo.csv, at every step."""
        out = next(self.names)
        self.cetane("run", run_file, "--out", out, *as_options(["engine.threads=1", "output.thermo=1", *settings]))
        return [{name: float(value or math.nan) for name, value in row.items()}
                for row in self.rows(out + "/thermo.csv")]

    def starting_energy(self, run_file, *settings):
        return self.energy(run_file, *as_options(["engine.threads=1", "precision=double", *settings]))

    def in_lammps(self, run_file, *settings):
        self.export("lammps", run_file, settings)
        return self.run_lammps()

    def run_lammps(self):
        """For each stage, the rows of its log."""
        command = re.search("Run it with: (.*)", self.read(self.out + "/in.lammps").decode()).group(1)
        self.log = self.call(*shlex.split(command), cwd=self.out, env=ONE_THREAD).stdout
        return [[dict(zip(names.split(), map(float, row.split()))) for row in rows.splitlines() if "WARN" not in row]
                for names, rows in re.findall(r"^ *(Step.*?)\n(.*?)\nLoop time", self.log, re.MULTILINE | re.DOTALL)]

    def in_gromacs(self, run_file, *settings, program="gmx_d"):
        """For each stage, the energies in its log, by step."""
        self.export("gromacs", run_file, settings)
        stages = []
        for path in sorted((self.folder / self.out).glob("grompp*.mdp"), key=lambda path: (len(path.name), path.name)):
            prepare, run = (shlex.split(line)[1:] for line in re.findall("it with: (.*)", path.read_text()))
            self.call(program, *prepare, cwd=self.out, env=ONE_THREAD)
            self.call(program, *run, "-nt", 1, cwd=self.out, env=ONE_THREAD)
            self.log = self.read(f"{self.out}/{run[-1] if '-deffnm' in run else 'md'}.log").decode()
            self.assertNotIn("LINCS WARNING", self.log)
            tables = re.findall(r"Energies \(kJ/mol\)\n(.*?)\n\n", self.log.split("A V E R A G E S")[0], re.DOTALL)
            stages.append([self.gromacs_table(table.splitlines()) for table in tables])
        return stages

    @staticmethod
    def gromacs_table(lines):
        return {names[at:at + 15].strip(): float(values[at:at + 15])
                for names, values in zip(lines[::2], lines[1::2]) for at in range(0, len(values), 15)}

    def positions(self, name):
        return unwrapped_positions(self.read(name).decode())

    def assert_same_vectors(self, theirs, ours, distance):
        self.assertEqual(theirs.keys(), ours.keys())
        worst = max(ours, key=lambda site: math.dist(theirs[site], ours[site]))
        self.assertLess(math.dist(theirs[worst], ours[worst]), distance, f"site {worst}: {theirs[worst]} {ours[worst]}")

    def assert_close(self, theirs, ours, share):
        self.assertAlmostEqual(theirs, ours, delta=share * abs(ours))
