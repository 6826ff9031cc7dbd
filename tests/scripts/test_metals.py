"""The embedded-atom force from each format of file, with LAMMPS as the judge."""
import gzip
import itertools
import json
import pathlib
import random
import re
import unittest

from peers import ONE_THREAD, PeerTest

POTENTIALS = pathlib.Path("/usr/share/lammps/potentials")
PAIR_STYLES = {"funcfl": "eam", "setfl": "eam/alloy", "finnis-sinclair": "eam/fs"}
TO_PRESSURE = {"metal": 1.6021765e6, "real": 68568.415}


class Metals(PeerTest):
    def crystal(self, types, lattice):
        """A shaken fcc crystal of 500 sites, whose types are drawn."""
        draw = random.Random(1)
        points = [at for at in itertools.product(range(10), repeat=3) if sum(at) % 2 == 0]
        self.volume = (5 * lattice)**3
        self.write("crystal.data", f"Crystal\n\n{len(points)} atoms\n{types} atom types\n\n"
                   + "".join(f"0 {5 * lattice} {axis}lo {axis}hi\n" for axis in "xyz")
                   + "\nMasses\n\n" + "".join(f"{k + 1} 60\n" for k in range(types)) + "\nAtoms # atomic\n\n"
                   + "".join(f"{k} {draw.randint(1, types)} "
                             + " ".join(str(lattice * (x / 2 + draw.uniform(0, 0.15))) for x in at) + "\n"
                             for k, at in enumerate(points, 1)))

    def ours(self, style, files, elements, units="metal", precision="double", status=0):
        by_type = ", ".join(f'{k} = "{name}"' for k, name in enumerate(elements, 1))
        self.write("run.toml", f'units = "{units}"\nprecision = "{precision}"\n[system]\nread = "crystal.data"\n'
                   f'[forces.metals]\nstyle = "{style}"\nelements = {{ {by_type} }}\n'
                   f"file = {json.dumps([str(file) for file in files] if len(files) > 1 else str(files[0]))}\n")
        done = self.cetane("energy", "run.toml", "--json", "--set", "engine.threads=1", status=status)
        return done.stderr if status else json.loads(done.stdout)

    def theirs(self, style, files, elements, units):
        coefficients = ([f"pair_coeff {k} {k} {file}" for k, file in enumerate(files, 1)] if style == "funcfl"
                        else [f"pair_coeff * * {files[0]} {' '.join(elements)}"])
        self.write("in.lammps", "\n".join([
            f"units {units}", "read_data crystal.data", f"pair_style {PAIR_STYLES[style]}", *coefficients,
            "thermo_style custom step pe pxx pyy pzz pxy pxz pyz", "thermo_modify format float %.14g",
            "dump 1 all custom 1 forces.txt id fx fy fz", "dump_modify 1 format float %.14g", "run 0", ""]))
        log = self.call("lmp", "-in", "in.lammps", env=ONE_THREAD).stdout
        _, energy, *pressure = map(float, re.search(r"^ *Step.*\n(.*)", log, re.MULTILINE)[1].split())
        rows = [row.split() for row in self.read("forces.txt").decode().splitlines()[9:]]
        return (energy, [part * self.volume / TO_PRESSURE[units] for part in pressure],
                {row[0]: [float(word) for word in row[1:]] for row in rows})

    def compare(self, style, names, elements, lattice, units="metal"):
        self.crystal(len(elements), lattice)
        files = [POTENTIALS / name for name in names]
        energy, virial, forces = self.theirs(style, files, elements, units)
        largest = max(abs(part) for force in forces.values() for part in force)
        for precision, share in [("double", 1e-9), ("mixed", 3e-5)]:
            ours = self.ours(style, files, elements, units, precision)
            self.assert_close(energy, ours["energy"]["pair"], share)
            self.assert_same_vectors(forces, ours["forces"], share * largest)
            for theirs, found in zip(virial, ours["virial"], strict=True):
                self.assertAlmostEqual(theirs, found, delta=share * abs(energy))

    def test_a_funcfl_file(self):
        self.compare("funcfl", ["Au_u3.eam"], ["Au"], 4.08)

    def test_funcfl_files_on_different_grids_in_real_units(self):
        self.compare("funcfl", ["Cu_smf7.eam", "Ag_u3.eam", "Ni_u3.eam"], ["Cu", "Ag", "Ni"], 3.8, "real")

    def test_an_alloy_with_its_elements_in_another_order(self):
        self.compare("setfl", ["CuNi.eam.alloy"], ["Cu", "Ni", "Cu"], 3.6)

    def test_finnis_and_sinclairs_densities(self):
        self.compare("finnis-sinclair", ["NiAlH_jea.eam.fs"], ["Al", "H", "Ni"], 3.6, "real")

    def test_densities_beyond_the_table(self):
        self.compare("setfl", ["Cu_mishin1.eam.alloy"], ["Cu"], 2.9)

    def test_files_as_they_are_saved(self):
        self.crystal(1, 4.08)
        lines = (POTENTIALS / "Au_u3.eam").read_text().splitlines()
        values = " ".join(lines[3:]).split()
        wanted = self.ours("funcfl", [POTENTIALS / "Au_u3.eam"], ["Au"])["forces"]
        in_sevens = [" ".join(values[at:at + 7]) for at in range(0, len(values), 7)]
        for name, content in [("windows.eam", "\r\n".join(lines).encode("utf-16")),
                              ("packed.eam.gz", gzip.compress("\n".join(lines).encode())),
                              ("unbroken.eam", "\n".join(lines[:3] + in_sevens)),
                              ("fortran.eam", "\n".join(lines[:3] + ["", "# F"] + [
                                  value.replace("e", "D") if float(value) else "0.1-320" for value in values]))]:
            self.assertEqual(self.ours("funcfl", [self.write(name, content)], ["Au"])["forces"], wanted, name)

    def test_a_wrong_or_broken_file_is_named_with_its_line(self):
        self.crystal(1, 4.05)
        for style, name in [("setfl", "Al_jnp.eam"), ("funcfl", "Al_mm.eam.fs"), ("setfl", "NiAlH_jea.eam.fs"),
                            ("finnis-sinclair", "NiAlH_jea.eam.alloy")]:
            self.assertRegex(self.ours(style, [POTENTIALS / name], ["Al"], status=2), rf"{name}:\d+: .*its style")
        self.ours("setfl", [POTENTIALS / "NiAlH_jea.eam.alloy"], ["Al"])
        short = self.write("short.eam", "\n".join((POTENTIALS / "Al_jnp.eam").read_text().splitlines()[:150]))
        self.assertRegex(self.ours("funcfl", [short], ["Al"], status=2), "short.eam:150: .* of the effective charge")


if __name__ == "__main__":
    unittest.main()
