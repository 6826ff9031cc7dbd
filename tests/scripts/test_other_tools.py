"""Cetane's files in the programs that users have."""
import re
import unittest

import ase.io
import ase.units
import MDAnalysis
import numpy
from support import SAMPLE, SMALL_FILM, SOURCE, ProgramTest

TERMS = ["pair", "tail", "bond", "angle", "torsion", "wall"]


class OtherTools(ProgramTest):
    def test_mdanalysis_and_ase_read_a_run(self):
        self.cetane("run", self.write("run.toml", SMALL_FILM), "--out", "out", "--set", "output.compress=true")
        final = MDAnalysis.Universe(str(self.folder / "out/final.data"))
        universe = MDAnalysis.Universe(str(self.folder / "out/final.data"), str(self.folder / "out/trajectory.h5md"))
        numpy.testing.assert_allclose([frame.time for frame in universe.trajectory], [0, 0.4, 0.8, 1.2, 1.6], atol=1e-6)
        universe.trajectory[-1]
        numpy.testing.assert_allclose(universe.dimensions, final.dimensions, rtol=1e-6)
        self.assertAlmostEqual(universe.dimensions[0], 6 * 4.08, delta=0.05)
        self.assertEqual(len(universe.bonds), 280)
        numpy.testing.assert_allclose(universe.bonds.values(), 1.54, atol=1e-3)
        numpy.testing.assert_allclose(universe.atoms.velocities, final.atoms.velocities, rtol=1e-5)

        for name in ["all.xyz", "all.dump", "last.gro"]:
            self.cetane("convert", "out", name, *(["--frame", "-1"] if "last" in name else []))
        frames = ase.io.read(self.folder / "all.xyz", index=":")
        self.assertEqual(len(frames), 5)
        self.assertEqual(frames[-1].get_chemical_formula(), "C320Au144")
        self.assertEqual(list(frames[-1].pbc), [True, True, False])
        first, second = universe.bonds.indices[0]
        self.assertAlmostEqual(frames[-1].get_distance(first, second), 1.54, places=3)
        self.assertEqual(len(ase.io.read(self.folder / "all.dump", index=":", format="lammps-dump-text")), 5)
        gro = MDAnalysis.Universe(str(self.folder / "last.gro"))
        bond = gro.atoms[first].position - gro.atoms[second].position
        self.assertAlmostEqual(numpy.linalg.norm(bond), 1.54, delta=0.02)

    def test_ase_and_cetane_read_each_frame_with_its_velocities(self):
        for units, femtoseconds in [("real", 1), ("metal", 1000)]:
            run_file = self.write("run.toml", SMALL_FILM.replace("real", units).replace("4.0", str(4 / femtoseconds)))
            self.cetane("run", run_file, "--out", units, "--steps", 100, "--set", "engine.threads=1")
            final = MDAnalysis.Universe(str(self.folder / units / "final.data"), convert_units=False)
            velocities = final.atoms.velocities / femtoseconds
            for ending, options, rounding in [("xyz", {}, 1e-5), ("gro", {}, 5e-3),
                                              ("dump", {"format": "lammps-dump-text", "units": units}, 1e-5)]:
                with self.subTest(units=units, ending=ending):
                    name = f"{units}.{ending}"
                    notes = self.cetane("convert", units, name, "--frame", -1).stderr
                    self.assertEqual('units="real"' in notes, name == "real.dump")
                    atoms = ase.io.read(self.folder / name, **options)
                    self.assertEqual(atoms.get_chemical_formula(), "C320Au144")
                    theirs = atoms.get_velocities() * ase.units.fs
                    numpy.testing.assert_allclose(theirs, velocities, atol=6e-7)
                    lengths = [atoms.get_distance(*pair, mic=True) for pair in final.bonds.indices[:40]]
                    numpy.testing.assert_allclose(lengths, 1.54, atol=4 * rounding)
                    if ending == "dump":
                        dump = MDAnalysis.Universe(str(self.folder / name), format="LAMMPSDUMP")
                        self.assertEqual(len(dump.atoms), 464)
                        continue
                    self.cetane("convert", name, name + ".data", "--units", units)
                    back = MDAnalysis.Universe(str(self.folder / (name + ".data")), convert_units=False)
                    numpy.testing.assert_allclose(back.atoms.velocities / femtoseconds, velocities, atol=6e-7)
        self.assertIn("--frame", self.cetane("convert", "real", "all.gro").stderr)

    def test_lammps_runs_the_export_with_the_same_energy(self):
        cases = sorted((SOURCE / "tests/cases").glob("*/run.toml"))
        self.assertEqual(len(cases), 8)
        for run_file in cases:
            with self.subTest(run_file.parent.name):
                out = run_file.parent.name
                self.cetane("export", run_file, "--to", "lammps", "--out", out)
                log = self.call("lmp", "-in", "in.lammps", cwd=out).stdout
                names, values = re.search(r"^ *(Step.*)\n(.*)", log, re.MULTILINE).groups()
                theirs = float(dict(zip(names.split(), values.split()))["PotEng"])
                ours = self.energy(run_file, "--set", "precision=double")
                self.assertAlmostEqual(theirs, sum(ours[term] for term in TERMS), delta=1e-7 * abs(theirs))

    def test_gromacs_runs_the_export_with_the_same_energy(self):
        self.cetane("export", SAMPLE, "--to", "gromacs", "--out", "out", "--set", "stage.0.steps=0",
                    "--set", "stage.0.thermostat.style=csvr")
        self.call("gmx", "grompp", "-n", "index.ndx", cwd="out")
        self.call("gmx", "mdrun", "-nt", "1", cwd="out")
        log = self.read("out/md.log").decode()
        ours = self.energy(SAMPLE)
        for name, term in [("Bond", "bond"), ("Angle", "angle"), ("Ryckaert-Bell.", "torsion"), ("LJ (SR)", "pair")]:
            names, values = re.search(rf"Energies.*\n(?:.*\n.*\n)??(.*{re.escape(name)}.*)\n(.*)", log).groups()
            theirs = float(values.split()[names.index(name) // 15]) / 4.184
            self.assertAlmostEqual(theirs, ours[term], delta=1e-4 * abs(theirs), msg=name)

    def test_what_cannot_be_exported_is_refused_by_name(self):
        self.write("run.toml", SMALL_FILM)
        failed = self.cetane("export", "run.toml", "--to", "gromacs", "--out", "out", "--set",
                             "stage.0.limit={distance=1}", "--set", "forces.truncation=spline", status=2)
        self.assertIn("limit", failed.stderr)
        self.assertIn("spline", failed.stderr)
        self.assertFalse((self.folder / "out").exists())


if __name__ == "__main__":
    unittest.main()
